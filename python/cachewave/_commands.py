"""Running a scenario, reading its results, and the command line."""

import os
import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NoReturn

from . import _engine
from ._classes import Catalogue, defined_parts
from ._errors import ScenarioError
from ._host import Host
from ._results import Results
from ._scenario import Prepared, Scenario
from ._scratch import Scratch


def run(
    scenario: Scenario,
    *,
    set: Mapping[str, Any] | None = None,
    sweep: Mapping[str, Any] | None = None,
    seed: int | None = None,
    out: str | os.PathLike[str] | None = None,
    parts: Iterable[type] = (),
    jobs: int | None = None,
    memory: str | None = None,
    progress: bool | None = None,
) -> Results:
    """Runs every point and replication of a scenario, as `cachewave run` does.

    Args:
        scenario: The name of a bundled scenario, the path of a file, or a dict of its keys.
        set: Dotted keys and their values. None removes a key, and setting a swept key removes that axis.
        sweep: Dotted keys and lists of values, each of which adds or replaces an axis.
        seed: Takes the place of `run.seed`.
        out: The folder for the results. An interrupted sweep carries on there. By default it is temporary.
        parts: Classes that the scenario names in text. Those that it holds themselves need no mention.
        jobs: Runs at once; by default, one for each core. With 1, your parts run in this process.
        memory: Starts no further run that would need more than this, such as "8 GB".
        progress: Whether to show a line of progress. By default, only on a terminal and in a notebook.
    """
    if jobs is not None and jobs < 1:
        raise ScenarioError(f"jobs: found {jobs}; expected 1 or more")
    prepared = Prepared(scenario, set, sweep, seed, parts)
    folder = Scratch() if out is None else Path(out)
    with prepared, Host(prepared.catalogue.parts, may_resume=out is not None, progress=progress) as host:
        _engine.run(host, prepared.scenario, folder, jobs, memory)
    return Results(folder, host.parts)


def read_results(folder: str | os.PathLike[str], *, parts: Iterable[type] | None = None) -> Results:
    """Opens a result folder that this or any earlier release wrote.

    Tracing a run needs the classes of its `parts`. By default they are found by name among those defined.
    """
    return Results(Path(folder), None if parts is None else Catalogue(parts).parts)


def main(*parts: type, args: Sequence[str] | None = None) -> NoReturn:
    """Runs the whole command line on `args`, or else on the script's own arguments, and exits with its status.

    Scenarios can name each of `parts` by the name of its class. With none, that holds for every class defined.
    """
    found = Catalogue(parts).parts if parts else defined_parts()
    for part in [] if parts else found:
        part.warn_of_slips()
    sys.stdout.flush()
    with Host(found, may_resume=True, command=_own_command()) as host:
        status = _engine.command_line(host, [sys.argv[0], *(sys.argv[1:] if args is None else args)])
    sys.exit(status)


def _own_command() -> list[str]:
    """The words that start this script again, for the jobs of `submit`."""
    script = sys.modules["__main__"]
    module = getattr(script, "__spec__", None)
    if module is not None:
        return [sys.executable, "-m", module.name]
    return [sys.executable, os.path.abspath(getattr(script, "__file__", sys.argv[0]))]
