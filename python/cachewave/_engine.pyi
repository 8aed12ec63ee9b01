"""The compiled part of the package.

Times are in seconds and sizes in bytes, unless they are called bits. Where a method takes one, text with a unit will
do too, such as "10 ms" or "4 kB". A *handle* works only during the call that it is handed to.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from os import PathLike
from typing import Any, Literal, Self, TypeAlias, final

from typing_extensions import disjoint_base

from ._host import Host
from ._records import Cached, Catalog, FaceInfo, Neighbour, Sending

__all__ = [
    "Around",
    "Cache",
    "Choice",
    "Data",
    "Face",
    "Interest",
    "Item",
    "Nack",
    "Name",
    "Network",
    "Node",
    "Passing",
    "Scenario",
    "Setting",
    "Stepper",
    "Takeover",
    "View",
    "as_cell",
    "command_line",
    "is_taken",
    "run",
    "summary",
    "trace",
    "version",
    "work",
]

_Time: TypeAlias = float | str
_Size: TypeAlias = float | str
_Path: TypeAlias = str | PathLike[str]

@final
class Name:
    """The name of one Data packet: a content of a catalog, and a chunk or layer of it, each counted from 0.

    Under Zipf popularity, content 0 is the most popular. A trace's contents are numbered too, whatever their ids.
    """

    def __new__(cls, content: int, *, catalog: int = 0, segment: int = 0) -> Self: ...
    @staticmethod
    def from_id(id: int) -> Name: ...
    @property
    def catalog(self) -> int: ...
    @property
    def content(self) -> int: ...
    @property
    def segment(self) -> int: ...
    @property
    def id(self) -> int:
        """A number that no other name has, which can serve as a timer's token."""
    def __lt__(self, other: Self, /) -> bool: ...
    def __le__(self, other: Self, /) -> bool: ...
    def __gt__(self, other: Self, /) -> bool: ...
    def __ge__(self, other: Self, /) -> bool: ...
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> int: ...

@final
class Face:
    """One of a node's ways in and out. It may be kept, and used as a key."""

    def __lt__(self, other: Self, /) -> bool: ...
    def __le__(self, other: Self, /) -> bool: ...
    def __gt__(self, other: Self, /) -> bool: ...
    def __ge__(self, other: Self, /) -> bool: ...
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> int: ...

@final
class Item:
    """Something to be cached: a content, a chunk or a layer."""

    @property
    def name(self) -> Name: ...
    @property
    def weight(self) -> int:
        """How much of the capacity it takes: bits if that is a size."""
    @property
    def hops(self) -> int:
        """Links crossed since the node that served it."""
    @property
    def requests(self) -> int:
        """1, or the access point's count for a pushed content."""
    @property
    def layer(self) -> int: ...

@final
class Around:
    """What an eviction policy may know beyond its cache, in `inserted`, `hit`, `evict`, `missed` and `admits`."""

    @property
    def now(self) -> float: ...
    def popularity(self, name: Name) -> float:
        """How much `name` is asked for, relative to other names."""
    def copies_nearby(self, name: Name) -> int:
        """How many other nodes within the policy's `radius` hold `name`."""
    def next_use(self, name: Name) -> int | None:
        """The number of the next request that will ask this cache for `name`, if there is one."""
    def provider_hops(self) -> int | None:
        """In `hit`, how many links away the closest other provider of the item is."""

@final
class Passing:
    """Data passing a cache, on its way from the node that served it (above) to the requester (below)."""

    @property
    def node(self) -> int: ...
    @property
    def now(self) -> float: ...
    @property
    def name(self) -> Name: ...
    @property
    def bits(self) -> int: ...
    @property
    def requested_here(self) -> bool:
        """Whether this node's own user asked for it."""
    @property
    def hops(self) -> int:
        """Links crossed since the node that served it."""
    @property
    def served_by_cache(self) -> bool: ...
    @property
    def stored_above(self) -> bool: ...
    @property
    def caches_above(self) -> int: ...
    @property
    def caches_below(self) -> int:
        """Caches after this one, down to and including the requester's."""
    @property
    def capacity(self) -> float:
        """This cache's, in contents."""
    @property
    def capacity_one_above(self) -> float: ...
    @property
    def capacity_below(self) -> float:
        """That of all caches below together."""
    @property
    def betweenness(self) -> float: ...
    @property
    def betweenness_above(self) -> float:
        """The highest among the caches above."""
    @property
    def betweenness_below(self) -> float: ...
    @property
    def social_distance(self) -> float: ...
    @property
    def social_radius(self) -> float: ...
    @property
    def catalog_contents(self) -> int: ...
    @property
    def coin(self) -> float:
        """A random number from 0 up to 1."""

