"""Corrections to BokehJS and Material, which only the browser can make."""

from importlib.resources import files
from typing import Any

from panel.custom import JSComponent

OWN_LAYOUT = "mjls-own-layout"  # a tag, for a layout that takes its size from its neighbours


def with_bokeh_internals(package: Any, script: str) -> str:
    """A component's script, after the functions of `bokeh_internals.js` that it may call."""
    parts = files(__package__) / "bokeh_internals.js", files(package) / script
    return "".join(part.read_text(encoding="utf-8") for part in parts)


class BrowserPatches(JSComponent):
    """Invisible. One of these serves the plots and the menus of the whole layout that it is in."""

    _esm = "browser_patches.js"

    def __init__(self) -> None:
        super().__init__(height=0, margin=0)
