"""Lets the browser load its scripts while the server builds the page. For Panel 1.9 to 1.11."""

import asyncio
from collections.abc import Callable
from typing import Any

import panel as pn
from bokeh.document.events import DocumentPatchedEvent
from panel.io.state import set_curdoc

_FETCHING = 0.1  # seconds in which the event loop is left free to hand the scripts out


def after_the_html(document: Any, build: Callable[[], None]) -> None:
    """Calls `build` once the HTML is sent, and before any browser can have the document.

    The callback is first in line for the document's lock, and a request for it needs that lock too.
    """

    async def with_lock() -> None:
        await asyncio.sleep(_FETCHING)
        document.hold()
        pn.state._connected[document] = True  # or Panel would put each change off to a later tick
        try:
            with set_curdoc(document):
                build()
        finally:
            del pn.state._connected[document]
            # A browser that is already waiting gets these with the document, and must not again.
            held = document.callbacks._held_events
            held[:] = [event for event in held if not isinstance(event, DocumentPatchedEvent)]
            document.unhold()

    is_served = getattr(document.session_context, "server_context", None)
    if is_served and not pn.state._jupyter_kernel_context:
        document.add_next_tick_callback(with_lock)
    else:
        build()
