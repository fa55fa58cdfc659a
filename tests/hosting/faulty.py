"""Runs `headland`, with a fault just as one step begins: `faulty.py FAULT STEP ARGUMENTS...`"""

import os
import resource
import signal
import sys
from pathlib import Path

from headland import cli
from headland.steps import Steps

fault, step = sys.argv.pop(1), sys.argv.pop(1)
do, rename = Steps.do, Path.rename


def strike():
    if fault == "kill":
        os.kill(os.getpid(), signal.SIGKILL)
    # From here on, no file can grow past a size that only the smallest need.
    resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))


def doing(self, stage, action, label=""):
    if (label or stage) == step:
        strike()
    return do(self, stage, action, label)


def renaming(self, target):
    if step == "publish" and ".draft-" in self.name:
        strike()
    return rename(self, target)


Steps.do, Path.rename = doing, renaming
cli.main()
