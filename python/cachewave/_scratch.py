"""Temporary folders."""

import os
import shutil
import tempfile
import weakref
from pathlib import Path


class Scratch:
    """A folder that goes when this object does."""

    def __init__(self) -> None:
        self.path = Path(tempfile.mkdtemp(prefix="cachewave-"))
        weakref.finalize(self, _remove, self.path, os.getpid())

    def __fspath__(self) -> str:
        return str(self.path)


def _remove(path: Path, owner: int) -> None:
    # A forked process has the object too.
    if os.getpid() == owner:
        shutil.rmtree(path, ignore_errors=True)
