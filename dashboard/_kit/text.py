"""Words on the page. Panel renders raw HTML, so all text enters through `escape`."""

from collections.abc import Iterable
from html import escape
from importlib.resources import files
from typing import Any, ClassVar

import param
from panel.custom import JSComponent

CSS = files(__package__).joinpath("page.css").read_text(encoding="utf-8")


class Text(JSComponent):
    """A block of HTML that can be dimmed as outdated, and that takes no room while empty."""

    html = param.String()
    dimmed = param.Boolean()
    watches_parent = param.Boolean(doc="Lay the plots out again when the parent changes size")

    _esm = "text.js"
    _stylesheets: ClassVar[list[str]] = [CSS]

    def __init__(self, html: str = "", **layout: Any) -> None:
        super().__init__(html=html, **({"sizing_mode": "stretch_width", "margin": 0} | layout))

    def put(self, html: str) -> None:
        self.param.update(html=html, dimmed=False)

    def dim(self) -> None:
        self.dimmed = True

    def explain(self, message: str) -> None:
        self.put(refusal(message))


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
