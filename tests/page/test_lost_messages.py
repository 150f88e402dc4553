import asyncio
from types import SimpleNamespace

from bokeh.document import Document
from panel.io import document as panel_io

from dashboard._compat.lost_messages import lose_no_message
from tests.browser.wire import run


class Socket:
    pass


class Connection:
    _socket = Socket()
    protocol = SimpleNamespace(create=lambda kind, events: events)


def test_a_message_queued_during_a_write_is_sent_too(monkeypatch):
    document, connections, sent = Document(), [Connection()], []

    async def write(message):
        if message == ["dimmed"]:
            panel_io.schedule_write_events(document, connections, ["verdict"])
        sent.extend(message)

    async def serve():
        panel_io.schedule_write_events(document, connections, ["dimmed"])
        while others := asyncio.all_tasks() - {asyncio.current_task()}:
            await asyncio.wait(others)

    monkeypatch.setitem(panel_io.extra_socket_handlers, Socket, lambda _, msg: [write(msg)])
    lose_no_message()
    run(serve())
    assert sent == ["dimmed", "verdict"]
