"""Ties a child process to its parent."""

import os
import signal
import sys
import threading


def end_with_parent() -> None:
    """Exit once standard input closes, which happens however the parent ends."""

    def watch() -> None:
        while os.read(sys.stdin.fileno(), 1):
            pass
        # A child that leads a process group takes its own children with it.
        if sys.platform != "win32" and os.getpgrp() == os.getpid():
            os.killpg(os.getpid(), signal.SIGKILL)
        os._exit(0)

    threading.Thread(target=watch, daemon=True).start()
