"""A Gymnasium environment in which an agent decides what each cache holds."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

try:
    import gymnasium
except ModuleNotFoundError as missing:
    missing.add_note("cachewave.gym needs Gymnasium: pip install gymnasium")
    raise

from ._engine import Name
from ._errors import ScenarioError, warn
from ._results import Results
from ._scenario import Scenario
from ._simulation import Simulation, SimulationNode

__all__ = ["CacheEnv"]

Observation = dict[str, NDArray[Any]]

# An observation may have so many cells for each of its two tables.
MOST_CELLS = 20_000_000


class CacheEnv(gymnasium.Env[Observation, NDArray[np.float32]]):
    """An episode is one run of `scenario`, in steps of `step`. Nothing is cached unless the agent says so.

    Tables have a row for each of `caches`, and a column for each of `contents`.

    - The observation has "requests", the Interests that reached each cache in the last step, and "cached",
      which is 1 for each content that it holds in full.
    - An action scores each content for each cache, from 0 to 1. The cache is to hold those with the highest scores
      above 0, down to the first that does not fit. Ties go to what it holds, and then by chance.
    - The reward is the number of requests that caches served in the step.

    Args:
        fetch: Whether a cache asks the network for what it lacks. If not, that appears at once and at no cost.
        contents: How many contents of each catalog the tables have, if not as many as the catalog.
        set, parts: As for `cachewave.run`.
    """

    def __init__(
        self,
        scenario: Scenario,
        step: float | str = "10 s",
        *,
        fetch: bool = True,
        contents: int | None = None,
        set: Mapping[str, Any] | None = None,
        parts: Iterable[type] = (),
    ) -> None:
        self._scenario, self._step, self._fetch, self._parts = scenario, step, fetch, list(parts)
        self._settings = {**(set or {})}
        if "cache.insertion" not in self._settings:
            self._settings["cache.insertion"] = "none"
        self._contents_of_each = contents
        self.simulation = Simulation(scenario, set=self._settings, parts=self._parts)
        """The run of this episode."""
        self.simulation.run_for(step)
        if self.simulation.now == 0 and not self.simulation.done:
            raise ScenarioError(f"step: found {step!r}; expected more than no time")
        self._nodes, self._sizes = self._measure()
        self.caches = [node.name for node in self._nodes]
        """The names of the nodes that have a cache in this episode."""
        shape = (len(self.caches), sum(self._sizes))
        if not 0 < shape[0] * shape[1] <= MOST_CELLS:
            raise ScenarioError(
                f"the scenario has {shape[0]} caches and {shape[1]} contents; an environment needs from 1 to "
                f"{MOST_CELLS} pairs of them. `contents` leaves out all but the first so many"
            )
        self.contents = [
            Name(content, catalog=number)
            for number, size in enumerate(self._sizes)
            for content in range(size)
        ]
        """The name of each content's first packet."""
        self._columns = {(name.catalog, name.content): column for column, name in enumerate(self.contents)}
        self.action_space = gymnasium.spaces.Box(0.0, 1.0, shape, np.float32)
        tables: Any = gymnasium.spaces.Dict(
            requests=gymnasium.spaces.Box(0.0, 2.0**63, shape, np.float32),
            cached=gymnasium.spaces.Box(0.0, 1.0, shape, np.float32),
        )
        self.observation_space = tables
        self._cached: NDArray[np.float32] | None = None

    def _measure(self) -> tuple[list[SimulationNode], list[int]]:
        """The nodes with caches, and how many contents of each catalog are in the tables."""
        sizes = [catalog.contents for catalog in self.simulation.catalogs]
        if self._contents_of_each is not None:
            sizes = [self._contents_of_each] * len(sizes)
        return [node for node in self.simulation.nodes if node.cache.capacity > 0], sizes

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """Starts a run with this `seed`, or with one that follows from the last seed given."""
        super().reset(seed=seed)
        is_usable = seed is not None and seed < 2**63
        seed = seed if is_usable else int(self.np_random.integers(2**63))
        self._cached = None
        self.simulation = Simulation(self._scenario, set=self._settings, seed=seed, parts=self._parts)
        self._nodes, sizes = self._measure()
        if (len(self._nodes), sizes) != (len(self.caches), self._sizes):
            raise ScenarioError(f"with seed {seed}, the scenario has another number of caches or contents")
        self.caches = [node.name for node in self._nodes]
        return self._observe(), {"time_s": 0.0, "ended": 0}

    def step(self, action: NDArray[np.float32]) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        """Fills the caches, and runs a step. The end of the run is a limit of time, so it truncates the episode."""
        if self._cached is None:
            raise gymnasium.error.ResetNeeded("call reset() before step()")
        scores = np.asarray(action, dtype=np.float64)
        if scores.shape != self._cached.shape:
            raise ValueError(f"an action has the shape {self._cached.shape}; found {scores.shape}")
        if np.isnan(scores).any():
            raise ValueError("the action has a NaN")
        simulation = self.simulation
        if not simulation.done:
            for node, row, cached in zip(self._nodes, scores, self._cached, strict=True):
                self._fill(node, self._choose(node, row, cached))
        simulation.run_for(self._step)
        info = {"time_s": simulation.now, "ended": simulation.ended}
        return self._observe(), float(simulation.hits), False, simulation.done, info

    def results(self, out: str | os.PathLike[str] | None = None) -> Results:
        """The figures of this episode. If that is not over, it is run to its end with the caches as they are."""
        self._cached = None
        return self.simulation.finish(out)

    def _choose(
        self, node: SimulationNode, scores: NDArray[np.float64], cached: NDArray[np.float32]
    ) -> list[Name]:
        """The packets that the cache is to hold, best first."""
        wanted = np.flatnonzero(scores > 0)
        ranked = wanted[np.lexsort((self.np_random.random(len(wanted)), -cached[wanted], -scores[wanted]))]
        # A sum of weights may exceed the whole number that it stands for by a rounding.
        chosen, room = [], node.cache.capacity * (1 + 1e-12)
        for column in ranked:
            packets = self.simulation.packets(self.contents[column])
            room -= sum(map(node.cache.weight, packets))
            if room < 0:
                break
            chosen += packets
        return chosen

    def _fill(self, node: SimulationNode, chosen: list[Name]) -> None:
        wanted = frozenset(chosen)
        for name in [copy.name for copy in node.cache.copies()] + node.fetching:
            if name not in wanted:
                node.cache.evict(name)
        for name in (name for name in chosen if name not in node.cache):
            if self._fetch:
                node.fetch(name)
            else:
                node.cache.store(name)
        if not self._fetch and not all(name in node.cache for name in chosen):
            warn(
                "a cache does not keep all that an action chooses, as under slru; give it another cache.eviction"
            )

    def _observe(self) -> Observation:
        shape = (len(self._nodes), len(self.contents))
        requests, cached = np.zeros(shape, np.float32), np.zeros(shape, np.float32)
        for row, node in enumerate(self._nodes):
            heard = node.requests
            requests[row] = counts = self._count(heard)
            if counts.sum() < len(heard) and self._contents_of_each is None:
                warn(
                    "users ask for contents beyond `catalog.contents`, which the agent cannot see; give `contents`"
                )
            held = self._count(node.cache)
            for column in np.flatnonzero(held):
                cached[row, column] = held[column] == len(self.simulation.packets(self.contents[column]))
        self._cached = cached.copy()
        return {"requests": requests, "cached": cached}

    def _count(self, names: Iterable[Name]) -> NDArray[np.intp]:
        """How many of `names` belong to each content."""
        columns = (self._columns.get((name.catalog, name.content)) for name in names)
        listed = np.array([column for column in columns if column is not None], np.intp)
        return np.bincount(listed, minlength=len(self.contents))


gymnasium.register("cachewave/Cache-v0", entry_point="cachewave.gym:CacheEnv")
