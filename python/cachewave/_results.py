"""A result folder, as tables, plots and traced requests."""

from __future__ import annotations

import io
import json
import os
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, overload

from . import _engine, _show
from ._classes import PartClass, defined_parts
from ._errors import ScenarioError
from ._host import Host
from ._show import Figure

if TYPE_CHECKING:
    import pandas as pd

FILES = ["results.json", "summary.csv", "runs.csv", "nodes.csv", "links.csv", "series.csv"]
# Columns that hold names, even where those look like numbers.
NAMES = ["metric", "node", "from", "to", "series"]
# A notebook shows at most so many plots by itself; for one point, these.
MOST_PLOTS = 4
OF_ONE_POINT = ["outcomes", "latency", "hit-ratio-over-time", "map-hits", "latency-over-time"]


class Journey(dict[str, Any]):
    """One request, hop by hop: the object of `trace --json`. It prints as `cachewave trace` does."""

    _text = ""

    @property
    def steps(self) -> pd.DataFrame:
        """A row for each step."""
        import pandas as pd

        return pd.DataFrame(self["steps"])

    def __repr__(self) -> str:
        return self._text

    def _repr_pretty_(self, printer: Any, _: bool) -> None:
        printer.text(self._text)


class Results:
    """The figures of a run or a sweep, as they were when it was opened. A notebook shows its table and plots."""

    def __init__(self, folder: os.PathLike[str], parts: list[PartClass] | None) -> None:
        table, self._text = _engine.summary(folder)
        self._table = json.loads(table)
        # A temporary folder lasts as long as it is held.
        self._held, self._parts = folder, parts
        self.folder = Path(folder).absolute()
        """Where its files are. Without `out`, that is temporary."""
        self._files = {name: path.read_bytes() for name in FILES if (path := self.folder / name).is_file()}
        plots = sorted(self.folder.glob("figures/*.svg"))
        self.figures = {plot.stem: Figure(plot.stem, plot.read_text("utf-8", "replace")) for plot in plots}
        """The report's plots by name, such as "hit_ratio-by-cache.capacity"."""

    def to_dict(self) -> dict[str, Any]:
        """What results.json holds."""
        results: dict[str, Any] = json.loads(self._files["results.json"])
        return results

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row for each point and metric, with the columns of summary.csv."""
        return self._read("summary.csv")

    @cached_property
    def runs(self) -> pd.DataFrame:
        """A row for each run, and a column for each metric."""
        return self._read("runs.csv")

    @cached_property
    def nodes(self) -> pd.DataFrame:
        """A row for each point, node and metric."""
        return self._read("nodes.csv")

    @cached_property
    def links(self) -> pd.DataFrame:
        """A row for each point, direction of a link and metric."""
        return self._read("links.csv")

    @cached_property
    def series(self) -> pd.DataFrame:
        """A row for each point, time series of a program and interval, if any program has recorded one."""
        return self._read("series.csv")

    def table(self, *metrics: str) -> pd.DataFrame:
        """A row for each point, with its swept values and the means of `metrics`, or else of all."""
        rows = self._read("summary.csv")
        swept = list(rows.columns[1 : rows.columns.get_loc("metric")])
        means = rows.pivot(index="point", columns="metric", values="mean")
        for unknown in (metric for metric in metrics if metric not in means.columns):
            raise ScenarioError(f"no run has a metric `{unknown}`; they have {', '.join(means.columns)}")
        points = rows.drop_duplicates("point").set_index("point")[swept]
        return points.join(means[list(metrics or rows["metric"].unique())])

    def _read(self, name: str) -> pd.DataFrame:
        import pandas as pd

        if name not in self._files:
            raise ScenarioError(f"these results have no {name}")
        # Before 3.1, pandas gets the last digit of a number right only when asked to.
        is_old = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
        exactly: dict[str, Any] = {"float_precision": "round_trip"} if is_old else {}
        frame: pd.DataFrame = pd.read_csv(
            io.BytesIO(self._files[name]),
            dtype={} if name == "runs.csv" else dict.fromkeys(NAMES, str),
            keep_default_na=False,
            na_values=[""],
            low_memory=False,
            **exactly,
        ).rename(columns=_unguarded)
        for column in frame.select_dtypes(exclude=["number", "bool"]):
            cells = frame[column].dropna().unique()
            frame[column] = frame[column].replace(
                {cell: _unguarded(cell) for cell in cells if _unguarded(cell) != cell}
            )
        return frame

    @overload
    def trace(self, request: int, *, point: int = ..., replication: int = ..., **others: Any) -> Journey: ...

    @overload
    def trace(self, request: Iterable[int] | None = ..., **others: Any) -> list[Journey]: ...

    def trace(self, request: int | Iterable[int] | None = None, **others: Any) -> Journey | list[Journey]:
        """Replays a run, and gives one `request` by its number, or else a list of those that match.

        The other keywords are the flags of `cachewave trace`: `slowest`, `outcome`, `node`, `content`, `first`,
        `by_program`, `point`, `replication` and `scenario_dir`.
        """
        stored = self.folder / "results.json"
        if not stored.is_file() or stored.read_bytes() != self._files["results.json"]:
            raise ScenarioError(f"{self.folder} no longer holds these results, so they cannot be traced")
        numbers = ",".join(map(str, request)) if isinstance(request, Iterable) else request
        flags = [
            f"--{key.replace('_', '-')}" + ("" if value is True else f"={value}")
            for key, value in {"request": numbers, **others}.items()
            if value is not None and value is not False
        ]
        with Host(defined_parts() if self._parts is None else self._parts) as host:
            found = json.loads(_engine.trace(host, [*flags, "--", str(self.folder)]))
        journeys = [Journey(journey) for journey, _ in found]
        for journey, (_, text) in zip(journeys, found, strict=True):
            journey._text = text.rstrip()
        if request is None or isinstance(request, Iterable):
            return journeys
        if not journeys:
            raise ScenarioError(f"request {request} does not match the other keywords")
        return journeys[0]

    def __getstate__(self) -> dict[str, Any]:
        """A pickled copy has the figures, and finds classes by name."""
        return vars(self) | {"_held": self.folder, "_parts": None}

    def __repr__(self) -> str:
        return self._text.rstrip()

    def _repr_html_(self) -> str:
        means, differences = self._table["means"], self._table["differences"]
        is_sweep = means[0][0] == "point"
        page = [_show.paragraph(self._table["heading"]), _show.table(means, has_header=is_sweep)]
        if differences:
            page.append(_show.paragraph("Differences from the baseline point, paired by replication:"))
            page.append(_show.table(differences, has_header=True))
        if is_sweep:
            names = [name for metric in means[0] for name in self.figures if name.startswith(f"{metric}-by-")]
        else:
            names = [name for name in OF_ONE_POINT if name in self.figures]
        page.append(_show.gallery(self.figures[name] for name in names[:MOST_PLOTS]))
        return "".join(page)


def _unguarded(cell: Any) -> Any:
    """Takes away the apostrophe that keeps a spreadsheet from evaluating a name."""
    is_guarded = isinstance(cell, str) and cell.startswith("'") and _engine.as_cell(cell[1:]) == cell
    return cell[1:] if is_guarded else cell
