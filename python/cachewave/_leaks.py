"""State that a part keeps outside its instance, where it passes from one run to the next."""

import contextlib
import pickle
import random
import sys

from ._classes import FAMILIES, PartClass
from ._errors import warn


class Leaks:
    """The state that `parts` could share, as it was when this was made."""

    def __init__(self, parts: list[PartClass]) -> None:
        self._parts = parts
        self._before = self._state()

    def _state(self) -> dict[str, bytes]:
        """Each piece by the words for it."""
        pieces: dict[str, object] = {}
        for cls in (
            cls for part in self._parts for cls in part.cls.__mro__ if cls not in (object, *FAMILIES)
        ):
            for name, value in vars(cls).items():
                if not name.startswith("__") and not hasattr(value, "__get__") and not callable(value):
                    pieces[f"the class attribute {cls.__name__}.{name}"] = value
        if self._parts:
            pieces["the global generator of `random`"] = random.getstate()
            if (numpy_random := sys.modules.get("numpy.random")) is not None:
                pieces["the global generator of `numpy.random`"] = numpy_random.get_state()
        state = {}
        for words, value in pieces.items():
            with contextlib.suppress(Exception):
                state[words] = pickle.dumps(value)
        return state

    def warn(self) -> None:
        """Warns of each piece that has changed, once."""
        for words, value in self._state().items():
            if self._before.get(words, value) != value:
                del self._before[words]
                warn(
                    f"a part has changed {words}, so a run may depend on the runs before it; keep state in the "
                    "instance, and draw from the seed or the generator that it is given"
                )
