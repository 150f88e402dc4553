import os
import signal

import pytest

from tests.browser import harness

# A profile's tabs share their compiled scripts, and none lives long enough to repay optimising.
_FOR_BRIEF_PAGES = ("--process-per-site", "--js-flags=--no-maglev --no-turbofan")


@pytest.fixture(scope="session")
def browser():
    if not harness.find_chromium():
        reason = "No Chromium on the PATH; install it, or name it in $CHROMIUM"
        pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)
    with harness.chromium(*_FOR_BRIEF_PAGES) as browser:
        yield browser


@pytest.fixture(scope="session")
def server(browser):
    with harness.panel_serve("dashboard/app.py") as server:
        yield server


@pytest.fixture(scope="session")
def profile(browser, server):
    """Its cache, and a tab that stays open, spare each page the compiling of its scripts."""
    profile = browser.new_context()
    profile.new_page().goto(f"{server.url}/static/extensions/panel/images/favicon.ico")
    return profile


@pytest.fixture
def visitor(profile, server):
    """Every test also shows that neither the browser nor the server had a fault."""
    logged = len(server.log())
    visitor = harness.Visitor(profile, server.url)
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
