"""Loading the JavaScript into a notebook, so that one line is enough there, with no network.

Panel 1.9 needs all of it embedded, and the private parts of panel-material-ui 0.16 and 0.17.
"""

import json
import sys
from base64 import b64encode
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from typing import Any, NamedTuple
from weakref import WeakSet

import holoviews as hv
from pyviz_comms import JupyterComm

material: Any = import_module("panel_material_ui.base")  # a subpackage shadows this name
_EMBEDDED = "data:text/javascript,export default (await import(mjlsMaterial)).default"


class _Run(NamedTuple):
    """One execution of a cell. The client is a browser tab, until that is reloaded."""

    client: str | None
    cell: str | None
    request: str | None


_loaded_by: dict[str | None, _Run] = {}  # for each client, the run whose output has the scripts
_our_layouts: WeakSet[Any] = WeakSet()


def prepare_notebook() -> None:
    """The scripts take megabytes, so they are sent only to a new tab, or to replace themselves."""
    ipython = sys.modules.get("IPython")
    kernel = ipython and getattr(ipython.get_ipython(), "kernel", None)
    if not kernel:
        return
    message = kernel.get_parent() if hasattr(kernel, "get_parent") else {}
    header, metadata = message.get("header", {}), message.get("metadata", {})
    run = _Run(header.get("session"), metadata.get("cellId"), header.get("msg_id"))
    last = _loaded_by.get(run.client)
    if last is None or (run.cell and run.cell == last.cell and run != last):
        _load()
        _loaded_by[run.client] = run


def use_embedded_material(layout: Any) -> None:
    """Only this layout's widgets do. The user's own, and any saved page, cannot count on it."""
    _our_layouts.add(layout)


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
    _redirect_our_widgets()


@cache
def _redirect_our_widgets() -> None:
    get_model = material.MaterialComponent._get_model
    our_outputs: WeakSet[Any] = WeakSet()  # each output of a cell is a document of its own

    def redirected(
        self: Any, doc: Any, root: Any = None, parent: Any = None, comm: Any = None
    ) -> Any:
        if self in _our_layouts and isinstance(comm, JupyterComm):
            our_outputs.add(doc)
        model = get_model(self, doc, root, parent, comm)
        if doc in our_outputs and model.esm == material.CDN_DIST:
            model.update(esm=_EMBEDDED, css_bundle=None)
        return model

    material.MaterialComponent._get_model = redirected
