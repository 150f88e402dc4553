"""A server on loopback answers only under this machine's names.

A site can point its own name at 127.0.0.1. Its Origin then equals the Host, which Panel accepts.
"""

import gc
import ipaddress
import re
from functools import cache
from typing import Any

from bokeh.server.server import BaseServer
from bokeh.settings import settings
from tornado.web import RequestHandler

REFUSAL = "This server is for its own machine only. Open it as localhost."


def is_loopback(address: str | None) -> bool:
    try:
        return ipaddress.ip_address(address or "").is_loopback
    except ValueError:
        return address == "localhost"


def application_of(server: Any) -> Any:
    return server._tornado


def refuse_other_hosts(application: Any, address: str) -> re.Pattern[str]:
    """Returns what is refused. The name of an allowed origin, such as a proxy's, is not."""
    origins = settings.allowed_ws_origin() or application.websocket_origins
    names = {"localhost", "127.0.0.1", "[::1]", address}
    names |= {re.sub(r":\d+$", "", origin).lower() for origin in origins}
    known = "|".join(re.escape(name).replace(r"\*", ".*") for name in names)
    others = re.compile(f"(?!(?:{known})$).*$")
    application.add_handlers(others.pattern, [(".*", _Refusal)])
    return others


def admits(document: Any) -> bool:
    """For `panel serve`, which runs none of our code before its first request has a session."""
    request = getattr(document.session_context, "request", None)
    host = getattr(request, "host_name", None)
    return host is None or not any(others.match(host) for others in _guard_running_servers())


@cache
def _guard_running_servers() -> list[re.Pattern[str]]:
    # Nothing leads from a session to its server.
    servers = [found for found in gc.get_objects() if issubclass(type(found), BaseServer)]
    return [
        refuse_other_hosts(application_of(server), server.address)
        for server in servers
        if is_loopback(server.address)
    ]


class _Refusal(RequestHandler):
    def prepare(self) -> None:
        self.set_status(403)
        self.finish(REFUSAL)
