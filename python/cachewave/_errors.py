"""The package's exceptions and warnings."""

import inspect
import warnings
from pathlib import Path


class ScenarioError(ValueError):
    """The scenario, a file that it names or an argument is wrong. The command line exits with 2 for the same."""

    __module__ = "cachewave"


class RunError(RuntimeError):
    """A run could not go on: a part did what it must not, or its results could not be written."""

    __module__ = "cachewave"


class ScenarioWarning(UserWarning):
    """A reason to doubt the figures, or something that a reader had to guess."""

    __module__ = "cachewave"


def warn(message: str | Warning) -> None:
    """Warns as from the user's own line."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and Path(frame.f_code.co_filename).parent == Path(__file__).parent:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ScenarioWarning, stacklevel=level)
