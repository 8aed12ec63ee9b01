"""Tables and plots as a notebook shows them."""

import base64
import os
from collections.abc import Iterable
from html import escape
from pathlib import Path


class Figure:
    """One of the report's plots. A notebook draws it."""

    def __init__(self, name: str, svg: str) -> None:
        self.name = name
        self.svg = svg

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes it as an SVG file."""
        Path(path).write_text(self.svg, encoding="utf-8")

    def __repr__(self) -> str:
        return f"<Figure {self.name}>"

    def _repr_html_(self) -> str:
        # As an image, its styles cannot mix with those of the page.
        source = "data:image/svg+xml;base64," + base64.b64encode(self.svg.encode()).decode()
        return f'<img src="{source}" alt="{escape(self.name)}" style="max-width: 100%; margin: 4px">'


def paragraph(text: str) -> str:
    return f'<p class="tex2jax_ignore mathjax_ignore">{escape(text)}</p>'


def table(rows: list[list[str]], *, has_header: bool) -> str:
    def line(tag: str, cells: Iterable[str]) -> str:
        style = "text-align: left; white-space: nowrap"
        return "<tr>" + "".join(f'<{tag} style="{style}">{escape(cell)}</{tag}>' for cell in cells) + "</tr>"

    head = f"<thead>{line('th', rows[0])}</thead>" if has_header else ""
    body = "".join(line("td", row) for row in rows[has_header:])
    # Without the classes, a name between dollar signs would be set as a formula.
    return f'<table class="tex2jax_ignore mathjax_ignore">{head}<tbody>{body}</tbody></table>'


def gallery(figures: Iterable[Figure]) -> str:
    images = "".join(figure._repr_html_() for figure in figures)
    return f'<div style="display: flex; flex-wrap: wrap; align-items: start">{images}</div>'
