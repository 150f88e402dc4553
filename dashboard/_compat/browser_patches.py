"""Corrections to BokehJS and Material, which only the browser can make."""

from dashboard._compat.plain_script import PlainScript

OWN_LAYOUT = "mjls-own-layout"  # a tag, for a layout that takes its size from its neighbours


class BrowserPatches(PlainScript):
    """Invisible. One of these serves the plots and the menus of the whole layout that it is in."""

    _esm = "browser_patches.js"

    def __init__(self) -> None:
        super().__init__(height=0, margin=0)
