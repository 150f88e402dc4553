import os
import signal

import pytest

from tests.browser import harness


@pytest.fixture(scope="session")
def browser():
    if not harness.find_chromium():
        reason = "No Chromium on the PATH; install it, or name it in $CHROMIUM"
        pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)
    with harness.chromium() as browser:
        yield browser


@pytest.fixture(scope="session")
def server(browser):
    with harness.panel_serve("dashboard/app.py") as server:
        yield server


@pytest.fixture
def visitor(browser, server):
    """Every test also shows that neither the browser nor the server had a fault."""
    logged = len(server.log())
    visitor = harness.Visitor(browser, server.url)
    yield visitor
    visitor.page.close()
    assert visitor.faults == []
    log = server.log()[logged:]
    # Tracebacks and warnings name our files. Panel's own, about closed sockets, do not.
    assert str(harness.ROOT / "dashboard") not in log, log
    assert "Callback failed" not in log, log


@pytest.fixture(scope="session", autouse=True)
def _servers_hear_ctrl_c():
    """A shell's background job ignores SIGINT, and the servers would inherit that."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)
