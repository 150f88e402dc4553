"""A table of menus. The browser's own are compact, and a dozen widgets would be slow to draw."""

from collections.abc import Callable
from typing import Any, ClassVar

import param
from panel.custom import JSComponent

from dashboard._kit.text import CSS


class Choices(JSComponent):
    """Each row has a `keyword`, `title`, `meaning`, `value`, `options` and `answers`.

    An option has a `value`, a `label` and a `preview`. A row that `is_open` is marked, and its
    answers are buttons. A row with a `number` has a field and a button for that. A row that
    `takes_formulas` shows a field on request, or if it has a `formula`, with any `error` below it.
    All is plain text.
    """

    rows = param.List()
    edition = param.Integer(doc="Changes even if the rows do not, to put back a menu that moved")
    dimmed = param.Boolean()

    _esm = "choices.js"
    _stylesheets: ClassVar[list[str]] = [CSS]

    def __init__(self, on_choice: Callable[[str, Any], None], **layout: Any) -> None:
        super().__init__(**layout)
        self._on_choice = on_choice

    def put(self, rows: list[dict[str, Any]]) -> None:
        self.param.update(rows=rows, edition=self.edition + 1)

    def _handle_msg(self, choice: dict[str, Any]) -> None:
        self._on_choice(str(choice["keyword"]), choice["value"])
