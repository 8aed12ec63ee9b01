"""The base classes of policies, strategies and observers.

Their methods only show what can be defined. One that a subclass does not define is never called.
"""

from collections.abc import Mapping
from functools import cached_property
from random import Random
from typing import Literal

from ._engine import Around, Choice, Item, Name, Passing
from ._errors import RunError
from ._records import Attempt, CacheInfo, Step, StrategyInfo


class Seeded:
    """A part that can toss coins."""

    _run_seed: int

    @cached_property
    def random(self) -> Random:
        """This instance's own random numbers, seeded by the run. Any other source makes runs unrepeatable."""
        if not hasattr(self, "_run_seed"):
            raise RunError("`random` is seeded by the run; a program has it from its first hook on")
        return Random(self._run_seed)


class Eviction(Seeded):
    """Keeps the order of one cache's items, and chooses victims. Each cache of each run has an instance."""

    info: CacheInfo
    """Its cache. It is there before `__init__` runs."""
    around: Around
    """The time, and what is known beyond the cache."""
    radius: int | str | None = None
    """How far `around.copies_nearby` looks: a number of hops, or a distance such as "100 m"."""
    needs_future: bool = False
    """Whether it calls `around.next_use`."""
    needs_provider: bool = False
    """Whether it calls `around.provider_hops`."""
    entrance: int | None = None
    """For a policy with segments, the heaviest item that can enter. It turns on the last two methods."""

    def evict(self, newcomer: Item) -> Name:
        """Gives the name of a victim to make room for `newcomer`, and forgets it. Every policy needs this."""
        raise NotImplementedError

    def inserted(self, item: Item) -> None:
        """`item` is now in the cache."""

    def hit(self, name: Name) -> None:
        """`name` has answered a request."""

    def removed(self, name: Name) -> None:
        """`name` went stale, its node failed, or a program evicted or pinned it: forget it."""

    def missed(self, name: Name) -> None:
        """A request looked for `name`, and the cache had no fresh copy."""

    def admits(self, newcomer: Item, is_full: bool) -> bool:
        """Whether to take `newcomer`. It is asked before anything is evicted."""
        return True

    def resized(self, capacity: int | None) -> None:
        """A program has changed the weight that the policy may fill."""

    def arriving(self, newcomer: Item) -> None:
        """`newcomer` will be stored, and no room has been made for it yet."""

    def entrance_is_full(self, newcomer: Item) -> bool:
        """Whether to evict for `newcomer` although the cache as a whole has room."""
        return False


class Insertion:
    """Decides whether a cache keeps passing Data. One instance serves all caches of a `[cache]` table."""

    needs_betweenness: bool = False
    """Whether it reads the three betweenness fields."""
    needs_social_space: bool = False
    """Whether it reads `social_distance`."""
    needs_social_radius: bool = False
    """Whether it reads `social_radius`."""

    def admit(self, data: Passing) -> bool:
        """Whether to store `data`. Every policy needs this."""
        raise NotImplementedError


class Strategy(Seeded):
    """Chooses the faces on which Interests go out. One instance serves every node of a run."""

    info: StrategyInfo
    """Its run. It is there before `__init__` runs."""
    relays: bool = True
    """Whether nodes pass on other nodes' Interests."""

    def forward(self, interest: Choice) -> None:
        """Calls `interest.send` for each face to use. Every strategy needs this.

        It is asked after a miss, and again for a waiting Interest when that may have a new way to go. If
        nothing is sent or pending, the Interest is refused with a Nack.
        """
        raise NotImplementedError

    def answered(self, attempt: Attempt) -> None:
        """Data has come for an Interest that went out on a face."""

    def refused(self, attempt: Attempt, reason: str) -> None:
        """A Nack has come for one."""

    def timed_out(self, attempt: Attempt) -> None:
        """One has reached the end of its lifetime with neither."""

    def pass_on(self, attempt: Attempt, reason: str) -> Literal["when_last", "at_once", "never"]:
        """When a Nack goes on to those who wait, for an Interest that it has taken over."""
        return "when_last"

    def waypoint(self, name: Name) -> int | None:
        """The number of the node that Interests for `name` must visit first, and that alone caches it."""
        return None


class Observer:
    """Sees every step of a run, and may add metrics to its results. It cannot change the run."""

    def step(self, step: Step) -> None:
        """Something happened."""

    def metrics(self) -> Mapping[str, float]:
        """Metrics of its own, at the end of the run. It may be asked more than once."""
        return {}