@final
class Choice:
    """A handle to an Interest that has missed the cache, and to where it can go."""

    @property
    def node(self) -> int: ...
    @property
    def name(self) -> Name: ...
    @property
    def now(self) -> float: ...
    @property
    def next_hops(self) -> list[Face]:
        """The FIB's, best first."""
    @property
    def faces(self) -> list[Face]:
        """The node's working links, and the neighbours in range of its radio."""
    @property
    def incoming(self) -> Face | None:
        """None if it is from the node's own user or program."""
    @property
    def is_pending(self) -> bool:
        """Whether an Interest for this name has gone out from here and may yet be answered."""
    @property
    def is_flagged(self) -> bool: ...
    @property
    def next_waypoint(self) -> int | None: ...
    def neighbour(self, face: Face) -> int | None: ...
    def can_use(self, face: Face) -> bool:
        """Whether `face` is neither the one that it came in on nor one already tried."""
    def send(self, face: Face) -> bool:
        """Sends it on `face` if that can be used, and says whether it did."""
    def send_on_best_route(self) -> bool: ...
    def send_on_every_face(self) -> None: ...
    def broadcast(self, wait: float | str | None = None) -> None:
        """Sends it on every link, and to all in reach of the radio. While that waits, overhearing calls it off."""
    @property
    def sender_distance(self) -> float | None:
        """How far away the radio is that it came from, as a share of that radio's range."""
    def flag(self) -> None:
        """Sets the one bit that an Interest has for strategies."""
    def toward_nearest_copy(self) -> Face | None: ...
    def toward(self, node: int) -> Face | None: ...
    def take_over(self) -> Takeover:
        """Takes it out of the forwarder's hands, which then neither holds off repeats nor tries again."""

@final
class Takeover:
    """A handle to an Interest that a strategy has taken over."""

    @property
    def next_hops(self) -> list[Face]:
        """The FIB's, without the face that it came in on."""
    @property
    def is_repeat(self) -> bool:
        """Whether the name is pending on any face."""
    @property
    def sendings(self) -> list[Sending]: ...
    def send(self, face: Face) -> bool:
        """Sends it on `face`, whether or not that has been tried."""
    def probe(self, face: Face) -> bool:
        """Sends a copy with a new nonce."""
    def refuse(self) -> None: ...

@final
class Interest:
    """A handle to an Interest at a node. Unless a program decides otherwise, it goes on as usual."""

    @property
    def name(self) -> Name: ...
    @property
    def face(self) -> Face | None:
        """Where it came in; None if it is from the node's own user or program."""
    @property
    def hops(self) -> int: ...
    @property
    def lifetime(self) -> float: ...
    @property
    def is_from_program(self) -> bool:
        """Whether a program on this very node asks for it, and not for a user."""
    def discard(self) -> None:
        """Drops it without a word to anyone."""
    def delay(self, delay: _Time) -> None:
        """Holds it at this node first. Delays add up."""
    def refuse(self) -> None:
        """Sends a Nack back."""
    def answer(self) -> None:
        """Answers it as a producer would."""
    def redirect(self, face: Face) -> None:
        """After a miss, sends it on `face` without asking the strategy."""
    def field(self, key: str) -> Any:
        """The value that a program has put on it under `key`, or None."""
    def set_field(self, key: str, value: Any, size: _Size) -> None:
        """Puts `value` on the packet, which grows by `size`. Caches keep no fields."""
    def remove_field(self, key: str) -> None: ...

