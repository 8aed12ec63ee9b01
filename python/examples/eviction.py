"""An eviction policy of your own, against LRU and against Belady's optimum."""

from collections import Counter

import cachewave as cw


class SampledLfu(cw.Eviction):
    """Evicts the least requested of a few items drawn at random."""

    def __init__(self, samples: int = 5) -> None:
        self.samples = samples
        self.held: list[cw.Name] = []
        self.requests: Counter[cw.Name] = Counter()

    def inserted(self, item: cw.Item) -> None:
        self.held.append(item.name)
        self.requests[item.name] += 1

    def hit(self, name: cw.Name) -> None:
        self.requests[name] += 1

    def evict(self, newcomer: cw.Item) -> cw.Name:
        victim = min(self.random.choices(self.held, k=self.samples), key=self.requests.__getitem__)
        self.held.remove(victim)
        return victim

    def removed(self, name: cw.Name) -> None:
        self.held.remove(name)


scenario = {
    "run": {"replications": 3, "warmup": 10_000, "requests": 30_000},
    "topology": {"kind": "line", "nodes": 2},
    "catalog": {"contents": 2000, "producers": 1},
    "cache": {"nodes": 0, "capacity": 100},
    "workload": {"consumers": 0, "arrivals": "sequential", "popularity": {"kind": "zipf", "alpha": 0.8}},
}
policies = ["lru", {"kind": SampledLfu, "samples": 2}, SampledLfu, "belady"]
results = cw.run(scenario, sweep={"cache.eviction": policies})
print(results.table("hit_ratio"))
