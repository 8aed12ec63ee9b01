"""One run, a step at a time."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from . import _engine
from ._engine import Cache, Name
from ._host import Host
from ._records import Catalog
from ._results import Results
from ._scenario import Prepared, Scenario
from ._scratch import Scratch


class SimulationNode:
    """A node of a `Simulation`. It may be kept until that has finished."""

    def __init__(self, stepper: _engine.Stepper, node: _engine.Node) -> None:
        self._stepper, self._node = stepper, node
        self.number: int = node.number
        """Its position in the topology, from 0."""
        self.name: str = node.name
        """Its name in the scenario."""
        self.cache: Cache = node.cache
        """Its cache, whose capacity is 0 if it has none."""

    @property
    def position(self) -> tuple[float, float] | None:
        """Where it is, in metres; None if nodes have no places, or while a trace has it absent."""
        return self._node.position

    @property
    def is_up(self) -> bool:
        return self._node.is_up

    @property
    def neighbours(self) -> list[int]:
        """The numbers of the nodes at the end of a working link or in range of its radio."""
        return list(dict.fromkeys(neighbour.node for neighbour in self._node.neighbours))

    @property
    def requests(self) -> list[Name]:
        """The name in each Interest of a user that has reached it in the last step, in order."""
        return self._stepper.requests(self.number)

    @property
    def fetching(self) -> list[Name]:
        """What it has yet to get of what it was told to `fetch`."""
        return self._stepper.fetching(self.number)

    def fetch(self, name: Name) -> None:
        """Asks the network for the packet `name`, and caches it when it comes. `cache.evict` calls that off."""
        self._stepper.fetch(self.number, name)

    def __repr__(self) -> str:
        return f"<SimulationNode {self.name}>"


class Simulation:
    """The first run of a scenario, which you move on, look into and change. The arguments are those of `run`.

    It belongs to the thread that made it.
    """

    def __init__(
        self,
        scenario: Scenario,
        *,
        set: Mapping[str, Any] | None = None,
        seed: int | None = None,
        parts: Iterable[type] = (),
    ) -> None:
        self._prepared = Prepared(scenario, set, None, seed, parts)
        with self._prepared:
            self._stepper = _engine.Stepper(Host(self._prepared.catalogue.parts), self._prepared.scenario)
        self._network = self._stepper.network()
        self._results: Results | None = None
        self.nodes = [SimulationNode(self._stepper, node) for node in self._network.nodes]
        """All nodes, in the order of their numbers."""
        self.catalogs: list[Catalog] = self._network.catalogs

    @property
    def done(self) -> bool:
        """Whether the run is over."""
        return self._results is not None or self._stepper.is_over()

    @property
    def now(self) -> float:
        """The simulated time, in seconds."""
        return self._stepper.now()

    @property
    def ended(self) -> int:
        """How many of the users' requests have ended in the last step, those of the warm-up included."""
        return self._stepper.outcomes()[0]

    @property
    def hits(self) -> int:
        """How many of those a cache has served."""
        return self._stepper.outcomes()[1]

    def node(self, name: str | int) -> SimulationNode:
        """The node that has this name in the scenario."""
        number = self._network.find_node(str(name))
        if number is None:
            raise KeyError(f"no node is called {name}")
        return self.nodes[number]

    def label(self, name: Name) -> str:
        """`name` in full, as traces show it: "/video/17", or a request trace's own id after the prefix."""
        return self._stepper.label(name)

    def packets(self, name: Name) -> list[Name]:
        """The name of each chunk or layer of the content that `name` is part of, or just itself."""
        return self._network.packets(name)

    def run_for(self, time: float | str) -> None:
        """Takes a step of so many seconds, or of a time such as "10 s". It ends early if the run does."""
        self._stepper.run_for(time)

    def stop(self) -> None:
        """Has users issue no more requests. Those under way still end."""
        self._stepper.stop()

    def finish(self, out: str | os.PathLike[str] | None = None) -> Results:
        """Runs to the end, and gives the results, which go into the folder `out` if there is one."""
        if self._results is None or out is not None:
            folder = Scratch() if out is None else Path(out)
            self._stepper.finish(folder)
            self._results = Results(folder, self._prepared.catalogue.parts)
        return self._results
