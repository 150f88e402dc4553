"""One process's web server. It is given its connections, and opens no port for visitors."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import panel as pn
from bokeh.application.handlers import Handler
from bokeh.util.token import get_token_payload
from tornado.httpserver import HTTPServer

from dashboard._compat import upload_room
from dashboard._compat.hosts import application_of, is_loopback, refuse_other_hosts
from dashboard._jobs.scheduler import share_large_pages
from dashboard._jobs.workers import keep_a_spare
from dashboard._shell.page import served_page
from dashboard._state.course import course_of
from dashboard._state.lessons import LESSONS
from dashboard._state.source import Script
from dashboard._tabs import PageState


@dataclass(frozen=True)
class Site:
    script: Script | None
    lessons: Mapping[str, bytes]  # the files of a course
    address: str
    port: int
    processes: int

    @property
    def origins(self) -> list[str]:
        # A class reaches the machine under names that we cannot know. On loopback, though, no
        # other site that the browser has open may connect.
        if not is_loopback(self.address):
            return ["*"]
        return [f"{host}:{self.port}" for host in {"localhost", "127.0.0.1", self.address}]


def web_server(site: Site, number: int = 0) -> HTTPServer:
    """The server of the process of that `number`, on the current event loop."""
    upload_room.QUOTA.size = upload_room.SERVER_BYTES // site.processes
    share_large_pages(site.processes)
    course = course_of(site.lessons, PageState()) or LESSONS
    if site.script:
        keep_a_spare()
    server = pn.serve(
        {"/": lambda: served_page(site.script, course)},
        address="127.0.0.1",
        port=0,
        websocket_origin=site.origins,
        title="mjls-lab",
        show=False,
        start=False,
        verbose=False,
    )
    server.unlisten()  # Panel makes no server without a port of its own
    application = application_of(server)
    application.applications["/"].application.add(_Stamp(number))
    if is_loopback(site.address):
        refuse_other_hosts(application, site.address)
    server.start()
    return HTTPServer(application)


def builder_of(token: str) -> int | None:
    """The number of the process that built the page with this token."""
    try:
        return int(get_token_payload(token)["process"])
    except Exception:  # anyone may send anything, and Bokeh will refuse it
        return None


class _Stamp(Handler):
    """Writes the process's number into each page's token."""

    def __init__(self, number: int) -> None:
        super().__init__()
        self._number = number

    def modify_document(self, doc: Any) -> None:
        pass

    def process_request(self, request: Any) -> dict[str, Any]:
        return {"process": self._number}
