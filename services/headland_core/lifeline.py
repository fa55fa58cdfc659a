"""Ties a child process to its parent."""

import os
import sys
import threading


def end_with_parent() -> None:
    """Exit once standard input closes, which happens however the parent ends."""

    def watch() -> None:
        while os.read(sys.stdin.fileno(), 1):
            pass
        os._exit(0)

    threading.Thread(target=watch, daemon=True).start()
