"""Parts and helpers that several test files use."""

import json
import subprocess
import sys
from pathlib import Path

import cachewave as cw

ROOT = Path(__file__).parents[2]
TRACE = ROOT / "tests/data/synthetic-50k.csv.gz"

SMALL_TREE = {"run.warmup": 1000, "run.requests": 3000, "run.replications": 2, "cache.insertion": "all"}
SMALL_CROWD = {
    "run": {"duration": "20 min", "replications": 1},
    "topology.nodes": 60,
    "catalog.contents": 40,
    "cache.capacity": 3,
    "cache.insertion": "requester",
    "cache.eviction": "lru",
}
# One scenario for each medium, each with one point.
MEDIA = {
    "wired": ("tree", SMALL_TREE),
    "failing": ("failover", {"run.replications": 1, "catalog.freshness": "5 s"}),
    "moving": ("crowd", SMALL_CROWD),
    "congested": ("bottleneck", {"sweep": None, "run.duration": "5 s"}),
    "meeting": (
        "encounters",
        {"sweep": None, "run": {"requests": 2000}, "topology.nodes": 200, "cache.insertion": "requester"},
    ),
}


def line(nodes=3, **tables):
    """A user at node 0 and a producer at the other end, with ten requests a second apart."""
    return {
        "run": {"requests": 10},
        "topology": {"kind": "line", "nodes": nodes},
        "links": {"rate": "8 Mbps", "delay": "10 ms"},
        "catalog": {"contents": 100, "size": "1 kB", "producers": nodes - 1},
        "cache": {"capacity": 2},
        "workload": {
            "consumers": 0,
            "popularity": "sequence",
            "arrivals": {"kind": "constant", "rate": "1/s"},
        },
    } | tables


class Lru(cw.Eviction):
    def __init__(self):
        self.order = {}

    def inserted(self, item):
        self.order[item.name] = None

    def hit(self, name):
        self.order[name] = self.order.pop(name)

    def evict(self, newcomer):
        name = next(iter(self.order))
        del self.order[name]
        return name

    def removed(self, name):
        del self.order[name]


def command(*arguments, script=("-m", "cachewave"), **options):
    return subprocess.run(
        [sys.executable, *script, *map(str, arguments)], capture_output=True, text=True, **options
    )


def flags(settings):
    return [f"--set={key}={json.dumps(value)}" for key, value in settings.items()]


def mean(results, metric, point=0):
    return results.to_dict()["points"][point]["metrics"][metric]["mean"]


def figures(results, point=0):
    """All that was measured at one point, but for the engine's own count of events."""
    found = results.to_dict()["points"][point]
    del found["metrics"]["events"]
    return {key: found[key] for key in ["metrics", "nodes", "links"]}
