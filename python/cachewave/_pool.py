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
# What a worker says once it has the classes.
READY = "ready"


def send(pipe: IO[bytes], *words: object) -> None:
    pipe.write(pickle.dumps(words))
    pipe.flush()


def listen(pipe: IO[bytes]) -> Iterator[tuple[Any, ...]]:
    """What comes through `pipe`, until it is closed."""
    with pipe, contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            yield pickle.load(pipe)


class Worker:
    """One process, which makes runs of the first `order` that it gets."""

    def __init__(self, packed: bytes) -> None:
        self.order: str | None = None
        command = [sys.executable, "-c", START, *map(str, sys.path)]
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self._heard: queue.SimpleQueue[tuple[Any, ...]] = queue.SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()
        self._send(packed)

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

    def wait_until_ready(self) -> None:
        """Raises if it cannot unpack the classes."""
        while next(self._words("a worker process")) != READY:
            pass

    def run(self, order: str, point: int, replication: int) -> Iterator[float | str | None]:
        """Gives the share that is done, or None, every moment, and in the end the run as JSON."""
        if self.order is None:
            self.order = order
            self._send(order)
        self._send(point, replication)
        words = self._words(f"the process that made replication {replication} of point {point}")
        return (None if word == READY else word for word in words)

    def _words(self, who: str) -> Iterator[float | str | None]:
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
                    failure = RunError(f"a part raised an exception that cannot be passed on:\n{text}")
                    raised = _unpack(packed, failure)
                    # That one would only end this generator.
                    raise failure if isinstance(raised, StopIteration) else raised
                case _:
                    status = self._process.wait()
                    raise RunError(
                        f"{who} has ended with status {status}; with jobs=1, parts run in this process"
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

    def start(self) -> None:
        """Starts the two workers that there will be at the least, and raises if they cannot work."""
        self._all = [Worker(self._packed), Worker(self._packed)]
        self._idle = self._all.copy()
        self._all[0].wait_until_ready()

    def run(self, order: str, point: int, replication: int) -> Iterator[float | str | None]:
        """As `Worker.run`."""
        with self._lock:
            worker = self._idle.pop() if self._idle else None
        if worker is not None and worker.order not in (None, order):
            worker.stop()
            worker = None
        if worker is None:
            worker = Worker(self._packed)
            self._all.append(worker)
        for word in worker.run(order, point, replication):
            if isinstance(word, str):
                self._idle.append(worker)
            yield word

    def close(self) -> None:
        for worker in self._all:
            worker.stop()
