"""From Python's values to a scenario's."""

import inspect
import json
import math
import numbers
import os
from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta
from typing import Any, Self

from . import _engine, _inputs
from ._classes import FAMILIES, Catalogue
from ._errors import ScenarioError
from ._scratch import Scratch

Scenario = str | os.PathLike[str] | Mapping[str, Any]
"""The name of a bundled scenario, the path of a file, or the keys themselves."""

# Where a graph or a table stands for a whole table of the scenario, the `kind` of that.
KINDS = {"topology": "file", "mobility": "trace"}


class Prepared:
    """A scenario with its settings, the classes that it names, and the files that were made for it."""

    def __init__(
        self,
        scenario: Scenario,
        settings: Mapping[str, Any] | None,
        sweep: Mapping[str, Any] | None,
        seed: int | None,
        parts: Iterable[type],
    ) -> None:
        self.catalogue = Catalogue(parts)
        self._inputs: Scratch | None = None
        self._has_timedeltas = False
        self._unit_key: str | None = None
        if isinstance(scenario, Mapping):
            self.scenario = _engine.Scenario("scenario", json.dumps(self._value("", scenario), indent=1))
        elif isinstance(scenario, str | os.PathLike):
            self.scenario = _engine.Scenario(scenario, None)
        else:
            raise ScenarioError(f"found {scenario!r:.60}; expected a scenario's name, its path, or a dict")
        for key, value in _items("set", settings):
            self._set(key, value)
        if seed is not None:
            self._set("run.seed", seed)
        for key, values in _items("sweep", sweep):
            self._set(f"sweep.{key}", values)
        if self._has_timedeltas and self._unit_key is not None:
            raise ScenarioError(
                f"{self._unit_key}: the table holds timedeltas, which need no unit; leave it out"
            )
        if self._inputs is not None:
            self.scenario.carry(self._inputs.path)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _: object, raised: BaseException | None, __: object) -> None:
        """An error about a file that was made here names it as the result folder would."""
        if self._inputs is not None and isinstance(raised, ScenarioError):
            raised.args = (str(raised).replace(f"{self._inputs.path.resolve()}{os.sep}", ""),)

    def _set(self, key: str, value: object) -> None:
        self.scenario.set(key, json.dumps(self._value(key, value)))

    def _value(self, key: str, value: Any) -> object:
        """`value` as JSON can hold it. `key` says where it stands."""
        if key.endswith(".time_unit") and value is not None:
            self._unit_key = key
        if value is None or isinstance(value, str | bool):
            return value
        if isinstance(value, type):
            return self.catalogue.name_of(value)
        if _inputs.is_graph(value) or _inputs.is_table(value):
            return self._file(key, value)
        if isinstance(value, timedelta):
            return f"{value.total_seconds()} s"
        if hasattr(value, "tolist"):
            if hasattr(value, "dtype") and value.dtype.kind == "m":
                raise ScenarioError(f'{key}: give a time as text, such as "10 s"')
            return self._value(key, value.tolist())
        if isinstance(value, numbers.Integral):
            return int(value)
        if isinstance(value, numbers.Real) and math.isfinite(value):
            return float(value)
        if isinstance(value, os.PathLike):
            return os.fspath(value)
        if isinstance(value, Mapping):
            return self._table(key, value)
        if isinstance(value, Sequence) and not isinstance(value, bytes):
            return [self._value(key, item) for item in value]
        if isinstance(value, tuple(FAMILIES)):
            name = type(value).__name__
            raise ScenarioError(
                f"{key}: found an instance of {name}, but every run makes its own; give the class, or "
                f'{{"kind": {name}, …}} with its parameters'
            )
        raise ScenarioError(f"{key}: a scenario cannot hold {value!r:.60}")

    def _table(self, key: str, table: Mapping[Any, Any]) -> dict[str, object]:
        """At the top, a dotted key stands for tables within tables, as in TOML."""
        result: dict[str, Any] = {}
        for name, value in table.items():
            # A part that looks for the key 3 would not find "3". Only positions are known to go by name.
            if not isinstance(name, str) and not key.endswith("positions"):
                raise ScenarioError(f"{key}: found the key {name!r}, but a scenario's keys are text")
            if value is None and isinstance(table.get("kind"), type) and _has_default(table["kind"], name):
                raise ScenarioError(
                    f"{key}.{name}: a scenario cannot hold None, so the class would get its default"
                )
            *parents, last = str(name).split(".") if not key else [str(name)]
            place = result
            for parent in parents:
                place = place.setdefault(parent, {})
                if not isinstance(place, dict):
                    raise ScenarioError(f"{name}: `{parent}` has a value already, which is no table")
            if value is not None:
                _merge(place, last, self._value(f"{key}.{name}" if key else str(name), value), str(name))
        return result

    def _file(self, key: str, value: Any) -> object:
        if _inputs.is_table(value) and value.ndim == 1 and not key.endswith(("trace", "path")):
            # Where no file is expected, a Series is a list.
            return self._value(key, value.tolist())
        self._inputs = self._inputs or Scratch()
        self._has_timedeltas |= _inputs.is_table(value) and _inputs.has_timedeltas(value)
        path, kind = _inputs.save(value, self._inputs.path), KINDS.get(key.removeprefix("sweep."))
        if key.endswith(".trace"):
            # A lone column of ids with spaces could pass for prose.
            is_lone = _inputs.is_table(value) and (value.ndim == 1 or len(value.columns) == 1)
            return {"path": path} | ({"format": "csv"} if is_lone else {})
        return path if kind is None else {"kind": kind, "path": path}


def _has_default(cls: type, parameter: str) -> bool:
    """Whether leaving `parameter` out means something else than None."""
    found = inspect.signature(cls).parameters.get(parameter)
    return found is not None and found.default is not None and found.default is not found.empty


def _merge(table: dict[str, Any], key: str, value: object, written: str) -> None:
    if key not in table:
        table[key] = value
    elif isinstance(table[key], dict) and isinstance(value, dict):
        for inner, item in value.items():
            _merge(table[key], inner, item, f"{written}.{inner}")
    else:
        raise ScenarioError(f"`{written}` is given twice")


def _items(argument: str, given: object) -> list[tuple[str, object]]:
    if given is not None and not isinstance(given, Mapping):
        raise ScenarioError(f"{argument}: found {given!r:.60}; expected a dict of dotted keys and values")
    return [(str(key), value) for key, value in (given or {}).items()]
