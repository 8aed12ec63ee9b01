"""A packet-level simulator of content-centric networks.

>>> import cachewave as cw
>>> results = cw.run("ten-hops", set={"run.duration": "10 s", "cache.insertion": "none"})
>>> results.table("hops")["hops"].tolist()
[10.0]

What this module and `cachewave.gym` export keeps working in later releases. Modules whose names begin with an
underscore are internal.
"""

from ._commands import main, read_results, run
from ._engine import (
    Around,
    Cache,
    Choice,
    Data,
    Face,
    Interest,
    Item,
    Nack,
    Name,
    Network,
    Node,
    Passing,
    Setting,
    Takeover,
)
from ._engine import version as _version
from ._errors import RunError, ScenarioError, ScenarioWarning
from ._policies import Eviction, Insertion, Observer, Strategy
from ._programs import Controller, Program
from ._records import (
    Attempt,
    Cached,
    CacheInfo,
    Catalog,
    Expiry,
    FaceInfo,
    Message,
    Neighbour,
    Reply,
    Sending,
    Step,
    StrategyInfo,
)
from ._results import Journey, Results
from ._show import Figure
from ._simulation import Simulation, SimulationNode

__version__: str = _version()

__all__ = [
    "Around",
    "Attempt",
    "Cache",
    "CacheInfo",
    "Cached",
    "Catalog",
    "Choice",
    "Controller",
    "Data",
    "Eviction",
    "Expiry",
    "Face",
    "FaceInfo",
    "Figure",
    "Insertion",
    "Interest",
    "Item",
    "Journey",
    "Message",
    "Nack",
    "Name",
    "Neighbour",
    "Network",
    "Node",
    "Observer",
    "Passing",
    "Program",
    "Reply",
    "Results",
    "RunError",
    "ScenarioError",
    "ScenarioWarning",
    "Sending",
    "Setting",
    "Simulation",
    "SimulationNode",
    "Step",
    "Strategy",
    "StrategyInfo",
    "Takeover",
    "main",
    "read_results",
    "run",
]
