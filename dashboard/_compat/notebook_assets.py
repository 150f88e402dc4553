"""Loading the JavaScript into a notebook, so that one line is enough there, with no network."""

import json
import sys
from base64 import b64encode
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from typing import Any

import holoviews as hv

material: Any = import_module("panel_material_ui.base")  # a subpackage shadows this name


def prepare_notebook() -> None:
    ipython = sys.modules.get("IPython")
    if ipython and hasattr(ipython.get_ipython(), "kernel"):
        _load()


@cache
def _load() -> None:
    # Newer releases of Panel take all that they need from the Jupyter server.
    served = bool(material.notebook_extension_url("static/"))
    # HoloViews takes seconds to import nbformat, for an archive that it can do without.
    with _unless_imported_hide("nbformat"):
        hv.extension("bokeh", logo=False, inline=not served)
    if not served:
        _embed_material()


@contextmanager
def _unless_imported_hide(name: str) -> Iterator[None]:
    modules: dict[str, Any] = sys.modules
    modules.setdefault(name, None)
    try:
        yield
    finally:
        if modules[name] is None:
            del modules[name]


def _embed_material() -> None:
    """Material's widgets would come from a CDN, or else each carry its own 1.4 MB copy."""
    from IPython.display import Javascript, display

    bundle = json.dumps(material.BUNDLE_PATH.read_text(encoding="utf-8"))
    icons = b64encode(min(material.DIST_PATH.glob("material-icons-*.woff2")).read_bytes()).decode()
    display(
        Javascript(
            f"const code = new Blob([{bundle}], {{type: 'text/javascript'}});"
            f"const font = 'url(data:font/woff2;base64,{icons})';"
            "window.mjlsMaterial = URL.createObjectURL(code);"
            "document.fonts.add(new FontFace('Material Icons', font))"
        )
    )
    material.CDN_DIST = "data:text/javascript,export default (await import(mjlsMaterial)).default"
