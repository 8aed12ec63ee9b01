"""An agent that learns what to cache, against random placement. It needs Gymnasium.

Each user has tastes of its own, which differ with every seed. So the agent must go by what it sees: the last step's
requests, earlier ones, and what it holds already.
It finds their three weights by the cross-entropy method, from rewards alone.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from cachewave.gym import CacheEnv

Table = NDArray[np.float32]
Policy = Callable[[dict[str, Table]], Table]

env = CacheEnv(
    {
        "run.duration": "200 s",
        "topology": {"kind": "tree", "branching": 2, "depth": 1},
        "catalog.contents": 200,
        "cache": {"nodes": "leaves", "capacity": 10},
        "workload": {
            "consumers": "leaves",
            "popularity": {"kind": "social", "alpha": 1.0},
            "arrivals": {"kind": "poisson", "rate": "5/s"},
        },
    },
    step="10 s",
)


def linear(weights: NDArray[np.float64]) -> Policy:
    """Scores each content by its requests of the last step, by older ones, and by whether it is held."""
    older = np.zeros((len(env.caches), len(env.contents)))

    def act(seen: dict[str, Table]) -> Table:
        score = weights[0] * seen["requests"] + weights[1] * older + weights[2] * seen["cached"]
        older[:] = 0.7 * older + 0.3 * seen["requests"]
        return np.asarray(0.5 + np.arctan(score) / np.pi, np.float32)

    return act


def play(policy: Policy, seed: int) -> float:
    """The hit ratio of one episode."""
    (seen, _), hits, requests, is_over = env.reset(seed=seed), 0.0, 0, False
    while not is_over:
        seen, reward, _, is_over, info = env.step(policy(seen))
        hits, requests = hits + reward, requests + info["ended"]
    return hits / requests


random = np.random.default_rng(0)
mean, spread = np.zeros(3), np.ones(3)
for generation in range(6):
    candidates = random.normal(mean, spread, size=(16, 3))
    best = candidates[np.argsort([play(linear(weights), seed=generation) for weights in candidates])[-4:]]
    mean, spread = best.mean(axis=0), best.std(axis=0) + 0.05

env.action_space.seed(0)
unseen = range(100, 110)
print("weights:", mean.round(2))
print(f"agent: {np.mean([play(linear(mean), seed) for seed in unseen]):.3f}")
print(f"random: {np.mean([play(lambda _: env.action_space.sample(), seed) for seed in unseen]):.3f}")
