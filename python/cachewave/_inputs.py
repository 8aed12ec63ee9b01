"""Graphs and tables as the files that the engine reads."""

import csv
import hashlib
import json
import math
import numbers
import re
import sys
from pathlib import Path
from typing import Any

from ._errors import ScenarioError

FOLDER = "inputs"
# The end of a header that may give a unit of time other than the second.
OTHER_UNIT = re.compile(
    r"([nuµm]s(ec)?s?|(nano|micro|milli)\w*|min\w*|hours?|days?|[\W_][hd])\W*$", re.IGNORECASE
)


def _is_instance(value: object, module: str, *classes: str) -> bool:
    """Whoever has such a value has imported its module, so we need not."""
    found = sys.modules.get(module)
    return found is not None and isinstance(value, tuple(getattr(found, name) for name in classes))


def is_graph(value: object) -> bool:
    return _is_instance(value, "networkx", "Graph")


def is_table(value: object) -> bool:
    return _is_instance(value, "pandas", "DataFrame", "Series")


def has_timedeltas(table: Any) -> bool:
    kinds = [table.dtype] if table.ndim == 1 else table.dtypes
    return any(kind.kind == "m" for kind in [table.index.dtype, *kinds])


def save(value: Any, folder: Path) -> str:
    """Writes a graph or a table under `folder`, and gives its path from there. Its name follows from its content."""
    stem, suffix, text = (
        ("graph", "json", _graph(value)) if is_graph(value) else ("table", "csv", _table(value))
    )
    if is_graph(value) and value.name:
        # Tables and plots show the path of a swept graph.
        stem = re.sub(r"[^A-Za-z0-9]+", "-", str(value.name))[:40].strip("-") or stem
    data = text.encode()
    within = f"{FOLDER}/{stem}-{hashlib.sha256(data).hexdigest()[:12]}.{suffix}"
    (folder / FOLDER).mkdir(exist_ok=True)
    (folder / within).write_bytes(data)
    return within


def _attribute(value: Any) -> object:
    """As JSON can hold it. Whatever is no number is text, which the reader refuses where it needs a number."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, list | tuple):
        return [_attribute(part) for part in value]
    if isinstance(value, numbers.Real) and math.isfinite(value):
        return value if isinstance(value, int) else float(value)
    return None if value is None else str(value)


def _graph(graph: Any) -> str:
    """Node-link JSON, in which each node's id is its `str`."""
    ids: dict[str, object] = {}
    for node in graph:
        if ids.setdefault(str(node).strip(), node) is not node:
            raise ScenarioError(
                f"the graph's nodes {ids[str(node).strip()]!r} and {node!r} would have the same name"
            )

    def table(attributes: dict[object, object], **own: object) -> dict[str, object]:
        given = {str(key): _attribute(value) for key, value in attributes.items()}
        return given | {key: str(node) for key, node in own.items()}

    return json.dumps(
        {
            "directed": graph.is_directed(),
            "multigraph": graph.is_multigraph(),
            "nodes": [table(attributes, id=node) for node, attributes in graph.nodes(data=True)],
            "links": [table(attributes, source=a, target=b) for a, b, attributes in graph.edges(data=True)],
        },
        indent=0,
    )


def _table(table: Any) -> str:
    """CSV. An index counts as a column if it has a name or holds times."""
    frame = table.to_frame("content") if table.ndim == 1 else table
    if frame.index.name is None and _holds_times(frame.index.dtype):
        frame = frame.rename_axis("time")
    frame = frame.reset_index(drop=all(name is None or name in frame.columns for name in frame.index.names))
    if frame.columns.nlevels > 1 or frame.columns.has_duplicates:
        raise ScenarioError("each column of a DataFrame must have one name of its own")
    if len(frame.columns) == 1:
        # Any other header could pass for one more id.
        frame = frame.set_axis(["content"], axis="columns")
        if (missing := frame["content"].isna()).any():
            # Its line would be blank, and so be passed over.
            raise ScenarioError(
                f"row {missing.argmax()} of the table has no content; drop such rows with dropna()"
            )
    has_header = not all(isinstance(name, numbers.Integral) for name in frame.columns)
    columns = dict(_column(name, column) for name, column in frame.items())
    written = type(frame)(columns).to_csv(
        index=False, header=has_header, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n"
    )
    return str(written)


def _holds_times(kind: Any) -> bool:
    return kind.kind in "mM" or kind.name.startswith("period")


def _column(name: object, column: Any) -> tuple[object, Any]:
    """Its header and its values, in a form that keeps their meaning as text."""
    if column.dtype.name.startswith("period"):
        return name, column.dt.start_time
    if column.dtype.kind == "f":
        # The shortest text for a float32 may be a minute away from the Unix time that it holds.
        return name, column.astype(float)
    if column.dtype.kind != "m":
        return name, column
    if OTHER_UNIT.search(str(name)):
        raise ScenarioError(
            f"the column `{name}` holds timedeltas, which need no unit; take that out of its name"
        )
    # Without a unit of its own, a duration would have that of the start.
    return "duration_s" if str(name).lower() == "duration" else name, column.dt.total_seconds()
