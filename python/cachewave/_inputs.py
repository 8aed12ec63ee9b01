"""Graphs and tables as the files that the engine reads."""

import csv
import hashlib
import json
import math
import numbers
import sys
from pathlib import Path
from typing import Any

from ._errors import ScenarioError

FOLDER = "inputs"


def _is_instance(value: object, module: str, *classes: str) -> bool:
    """Whoever has such a value has imported its module, so we need not."""
    found = sys.modules.get(module)
    return found is not None and isinstance(value, tuple(getattr(found, name) for name in classes))


def is_graph(value: object) -> bool:
    return _is_instance(value, "networkx", "Graph")


def is_table(value: object) -> bool:
    return _is_instance(value, "pandas", "DataFrame", "Series")


def save(value: Any, folder: Path) -> str:
    """Writes a graph or a table under `folder`, and gives its path from there. Its name follows from its content."""
    stem, suffix, text = (
        ("graph", "json", _graph(value)) if is_graph(value) else ("table", "csv", _table(value))
    )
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
    """CSV. An index counts as a column if it has a name or holds times, and spans of time become seconds."""
    frame = table.to_frame(table.name or "content") if table.ndim == 1 else table
    if frame.index.name is None and frame.index.dtype.kind in "mM":
        frame = frame.rename_axis("time")
    frame = frame.reset_index(drop=all(name is None or name in frame.columns for name in frame.index.names))
    if frame.columns.nlevels > 1 or frame.columns.has_duplicates:
        raise ScenarioError("each column of a DataFrame must have one name of its own")
    for name in [name for name, kind in frame.dtypes.items() if kind.kind == "m"]:
        frame[name] = frame[name].dt.total_seconds()
    has_header = not all(isinstance(name, numbers.Integral) for name in frame.columns)
    return str(
        frame.to_csv(index=False, header=has_header, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    )
