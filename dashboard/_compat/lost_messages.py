"""Panel 1.9 loses messages to a page in two ways. Later releases do not, and are left alone."""

from contextlib import suppress
from functools import cache
from typing import Any

from panel.io import document as panel_io
from tornado.websocket import WebSocketClosedError


@cache
def lose_no_message() -> None:
    if hasattr(panel_io, "_WRITE_MSGS"):
        _drain_the_queue()
    if hasattr(panel_io, "_drain_unconnected_events") and not hasattr(
        panel_io, "_client_has_document"
    ):
        _keep_early_changes()


def has_visitor(document: Any) -> bool:
    session = getattr(document.session_context, "session", None)
    return bool(session and session.connection_count)


def _drain_the_queue() -> None:
    """A message that is queued during a write would wait there until the next change."""
    write_queued = panel_io._dispatch_msgs

    async def drain(document: Any) -> None:
        with suppress(WebSocketClosedError):  # the visitor has left
            await write_queued(document)
            while document in panel_io._WRITE_MSGS and document not in panel_io._WRITE_BLOCK:
                panel_io._WRITE_BLOCK[document] = True
                await write_queued(document)

    panel_io._dispatch_msgs = drain


def _keep_early_changes() -> None:
    """Changes are dropped until a page reports that it is ready, yet it takes clicks before."""
    drop_changes = panel_io._drain_unconnected_events

    def release(document: Any, lock: Any) -> list[Any]:
        if not has_visitor(document):
            return drop_changes(document, lock)
        document.unhold()
        return []

    panel_io._drain_unconnected_events = release