@final
class Data:
    """A handle to Data at a node."""

    @property
    def name(self) -> Name: ...
    @property
    def face(self) -> Face | None:
        """Where it came in; None if this node has just made it."""
    @property
    def source(self) -> Literal["cache", "producer", "cellular"]: ...
    @property
    def hops(self) -> int: ...
    @property
    def is_pushed(self) -> bool: ...
    @property
    def round_trip(self) -> float | None: ...
    @property
    def waiting(self) -> list[Face | None]:
        """The faces that it will go to. None is the node's own user or program."""
    def discard(self) -> None:
        """Drops it without a word to anyone."""
    def delay(self, delay: _Time) -> None:
        """Holds it at this node first. Delays add up."""
    def keep(self, is_kept: bool = True) -> None:
        """Decides in place of the insertion policy whether this node caches it."""
    def field(self, key: str) -> Any:
        """The value that a program has put on it under `key`, or None."""
    def set_field(self, key: str, value: Any, size: _Size) -> None:
        """Puts `value` on the packet, which grows by `size`. Caches keep no fields."""
    def remove_field(self, key: str) -> None: ...

@final
class Nack:
    """A handle to a Nack at a node."""

    @property
    def name(self) -> Name: ...
    @property
    def face(self) -> Face: ...
    @property
    def reason(self) -> str: ...
    @property
    def round_trip(self) -> float | None: ...
    @property
    def waiting(self) -> list[Face | None]: ...
    def discard(self) -> None:
        """Drops it without a word to anyone."""
    def delay(self, delay: _Time) -> None:
        """Holds it at this node first. Delays add up."""

@final
class Setting:
    """A handle to the scenario that a program is to run in."""

    @property
    def nodes(self) -> list[int]:
        """The numbers of the nodes that it runs on."""
    @property
    def catalogs(self) -> list[Catalog]: ...
    def find_node(self, name: str) -> int | None: ...
    def node_name(self, node: int) -> str: ...
    def can_meet(self, a: int, b: int) -> bool:
        """Whether two nodes have a link, or radios that may come in range."""

@final
class Cache:
    """A node's cache. It holds packets; `in`, `len` and iteration see the fresh ones, in the order of their names."""

    @property
    def capacity(self) -> float:
        """In bytes if it `counts_bytes`, and otherwise in contents. It is 0 if the node has no cache."""
    @property
    def room(self) -> float: ...
    @property
    def counts_bytes(self) -> bool: ...
    def __contains__(self, name: Name, /) -> bool: ...
    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[Name]: ...
    def weight(self, name: Name) -> float:
        """How much of the capacity the packet takes, or would take."""
    def copy(self, name: Name) -> Cached | None:
        """Its copy of `name`, fresh or stale."""
    def copies(self) -> list[Cached]: ...
    def store(self, name: Name) -> bool:
        """Puts `name` in at once and at no cost, and says whether it is there now."""
    def evict(self, name: Name) -> bool:
        """Takes `name` out, and says whether it was there."""
    def pin(self, name: Name) -> bool:
        """Keeps the eviction policy from choosing `name`, and says whether it is there."""
    def unpin(self, name: Name) -> None: ...
    def resize(self, capacity: float) -> None:
        """Changes the capacity to this number, in the unit of `capacity`."""

@disjoint_base
class View:
    """What a node and the network can both do."""

    @property
    def now(self) -> float: ...
    @property
    def catalogs(self) -> list[Catalog]: ...
    @property
    def is_measuring(self) -> bool:
        """Whether what is counted now is in the results."""
    @property
    def measured_time(self) -> float: ...
    def set_timer(self, token: int, time: _Time) -> None:
        """Sets the timer `token` for `time`, moving it if it is set already."""
    def set_timer_in(self, token: int, delay: _Time) -> None: ...
    def cancel_timer(self, token: int) -> None: ...
    def size(self, name: Name) -> float:
        """The payload of the one packet `name`."""
    def content_size(self, name: Name) -> float: ...
    def packets(self, name: Name) -> list[Name]:
        """The name of each chunk or layer of the content, or just itself."""
    def find_node(self, name: str) -> int | None: ...
    def count(self, metric: str, amount: float = 1.0) -> None:
        """Adds to a metric of your own, which is the sum over all nodes."""
    def count_per_second(self, metric: str, amount: float = 1.0) -> None: ...
    def sample(self, metric: str, value: float) -> None:
        """Adds a value to a metric that is the mean of all given."""
    def record(self, series: str, value: float) -> None:
        """Adds a value to a time series of your own."""
    def warn(self, warning: str) -> None:
        """Adds a warning to the run's results."""

