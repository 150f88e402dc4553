"""Several processes behind one port.

The parent only accepts connections, and passes each to a worker for good. Pages go to the workers
in turn, and a websocket goes to the worker that built its page, which another would build again.
"""

import asyncio
import itertools
import multiprocessing
import os
import re
import signal
import socket
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import wait
from typing import Any

from tornado.httpserver import HTTPServer
from tornado.ioloop import IOLoop
from tornado.iostream import IOStream

from dashboard._jobs.workers import end_idle
from dashboard._shell.server import Site, builder_of, web_server

POSSIBLE = hasattr(socket, "send_fds")

_HEAD_BYTES = 2**16  # as many as Tornado reads
# A connection may stay silent for this long, since browsers open connections ahead of need.
_SILENCE_SECONDS = 60
# A request's headers may arrive in pieces, so they are polled until they are complete.
_MOST_HEADER_POLLS, _HEADER_POLL_SECONDS = 200, 0.01
_ACCEPT_RETRY_SECONDS = 0.01
_TOKEN = re.compile(rb"^sec-websocket-protocol: *bokeh, *(\S+)", re.IGNORECASE | re.MULTILINE)
_PAGE = re.compile(rb"GET /[ ?]")
# The byte that is sent to a worker with a connection, to say what kind of request it carries.
_NEW_PAGE, _OTHER = b"p", b"o"
# Between two new pages, the event loop gets this many short pauses to serve the open ones.
_PAUSES_BETWEEN_PAGES, _PAUSE_SECONDS = 20, 0.001


def serve(site: Site, listeners: list[socket.socket], on_start: Callable[[], None]) -> None:
    """Returns only by an exception: Ctrl+C, or the exit when no worker is left."""
    workers: dict[int, _Worker] = {}
    end_idle()  # or else the forks would share the pipes of a process that reads files
    try:
        for number in range(site.processes):
            workers[number] = _Worker(site, number, listeners)
        on_start()
        dispatcher = _Dispatcher(workers)
        while workers:
            ends = {worker.process.sentinel: number for number, worker in workers.items()}
            for ready in wait([*listeners, *ends]):
                if isinstance(ready, socket.socket):
                    dispatcher.accept(ready)
                elif isinstance(ready, int):
                    workers.pop(ends[ready]).stop()
                    print(f"mjls-lab: a process has ended; {len(workers)} left.", file=sys.stderr)
        sys.exit(1)
    finally:
        for worker in workers.values():
            worker.stop()


class _Worker:
    def __init__(self, site: Site, number: int, listeners: list[socket.socket]) -> None:
        # A fork shares the imported libraries, but macOS's own do not survive one.
        context: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
        self.channel, theirs = socket.socketpair()
        self.process = context.Process(target=_work, args=(site, number, theirs, listeners))
        self.process.start()
        theirs.close()

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.channel.close()


class _Dispatcher:
    def __init__(self, workers: dict[int, _Worker]) -> None:
        self._workers = workers
        self._pages, self._others = itertools.count(), itertools.count()

    def accept(self, listener: socket.socket) -> None:
        try:
            connection, _ = listener.accept()
        except OSError:  # the visitor has left, or too many files are open
            time.sleep(_ACCEPT_RETRY_SECONDS)
        else:
            threading.Thread(target=self._pass_on, args=[connection], daemon=True).start()

    def _pass_on(self, connection: socket.socket) -> None:
        with connection, suppress(OSError):
            if (head := _head(connection)) and (worker := self._worker_for(head)):
                connection.setblocking(False)
                kind = _NEW_PAGE if _PAGE.match(head) else _OTHER
                socket.send_fds(worker.channel, [kind], [connection.fileno()])

    def _worker_for(self, head: bytes) -> _Worker | None:
        workers, token = self._workers.copy(), _TOKEN.search(head)
        number = builder_of(token[1].decode("latin-1")) if token else None
        if number is not None and number in workers:
            return workers[number]
        turn = next(self._pages if _PAGE.match(head) else self._others)
        return list(workers.values())[turn % len(workers)] if workers else None


def _head(connection: socket.socket) -> bytes:
    """The start of the first request, which stays unread."""
    connection.settimeout(_SILENCE_SECONDS)
    for _ in range(_MOST_HEADER_POLLS):
        head = connection.recv(_HEAD_BYTES, socket.MSG_PEEK)
        if not head or b"\r\n\r\n" in head or len(head) == _HEAD_BYTES:
            break
        time.sleep(_HEADER_POLL_SECONDS)
    return head


def _work(site: Site, number: int, channel: socket.socket, listeners: list[socket.socket]) -> None:
    for listener in listeners:
        listener.close()
    threading.Thread(target=_end_with_parent, daemon=True).start()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is the parent's to answer
    asyncio.set_event_loop(asyncio.new_event_loop())
    server = web_server(site, number)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Panel has put its own handler there
    IOLoop.current().run_sync(lambda: _take_connections(server, channel))


async def _take_connections(server: HTTPServer, channel: socket.socket) -> None:
    """New pages wait in line, so that many visitors at once do not hold up the pages already built.

    Bokeh would discard those whose websockets came too late, and then build them again.
    """
    new_pages: asyncio.Queue[socket.socket] = asyncio.Queue()

    def answer(connection: socket.socket) -> None:
        try:
            server.handle_stream(IOStream(connection), connection.getpeername())
        except OSError:  # the visitor has left
            connection.close()

    def take() -> None:
        kind, descriptors, *_ = socket.recv_fds(channel, 1, 1)
        for descriptor in descriptors:
            (new_pages.put_nowait if kind == _NEW_PAGE else answer)(
                socket.socket(fileno=descriptor)
            )

    asyncio.get_running_loop().add_reader(channel, take)
    while True:
        answer(await new_pages.get())
        for _ in range(_PAUSES_BETWEEN_PAGES):
            await asyncio.sleep(_PAUSE_SECONDS)


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent
    parent.join()
    os._exit(0)
