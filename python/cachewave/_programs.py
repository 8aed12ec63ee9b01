"""The base classes of programs and controllers.

Their methods only show what can be defined. One that a subclass does not define is never called.
"""

from typing import Literal

from ._engine import Data, Interest, Nack, Name, Network, Node, Setting
from ._policies import Seeded
from ._records import Expiry, Message, Neighbour, Reply

Removal = Literal["displaced", "stale", "failure", "program"]
Departure = Literal["left", "dropped"]


class Program(Seeded):
    """A scheme that runs on nodes. Each node has an instance of its own, and no hook takes simulated time."""

    def check(self, setting: Setting) -> str | None:
        """Why it cannot work in this scenario, if it cannot. It is asked on an instance that never runs."""
        return None

    def start(self, node: Node) -> None:
        """The run begins."""

    def end(self, node: Node) -> None:
        """The run is over. What is counted here is always measured."""

    def timer(self, node: Node, token: int) -> None:
        """The timer that was set with this `token` is due."""

    def failed(self, node: Node) -> None:
        """The node has failed, and has lost its cache and its PIT. The program keeps its own state."""

    def recovered(self, node: Node) -> None:
        """The node works again."""

    def interest(self, node: Node, interest: Interest) -> None:
        """An Interest has come. Unless it is a duplicate, one of `hit`, `produced` and `miss` follows."""

    def hit(self, node: Node, interest: Interest, data: Data) -> None:
        """The cache has answered `interest` with `data`, which is about to leave."""

    def produced(self, node: Node, interest: Interest, data: Data) -> None:
        """The same, where the node has answered as a producer."""

    def miss(self, node: Node, interest: Interest) -> None:
        """The node cannot answer `interest`, which is about to enter the PIT and go on."""

    def data(self, node: Node, data: Data) -> None:
        """Data has come from a neighbour. It has not yet been cached or passed on."""

    def nack(self, node: Node, nack: Nack) -> None:
        """A Nack has come from a neighbour."""

    def expired(self, node: Node, expiry: Expiry) -> None:
        """An Interest has waited in the PIT for its whole lifetime."""

    def stored(self, node: Node, name: Name) -> None:
        """`name` has entered the cache, in whichever way."""

    def evicted(self, node: Node, name: Name, why: Removal) -> None:
        """`name` has left the cache."""

    def face_up(self, node: Node, neighbour: Neighbour) -> None:
        """A contact has begun, or a link or a neighbour works again."""

    def face_down(self, node: Node, neighbour: Neighbour) -> None:
        """A contact has ended, or a link or a node has failed."""

    def message(self, node: Node, sender: Neighbour, message: Message) -> None:
        """A message has come. Every program of the node hears every message."""

    def sent(self, node: Node, message: Message, departure: Departure) -> None:
        """A message of this program has left the node, or never will."""

    def reply(self, node: Node, reply: Reply) -> None:
        """A request of this program has ended."""


class Controller(Seeded):
    """A scheme with a view of the whole network. A run has one instance.

    It has the hooks of a `Program`. Those that happen `at` a node are heard for the `nodes` of its table in
    the scenario, but it can act on any node.
    """

    def check(self, setting: Setting) -> str | None:
        return None

    def start(self, network: Network) -> None: ...

    def end(self, network: Network) -> None: ...

    def timer(self, network: Network, token: int) -> None: ...

    def failed(self, network: Network, at: int) -> None: ...

    def recovered(self, network: Network, at: int) -> None: ...

    def interest(self, network: Network, at: int, interest: Interest) -> None: ...

    def hit(self, network: Network, at: int, interest: Interest, data: Data) -> None: ...

    def produced(self, network: Network, at: int, interest: Interest, data: Data) -> None: ...

    def miss(self, network: Network, at: int, interest: Interest) -> None: ...

    def data(self, network: Network, at: int, data: Data) -> None: ...

    def nack(self, network: Network, at: int, nack: Nack) -> None: ...

    def expired(self, network: Network, at: int, expiry: Expiry) -> None: ...

    def stored(self, network: Network, at: int, name: Name) -> None: ...

    def evicted(self, network: Network, at: int, name: Name, why: Removal) -> None: ...

    def face_up(self, network: Network, at: int, neighbour: Neighbour) -> None: ...

    def face_down(self, network: Network, at: int, neighbour: Neighbour) -> None: ...

    def message(self, network: Network, at: int, sender: Neighbour, message: Message) -> None: ...

    def sent(self, network: Network, at: int, message: Message, departure: Departure) -> None: ...

    def reply(self, network: Network, at: int, reply: Reply) -> None: ...
