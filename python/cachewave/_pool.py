"""Worker processes, which make the runs of a sweep that calls Python.

Each is a new interpreter, so a script needs no `if __name__ == "__main__"`, and no thread of the caller's is forked.
"""

import contextlib
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Iterator
from typing import IO, Any

from ._errors import RunError, warn

# Ctrl-C reaches the whole process group, and is the caller's to handle. The path comes as the arguments.
START = (
    "import signal, sys; signal.signal(signal.SIGINT, signal.SIG_IGN); sys.path[:] = sys.argv[1:]; "
    "from cachewave._worker import serve; serve()"
)
# How long a thread waits for a worker before it looks whether the user has asked to give up, in seconds.
PATIENCE = 0.05


def send(pipe: IO[bytes], *words: object) -> None:
    pipe.write(pickle.dumps(words))
    pipe.flush()


def listen(pipe: IO[bytes]) -> Iterator[tuple[Any, ...]]:
    """What comes through `pipe`, until it is closed."""
    with pipe, contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            yield pickle.load(pipe)


class Worker:
    """One process, which makes runs of one `order`."""

    def __init__(self, packed: bytes, order: str) -> None:
        self.order = order
        command = [sys.executable, "-c", START, *map(str, sys.path)]
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self._heard: queue.SimpleQueue[tuple[Any, ...]] = queue.SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()
        self._send(packed, order)

    def _listen(self) -> None:
        assert self._process.stdout is not None
        for words in listen(self._process.stdout):
            self._heard.put(words)
        self._heard.put(("gone",))

    def _send(self, *words: object) -> None:
        assert self._process.stdin is not None
        # If it has ended, the listener says so.
        with contextlib.suppress(OSError):
            send(self._process.stdin, *words)

    def run(self, point: int, replication: int) -> Iterator[float | str | None]:
        """Gives the share that is done, or None, every moment, and in the end the run as JSON."""
        self._send(point, replication)
        while True:
            try:
                words = self._heard.get(timeout=PATIENCE)
            except queue.Empty:
                yield None
                continue
            match words:
                case ("said", word):
                    yield word
                case ("printed", stream, text):
                    print(text, end="", file=getattr(sys, stream))
                    yield None
                case ("warned", packed, text):
                    warn(_unpack(packed, UserWarning(text)))
                    yield None
                case ("raised", packed, text):
                    raise _unpack(
                        packed, RunError(f"a part raised an exception that cannot be pickled:\n{text}")
                    )
                case _:
                    raise RunError(
                        f"the process that made replication {replication} of point {point} has ended with "
                        f"status {self._process.wait()}; with jobs=1, parts run in this process"
                    )

    def stop(self) -> None:
        self._process.kill()
        self._process.wait()
        with contextlib.suppress(OSError):
            assert self._process.stdin is not None
            self._process.stdin.close()


def _unpack(packed: bytes, otherwise: object) -> Any:
    try:
        return pickle.loads(packed)
    except Exception:
        return otherwise


class Pool:
    """As many workers as there are runs under way. Several threads may use it at once."""

    def __init__(self, packed: bytes) -> None:
        self._packed = packed
        self._lock = threading.Lock()
        self._all: list[Worker] = []
        self._idle: list[Worker] = []

    def run(self, order: str, point: int, replication: int) -> Iterator[float | str | None]:
        """As `Worker.run`."""
        with self._lock:
            worker = self._idle.pop() if self._idle else None
        if worker is not None and worker.order != order:
            worker.stop()
            worker = None
        if worker is None:
            worker = Worker(self._packed, order)
            self._all.append(worker)
        for word in worker.run(point, replication):
            if isinstance(word, str):
                self._idle.append(worker)
            yield word

    def close(self) -> None:
        for worker in self._all:
            worker.stop()
