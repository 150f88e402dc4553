"""Words on the page. Panel renders raw HTML, so all text enters through `escape`."""

from collections.abc import Callable, Iterable
from html import escape
from importlib.resources import files
from typing import Any, ClassVar

import param
from panel.custom import JSComponent

CSS = files(__package__).joinpath("page.css").read_text(encoding="utf-8")
GLOSSARY = files(__package__).joinpath("glossary.js").read_text(encoding="utf-8")


def with_glossary(script: str) -> str:
    return GLOSSARY + files(__package__).joinpath(script).read_text(encoding="utf-8")


class Text(JSComponent):
    """A block of HTML that can be dimmed as outdated, and that takes no room while empty.

    A click on an element with a `data-action` passes that word to `on_action`.
    """

    html = param.String()
    dimmed = param.Boolean()

    _esm = with_glossary("text.js")
    _stylesheets: ClassVar[list[str]] = [CSS]

    def __init__(
        self, html: str = "", on_action: Callable[[str], object] | None = None, **layout: Any
    ) -> None:
        super().__init__(html=html, **({"sizing_mode": "stretch_width", "margin": 0} | layout))
        self._on_action = on_action

    def _handle_msg(self, action: Any) -> None:
        if self._on_action:
            self._on_action(str(action))

    def put(self, html: str) -> None:
        self.param.update(html=html, dimmed=False)

    def dim(self) -> None:
        self.dimmed = True

    def explain(self, message: str) -> None:
        self.put(refusal(message))


def refusal(message: str) -> str:
    return message and f'<p class="banner refusal" role="alert">{escape(message)}</p>'


def link_button(action: str, label: str) -> str:
    return f'<button class="link" data-action="{action}">{label}</button>'


def heading(words: str) -> str:
    return f"<h2>{escape(words)}</h2>"


def centred(words: str) -> str:
    return f'<p class="centred"><span>{escape(words)}</span></p>'


def note(words: str) -> str:
    return words and f'<p class="muted">{escape(words)}</p>'


def table(head: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    """Cells are HTML."""
    body = "".join(f"<tr>{''.join(f'<td>{cell}</td>' for cell in row)}</tr>" for row in rows)
    return f"<table><tr>{''.join(f'<th>{cell}</th>' for cell in head)}</tr>{body}</table>"
