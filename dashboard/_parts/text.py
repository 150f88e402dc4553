"""Words on the page. Panel renders raw HTML, so all text enters through `escape`."""

from collections.abc import Iterable
from html import escape
from importlib.resources import files
from typing import Any

import panel as pn

CSS = files(__package__).joinpath("page.css").read_text(encoding="utf-8")
DIMMED, CURRENT = {"opacity": "0.3"}, {"opacity": "1"}


class Text(pn.viewable.Viewer):
    """A block of HTML that can be dimmed as outdated, and that takes no room while empty."""

    def __init__(self, html: str = "", **layout: Any) -> None:
        super().__init__()
        layout = {"sizing_mode": "stretch_width", "margin": (4, 10)} | layout
        self.pane = pn.pane.HTML(
            html, visible=bool(html), stylesheets=[CSS], disable_math=True, **layout
        )

    def __panel__(self) -> Any:
        return self.pane

    def show(self, html: str) -> None:
        self.pane.param.update(object=html, visible=bool(html), styles=CURRENT)

    def dim(self) -> None:
        self.pane.styles = DIMMED

    def explain(self, message: str) -> None:
        self.show(refusal(message))


def refusal(message: str) -> str:
    return message and f'<p class="banner refusal" role="alert">{escape(message)}</p>'


def heading(words: str) -> str:
    return f"<h3>{escape(words)}</h3>"


def note(words: str) -> str:
    return words and f'<p class="muted">{escape(words)}</p>'


def table(head: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    """Cells are HTML."""
    body = "".join(f"<tr>{''.join(f'<td>{cell}</td>' for cell in row)}</tr>" for row in rows)
    return f"<table><tr>{''.join(f'<th>{cell}</th>' for cell in head)}</tr>{body}</table>"
