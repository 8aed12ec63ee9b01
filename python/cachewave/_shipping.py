"""Packing users' classes for other processes."""

import contextlib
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


class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Keeps the name of each function's file, which cloudpickle drops and a traceback needs."""

    def reducer_override(self, value: object) -> Any:
        if isinstance(value, CodeType):
            return marshal.loads, (marshal.dumps(value),)
        return super().reducer_override(value)


def pack(parts: list[PartClass]) -> bytes:
    """The classes as they are now, with the globals that they use. It raises if one of those cannot be pickled."""
    packed = io.BytesIO()
    with _by_value():
        Pickler(packed).dump(parts)
    return packed.getvalue()


def fingerprint(parts: list[PartClass]) -> str:
    """Text that differs if the classes may behave differently."""
    try:
        with _by_value():
            packed = cloudpickle.dumps(parts)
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
