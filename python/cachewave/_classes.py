"""Users' classes as parts that a scenario can name."""

import contextlib
import difflib
import inspect
import json
from collections.abc import Iterable, Iterator
from typing import Any

from . import _engine
from ._errors import ScenarioError, warn
from ._policies import Eviction, Insertion, Observer, Strategy
from ._programs import Controller, Program

# Each base class with its name in messages, and the method that a subclass cannot do without.
FAMILIES: dict[type, tuple[str, str | None]] = {
    Eviction: ("eviction policy", "evict"),
    Insertion: ("insertion policy", "admit"),
    Strategy: ("strategy", "forward"),
    Observer: ("observer", None),
    Program: ("program", None),
    Controller: ("controller", None),
}


class PartClass:
    """What the engine needs to know of one class."""

    def __init__(self, cls: type, name: str) -> None:
        self.cls, self.name = cls, name
        self._base = _base_of(cls)
        self.family, needed = FAMILIES[self._base]
        if _engine.is_taken(self.family, name):
            raise ScenarioError(f"the {self.family} `{name}` is built in; give your class another name")
        self._offered = _methods(vars(self._base).items())
        self.hooks = frozenset(
            hook for hook in self._offered if getattr(cls, hook) not in (None, getattr(self._base, hook))
        )
        if needed is not None and needed not in self.hooks:
            raise ScenarioError(f"the {self.family} `{name}` has no method {needed}()")
        for hook in sorted(self.hooks):
            method = getattr(cls, hook)
            if inspect.iscoroutinefunction(method) or inspect.isgeneratorfunction(method):
                raise ScenarioError(f"{name}.{hook}() would never run: it must be neither async nor yield")
        parameters = list(inspect.signature(cls.__init__).parameters.values())[1:]  # type: ignore[misc]
        if cls.__init__ is object.__init__:  # type: ignore[misc]
            parameters = []
        taken = ["kind", "nodes"] if self._base in (Program, Controller) else ["kind"]
        for key in (parameter.name for parameter in parameters if parameter.name in taken):
            raise ScenarioError(
                f"the {self.family} `{name}` has a parameter `{key}`, which is a key of its table"
            )
        self.schema = json.dumps(_schema(cls, parameters))

    def make(self, parameters: str, attributes: dict[str, object]) -> object:
        """An instance with these JSON `parameters`, which has the `attributes` before its `__init__` runs."""
        instance: Any = object.__new__(self.cls)
        vars(instance).update(attributes)
        instance.__init__(**json.loads(parameters))
        return instance

    def defines(self, instance: object, hook: str) -> bool:
        """Whether the class has `hook`, or its `__init__` has given `instance` one."""
        return hook in self.hooks or callable(vars(instance).get(hook))

    def warn_of_slips(self) -> None:
        """Warns of methods that look like hooks, and that would never be called."""
        missing = [hook for hook in self._offered if hook not in self.hooks]
        for method in _methods(inspect.getmembers_static(self.cls)):
            near = difflib.get_close_matches(method.removeprefix("on_"), missing, n=1, cutoff=0.8)
            if near and method not in self._offered:
                warn(f"cachewave never calls {self.name}.{method}(); did you mean {near[0]}()?")


def _methods(members: Iterable[tuple[str, object]]) -> list[str]:
    return [name for name, member in members if inspect.isfunction(member) and not name.startswith("_")]


def _base_of(cls: object) -> type:
    bases = [base for base in FAMILIES if isinstance(cls, type) and issubclass(cls, base)]
    if len(bases) != 1:
        names = ", ".join(base.__name__ for base in FAMILIES)
        raise ScenarioError(f"{cls!r} is no part: it must be a subclass of exactly one of {names}")
    return bases[0]


def _claim(cls: type) -> tuple[type, str]:
    """No two parts can have the same. Programs and controllers are named in one list."""
    base = _base_of(cls)
    return Program if base is Controller else base, cls.__name__


def _schema(cls: type, parameters: list[inspect.Parameter]) -> dict[str, object]:
    """The JSON Schema of the parameters, with the class's own docstring for `list` and `explain`."""
    named = [each for each in parameters if each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY)]
    properties: dict[str, dict[str, object]] = {each.name: {} for each in named}
    for each in named:
        # A default that a scenario could not give stays the class's own affair.
        with contextlib.suppress(TypeError, ValueError):
            properties[each.name]["default"] = json.loads(json.dumps(each.default, allow_nan=False))
    schema: dict[str, object] = {
        "description": inspect.cleandoc(cls.__doc__ or "A part of this script's own."),
        "type": "object",
        "properties": properties,
        "required": [each.name for each in named if each.default is each.empty],
    }
    if any(each.kind == each.VAR_KEYWORD for each in parameters):
        schema["takesAnyKey"] = True
    return schema


class Catalogue:
    """The classes of one run, each under a name of its own."""

    def __init__(self, classes: Iterable[type] = ()) -> None:
        self.parts: list[PartClass] = []
        for cls in classes:
            self.name_of(cls)

    def name_of(self, cls: type) -> str:
        """Adds `cls` if it is new. A second class of the same name, as a function may make, gets a number."""
        for part in self.parts:
            if part.cls is cls:
                return part.name
        namesakes = [_claim(part.cls) for part in self.parts].count(_claim(cls))
        self.parts.append(PartClass(cls, f"{cls.__name__}-{namesakes + 1}" if namesakes else cls.__name__))
        self.parts[-1].warn_of_slips()
        return self.parts[-1].name


def _descendants(cls: type) -> Iterator[type]:
    children: list[type] = cls.__subclasses__()
    for child in children:
        yield child
        yield from _descendants(child)


def defined_parts() -> list[PartClass]:
    """Every usable class that has been defined, and of those with one name the last."""
    found: dict[tuple[type, str], PartClass] = {}
    for cls in (cls for base in FAMILIES for cls in _descendants(base)):
        # Some are only there for others to inherit from.
        with contextlib.suppress(ScenarioError):
            found[_claim(cls)] = PartClass(cls, cls.__name__)
    return list(found.values())
