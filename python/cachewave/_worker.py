"""The other end of `_pool`."""

import contextlib
import io
import os
import pickle
import queue
import sys
import threading
import traceback
import warnings
from collections.abc import Callable
from typing import Any

import cloudpickle
from tblib import pickling_support

from . import _engine
from ._host import Host
from ._pool import READY, listen, send


class Printed(io.TextIOBase):
    """Has the caller print each line, so that it shows in a notebook too."""

    def __init__(self, say: Callable[..., None], stream: str) -> None:
        self._say, self._stream, self._line = say, stream, ""

    def write(self, text: str) -> int:
        self._line += text
        if text.endswith(("\n", "\r")):
            self.flush()
        return len(text)

    def flush(self) -> None:
        line, self._line = self._line, ""
        if line:
            self._say("printed", self._stream, line)


def _pack(value: object) -> bytes:
    with contextlib.suppress(Exception):
        return bytes(cloudpickle.dumps(value))
    return b""


def serve() -> None:
    """Makes runs until the caller has gone, or a run has failed."""
    # Parts get neither end of the pipes: what compiled code prints goes to standard error.
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    heard: queue.SimpleQueue[tuple[Any, ...]] = queue.SimpleQueue()
    lock = threading.Lock()

    def hear() -> None:
        for words in listen(incoming):
            heard.put(words)
        os._exit(0)

    def say(*words: object) -> None:
        with lock, contextlib.suppress(OSError):
            send(outgoing, *words)

    def report(*words: object) -> None:
        sys.stdout.flush()
        sys.stderr.flush()
        say(*words)

    threading.Thread(target=hear, daemon=True).start()
    sys.stdout, sys.stderr = Printed(say, "stdout"), Printed(say, "stderr")
    warnings.showwarning = lambda message, *_, **__: say("warned", _pack(message), str(message))
    try:
        host = Host(pickle.loads(*heard.get()))
        report("said", READY)
        (order,), runs = heard.get(), iter(heard.get, None)

        def tell(word: object) -> None:
            # Text is a run that has ended.
            if isinstance(word, str):
                host.leaks.warn()
            report("said", word)

        _engine.work(host, order, runs, tell)
    except BaseException as exception:
        pickling_support.install(exception)
        report("raised", _pack(exception), "".join(traceback.format_exception(exception)))
    os._exit(1)
