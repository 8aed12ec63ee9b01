"""Packing users' classes for other processes."""

import contextlib
import dis
import functools
import hashlib
import io
import marshal
import os
import site
import sys
import sysconfig
import uuid
from collections.abc import Iterator
from types import CodeType, ModuleType
from typing import Any

import cloudpickle

from ._classes import PartClass

CACHED_FUNCTION = type(functools.cache(len))


def _own_modules() -> list[ModuleType]:
    """The loaded modules that are neither Python's, nor installed, nor ours."""
    installed = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    folders = tuple(os.path.join(folder, "") for folder in [*installed, os.path.dirname(__file__)])
    own = []
    for name, module in list(sys.modules.items()):
        # Asking a lazy module for an attribute would load it.
        attributes = object.__getattribute__(module, "__dict__") if type(module) is ModuleType else {}
        file = str(attributes.get("__file__"))
        is_installed = file.startswith(folders) or f"{os.sep}site-packages{os.sep}" in file
        if file.endswith(".py") and not is_installed and attributes.get("__name__") == name:
            own.append(module)
    return own


@contextlib.contextmanager
def _by_value() -> Iterator[None]:
    """Importing the user's module afresh would lose whatever has been set in it since, and read later edits."""
    already = cloudpickle.list_registry_pickle_by_value()
    modules = [module for module in _own_modules() if module.__name__ not in already]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


class Packer(cloudpickle.Pickler):  # type: ignore[misc]
    """Packs the user's own code by value, or refuses it."""

    def __init__(self, file: io.BytesIO, *, keeps_file_names: bool) -> None:
        super().__init__(file)
        self._keeps_file_names = keeps_file_names
        self._own = {module.__name__ for module in _own_modules()} | {"__main__"}

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, CodeType):
            self._refuse_own_imports(value)
            if self._keeps_file_names:
                # cloudpickle drops them, and a traceback needs them.
                return marshal.loads, (marshal.dumps(value),)
        if isinstance(value, CACHED_FUNCTION) and value.__module__ in self._own:
            return _cached, (value.__wrapped__, value.cache_parameters())
        return super().reducer_override(value)

    def _refuse_own_imports(self, code: CodeType) -> None:
        """A module that a function imports for itself would be loaded afresh."""
        for name in (step.argval for step in dis.get_instructions(code) if step.opname == "IMPORT_NAME"):
            # A relative import has only the end of the name, or none of it.
            is_relative = name not in sys.modules and any(own.endswith(f".{name}") for own in self._own)
            if not name or name in self._own or is_relative:
                raise ImportError(
                    f"{code.co_name}() imports your module {name}; import it at the top of the file"
                )
        for inner in (constant for constant in code.co_consts if isinstance(constant, CodeType)):
            self._refuse_own_imports(inner)


def _cached(function: Any, parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


def pack(parts: list[PartClass], *, keeps_file_names: bool = True) -> bytes:
    """The classes as they are now, with the globals that they use. It raises if that cannot be done."""
    packed = io.BytesIO()
    with _by_value():
        Packer(packed, keeps_file_names=keeps_file_names).dump(parts)
    return packed.getvalue()


def fingerprint(parts: list[PartClass]) -> str:
    """Text that differs if the classes may behave differently."""
    try:
        packed = pack(parts, keeps_file_names=False)
    except Exception:
        return uuid.uuid4().hex
    # Each process gives each class a random number of its own, which says nothing of the code.
    for number in list(getattr(cloudpickle.cloudpickle, "_DYNAMIC_CLASS_TRACKER_BY_ID", ())):
        packed = packed.replace(number.encode(), b"")
    # An installed class is packed by its name alone.
    modules = {cls.__module__ for part in parts for cls in part.cls.__mro__}
    modules -= {module.__name__ for module in _own_modules()} | {"__main__"}
    files = [getattr(sys.modules.get(name), "__file__", None) for name in sorted(modules)]
    changed = [os.stat(file).st_mtime_ns for file in files if file and os.path.exists(file)]
    return hashlib.sha256(packed + repr(changed).encode()).hexdigest()
