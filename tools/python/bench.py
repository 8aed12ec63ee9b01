"""The speed targets of the Python package, each as a ratio measured in this one run.

Usage: python tools/python/bench.py target/release/cachewave
The package must be installed from a release build. The exit status is 1 if a target is missed.
"""

import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import cachewave as cw

CAPACITY = 1000


class Lru(cw.Eviction):
    """It is defined in `__main__`, as a class in a notebook is."""

    def __init__(self) -> None:
        self.order: dict[cw.Name, None] = {}

    def inserted(self, item: cw.Item) -> None:
        self.order[item.name] = None

    def hit(self, name: cw.Name) -> None:
        self.order[name] = self.order.pop(name)

    def evict(self, newcomer: cw.Item) -> cw.Name:
        name = next(iter(self.order))
        del self.order[name]
        return name

    def removed(self, name: cw.Name) -> None:
        del self.order[name]


def quickest(tries: int, *works: Callable[[], object]) -> list[float]:
    """The least wall time of each of `works`, which take turns. Other load only ever slows them."""

    def seconds(work: Callable[[], object]) -> float:
        start = time.perf_counter()
        work()
        return time.perf_counter() - start

    return [
        min(times) for times in zip(*([seconds(work) for work in works] for _ in range(tries)), strict=True)
    ]


def row(case: str, measured: str, target: str, is_met: bool) -> bool:
    print(f"| {case} | {measured} | {target} | {'yes' if is_met else 'NO'} |", flush=True)
    return is_met


def built_in(command: str) -> bool:
    arguments = [command, "run", "ten-hops", "--set=run.duration=10000 s", "--quiet", "--out=shell"]
    shell, python = quickest(
        9,
        lambda: subprocess.run(arguments, check=True),
        lambda: cw.run("ten-hops", set={"run.duration": "10000 s"}, out="python"),
    )
    measured = f"{python:.2f} s against the command's {shell:.2f} s: × {python / shell:.2f}"
    return row("ten-hops for 10,000 s, with `run`", measured, "× 1.05 or less", python / shell <= 1.05)


@dataclass(slots=True)
class BareItem:
    name: int


def bare_loop(ids: list[int]) -> int:
    policy: Any = Lru()
    held: set[int] = set()
    hits = 0
    for name in ids:
        if name in held:
            policy.hit(name)
            hits += 1
        else:
            item = BareItem(name)
            if len(held) == CAPACITY:
                held.remove(policy.evict(item))
            held.add(name)
            policy.inserted(item)
    return hits


def python_lru() -> bool:
    weights = np.arange(1, 100_001) ** -0.8
    ids = np.random.default_rng(1).choice(len(weights), 1_000_000, p=weights / weights.sum()).tolist()
    Path("ids.txt").write_text("".join(f"{each}\n" for each in ids))
    scenario = {
        "topology": {"kind": "line", "nodes": 2},
        "catalog.producers": 1,
        "cache": {"nodes": 0, "capacity": CAPACITY, "eviction": Lru},
        "workload": {"consumers": 0, "trace": {"path": "ids.txt"}, "arrivals": "sequential"},
    }
    assert cw.run(scenario).runs["served_local"][0] == bare_loop(ids)
    bare, simulated = quickest(3, lambda: bare_loop(ids), lambda: cw.run(scenario))
    measured = f"{simulated:.2f} s against a bare loop's {bare:.2f} s: × {simulated / bare:.2f}"
    return row(
        "A million requests from a file through a Python LRU", measured, "× 6 or less", simulated / bare <= 6
    )


def two_cores() -> bool:
    def sweep(jobs: int) -> Callable[[], object]:
        return lambda: cw.run("tree", set={"cache.eviction": Lru, "run.replications": 10}, jobs=jobs)

    one, two = quickest(3, sweep(1), sweep(2))
    measured = f"{one:.2f} to {two:.2f} s: {one / two:.2f} times as fast"
    return row(
        "40 runs of tree with that LRU, on two cores against one",
        measured,
        "1.6 times or more",
        one / two >= 1.6,
    )


def ctrl_c() -> bool:
    def delay(eviction: object, jobs: int) -> float:
        threading.Timer(1, os.kill, [os.getpid(), signal.SIGINT]).start()
        start = time.perf_counter()
        try:
            cw.run("tree", set={"cache.eviction": eviction, "run.requests": 10**9}, jobs=jobs)
        except KeyboardInterrupt:
            return time.perf_counter() - start - 1
        raise AssertionError("the run has ended by itself")

    signal.signal(signal.SIGINT, signal.default_int_handler)
    longest = max(delay(eviction, jobs) for eviction in ["lru", Lru] for jobs in [1, 2])
    return row("From Ctrl-C to the prompt", f"{longest:.2f} s at most", "1 s or less", longest <= 1)


if __name__ == "__main__":
    binary = os.path.abspath(sys.argv[1])
    print("| Case | Measured | Target | Met |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        sys.exit(not all([built_in(binary), python_lru(), two_cores(), ctrl_c()]))
