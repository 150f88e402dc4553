"""Editable matrices. A data grid would add a megabyte to every first load, for a few inputs."""

from collections.abc import Callable
from typing import Any, ClassVar

import param
from panel.custom import JSComponent

from dashboard._kit.text import CSS


class Grids(JSComponent):
    grids = param.List(doc="Each has a `part`, a `title` and rows of `cells`")

    _esm = "grids.js"
    _stylesheets: ClassVar[list[str]] = [CSS]

    def __init__(self, on_edit: Callable[[str, tuple[int, ...], str], None], **layout: Any) -> None:
        super().__init__(**layout)
        self._on_edit = on_edit

    def _handle_msg(self, edit: dict[str, Any]) -> None:
        self._on_edit(str(edit["part"]), tuple(map(int, edit["place"])), str(edit["text"]))
