"""Python's side of a call into the engine: its parts, its warnings and progress, and its workers."""

import logging
import os
import sys
import time
from collections.abc import Iterator
from typing import Self

from . import _engine
from ._classes import PartClass
from ._errors import warn
from ._leaks import Leaks
from ._pool import Pool

# Seconds until progress is first shown, and between two showings. A notebook stores each one.
PAUSE = 1.0


class ProgressLine:
    """One line that is written over, on a terminal or in a notebook."""

    def __init__(self, is_shown: bool | None) -> None:
        in_notebook = type(sys.stdout).__module__.startswith("ipykernel")
        self._out = sys.stdout if in_notebook else sys.stderr
        by_default = in_notebook or self._out is not None and self._out.isatty()
        self._is_shown = by_default if is_shown is None else is_shown
        self._start, self._due, self._text = time.monotonic(), PAUSE, ""

    def show(self, done: float, total: int) -> None:
        elapsed = time.monotonic() - self._start
        if self._is_shown and elapsed >= self._due:
            self._due = elapsed + PAUSE
            self._write(f"{done / total:4.0%}  {int(done)} of {total} runs  {elapsed:.0f} s gone")

    def clear(self) -> None:
        self._write("")

    def _write(self, text: str) -> None:
        if text != self._text:
            print(f"\r{text:{len(self._text)}}", end="" if text else "\r", file=self._out, flush=True)
            self._text = text


class Host:
    """What the engine reads and calls. Leaving its `with` block ends the workers."""

    def __init__(
        self,
        parts: list[PartClass],
        *,
        may_resume: bool = False,
        command: list[str] | None = None,
        progress: bool | None = False,
    ) -> None:
        self.parts = parts
        self.command = command or []
        engine = os.stat(_engine.__file__)
        self.build = f"{engine.st_size} {engine.st_mtime_ns}"
        if may_resume and parts:
            from ._shipping import fingerprint

            self.build += fingerprint(parts)
        self._progress = ProgressLine(progress)
        self._pool: Pool | None = None
        self.leaks = Leaks(parts)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, raised: object, *_: object) -> None:
        self._progress.clear()
        self._end_workers()
        if raised is None:
            self.leaks.warn()

    def _end_workers(self) -> None:
        if self._pool is not None:
            self._pool.close()
        self._pool = None

    def hear(self, lines: list[tuple[bool, str]], progress: tuple[float, int] | None) -> None:
        """Passes on the engine's warnings and remarks, and shows how many runs are done."""
        for is_warning, text in lines:
            self._progress.clear()
            if is_warning:
                warn(text)
            else:
                logging.getLogger("cachewave").info("%s", text)
        if progress is not None:
            self._progress.show(*progress)

    def has_workers(self) -> bool:
        """Whether other processes can make the runs."""
        from ._shipping import pack

        try:
            if self._pool is None:
                self._pool = Pool(pack(self.parts))
                self._pool.start()
        except Exception as cause:
            self._end_workers()
            warn(f"the runs use one core, since your parts cannot be sent to other processes: {cause}")
        return self._pool is not None

    def run(self, order: str, point: int, replication: int) -> Iterator[float | str | None]:
        assert self._pool is not None
        return self._pool.run(order, point, replication)