@final
class Network(View):
    """A handle to the whole network."""

    @property
    def nodes(self) -> list[Node]: ...
    def node(self, number: int) -> Node: ...

@final
class Node(View):
    """A handle to one node."""

    @property
    def number(self) -> int:
        """Its position in the topology, from 0."""
    @property
    def name(self) -> str: ...
    @property
    def is_up(self) -> bool: ...
    @property
    def position(self) -> tuple[float, float] | None:
        """In metres."""
    @property
    def velocity(self) -> tuple[float, float] | None: ...
    @property
    def cache(self) -> Cache: ...
    @property
    def neighbours(self) -> list[Neighbour]: ...
    def note(self, text: str) -> None:
        """Adds a step to the trace of the request whose packet is being heard."""
    def face_to(self, neighbour: int) -> Face | None: ...
    def face(self, face: Face) -> FaceInfo | None:
        """What is behind `face`; None if it is gone."""
    def send(self, face: Face, body: Any, size: _Size) -> None:
        """Sends a message, which queues and takes time as Data of that `size` does."""
    def broadcast(self, body: Any, size: _Size) -> None: ...
    def push(self, face: Face, name: Name) -> None:
        """Sends one Data packet unasked, which the neighbour stores."""
    def ask(
        self,
        name: Name,
        *,
        one_packet: bool = False,
        for_user: bool = False,
        tag: int = 0,
        lifetime: _Time | None = None,
        retries: int | None = None,
        patience: _Time | None = None,
        window: int | None = None,
    ) -> None:
        """Asks for the content of `name`. It is counted apart from users' requests, unless it is `for_user`."""
    def waiting(self, name: Name) -> list[Face | None]:
        """The faces that wait in the PIT for `name`."""
    def discard_delayed(self, name: Name) -> int: ...
    def route(self, catalog: int = 0) -> list[Face]:
        """The FIB's next hops that work, best first."""
    def set_route(self, catalog: int, faces: Sequence[Face]) -> None: ...
    def reset_route(self, catalog: int = 0) -> None: ...
    def produces(self, catalog: int = 0) -> bool: ...
    def serve(self, catalog: int = 0, delay: _Time | None = None) -> None:
        """From now on it answers as a producer. No route changes."""
    def stop_serving(self, catalog: int = 0) -> None: ...

# The rest is for the package alone.

@final
class Scenario:
    def __new__(cls, name: _Path, text: str | None) -> Self: ...
    def set(self, key: str, json: str) -> None: ...
    def carry(self, folder: _Path) -> None: ...

@final
class Stepper:
    def __new__(cls, host: Host, scenario: Scenario) -> Self: ...
    def network(self) -> Network: ...
    def now(self) -> float: ...
    def is_over(self) -> bool: ...
    def label(self, name: Name) -> str: ...
    def requests(self, node: int) -> list[Name]: ...
    def outcomes(self) -> tuple[int, int]: ...
    def fetch(self, node: int, name: Name) -> None: ...
    def fetching(self, node: int) -> list[Name]: ...
    def stop(self) -> None: ...
    def run_for(self, time: _Time) -> None: ...
    def finish(self, out: _Path) -> None: ...

def version() -> str: ...
def run(host: Host, scenario: Scenario, out: _Path, jobs: int | None, memory: str | None) -> None: ...
def summary(folder: _Path) -> tuple[str, str]: ...
def is_taken(family: str, name: str) -> bool: ...
def as_cell(text: str) -> str: ...
def trace(host: Host, arguments: Sequence[str]) -> str: ...
def command_line(host: Host, arguments: Sequence[str]) -> int: ...
def work(
    host: Host, order: str, runs: Iterable[tuple[Any, ...]], say: Callable[[float | str | None], None]
) -> None: ...
