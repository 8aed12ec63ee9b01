"""Plain values that the engine hands to parts. Unlike handles, they may be kept.

Times are in seconds and sizes in bytes, unless a field is called `bits`. The engine fills the fields in order.
"""

from dataclasses import dataclass
from typing import Any, Literal

from ._engine import Face, Name


@dataclass(slots=True)
class CacheInfo:
    """The cache that an eviction policy is made for."""

    node: int
    """The node's number."""
    capacity: int | None
    """In the unit of `Item.weight`; None if there is no limit."""


@dataclass(slots=True)
class StrategyInfo:
    """The run that a strategy is made for."""

    caches: list[int]
    """The numbers of the nodes that have a cache."""
    nodes_move: bool
    """Whether nodes move or meet, so that there are no lasting paths."""


@dataclass(slots=True)
class Attempt:
    """An Interest that a node sent, at the moment when its outcome is known."""

    node: int
    now: float
    name: Name
    face: Face
    elapsed: float
    """Since it last went out there: for Data, the round trip."""


@dataclass(slots=True)
class Sending:
    """The last time that a name went out on one face."""

    face: Face
    at: float
    times: int
    """How often it has gone out there, probes aside."""
    is_pending: bool
    """Whether an answer may still come. If not, a Nack has come."""


@dataclass(slots=True)
class Catalog:
    """The contents under one prefix."""

    number: int
    prefix: str
    contents: int
    has_chunks: bool

    def name(self, content: int) -> Name:
        """The name of a content, counted from 0, and of its first packet."""
        return Name(content, catalog=self.number)


@dataclass(slots=True)
class Cached:
    """One packet in a cache."""

    name: Name
    weight: float
    stored_at: float
    used_at: float
    is_fresh: bool
    is_pinned: bool


@dataclass(slots=True, frozen=True)
class Neighbour:
    """A node next door, by its number, and the face that leads to it."""

    node: int
    face: Face


@dataclass(slots=True)
class FaceInfo:
    """What is behind a face at one moment."""

    neighbour: int
    kind: Literal["link", "radio"]
    rate: float | None
    """In bits a second; None where each transfer has its own."""
    delay: float
    queue: int
    """How many packets and messages wait to go out on it."""


@dataclass(slots=True)
class Message:
    """What a program has sent."""

    body: Any
    """The sender's own object, not a copy. It is None if a built-in program sent it."""
    size: float


@dataclass(slots=True)
class Expiry:
    """An Interest that has waited in vain."""

    name: Name
    face: Face | None
    """Where it came in; None if it was from the node's own user or program."""
    asked: list[Face]


@dataclass(slots=True)
class Reply:
    """How a program's request ended."""

    name: Name
    tag: int
    outcome: str
    """The name of one of the eight outcome counts, such as "served_cache"."""
    is_served: bool
    latency: float
    size: float
    hops: float


@dataclass(slots=True)
class Step:
    """One thing that happened, with the fields of a step in `trace --json`. Those that do not apply are None."""

    time_s: float
    time_ns: int
    node: str
    event: str
    detail: str
    measured: bool
    """Whether it belongs to a user's request issued after the warm-up, or to none and happened after it."""
    by_program: bool
    request: int | None
    name: str | None
    packet: str | None
    peer: str | None
    bits: int | None
    arrival_s: float | None
    channel: int | None
    joined: int | None
    evicted: str | None
    outcome: str | None
    """How the request ended, if the event is "ended"."""
    latency_s: float | None
