import json
import re
import sys

import numpy as np
import psutil
import pytest
from playwright.sync_api import expect

from tests.browser import harness

STABLE = "Mean-square stable: the rightmost eigenvalue of L+Π is −0.100."
SMALL = "stations=2&memory=2"
KEEP_SOCKET = """window.WebSocket = class extends WebSocket {
  constructor(...given) { super(...given); window.socket = this }
}"""


def upload(visitor, n):
    A = np.random.default_rng(0).normal(size=(2, n, n)) / n - 3 * np.eye(n)
    text = json.dumps({"A": A.tolist(), "rates": [[-1, 1], [2, -2]]})
    file = {"name": "mine.json", "mimeType": "application/json", "buffer": text.encode()}
    visitor.page.locator("input[type=file]").first.set_input_files(file)
    visitor.sees("Read from mine.json")


def test_a_restart_brings_the_page_back_with_the_move_made_meanwhile(browser):
    port = harness.free_port()
    command = [harness.COMMAND, "--no-browser", "--port", str(port)]
    with harness.running(command, port) as server:
        visitor = harness.Visitor(browser, server.url).open(SMALL, path="/")
        expect(visitor.verdict).to_contain_text(STABLE)
    expect(visitor.page.get_by_role("alert")).to_contain_text("Out of date: the connection")
    visitor.press("R, friction", "ArrowLeft", 12)
    expect(visitor.verdict).not_to_contain_text("stable")
    with harness.running(command, port):
        expect(visitor.verdict).to_contain_text("Not mean-square stable")
        expect(visitor.page).to_have_url(re.compile(rf"{SMALL}&friction=-0\.5$"))
        visitor.page.close()
    assert [fault for fault in visitor.faults if "outside" in fault] == []


def test_a_silent_connection_is_replaced_and_small_matrices_stay(visitor):
    visitor.page.add_init_script(KEEP_SOCKET)
    upload(visitor.open(SMALL), n=11)
    visitor.press("damping", "ArrowRight")
    expect(visitor.page).to_have_url(re.compile(r"matrices=1\.[\w-]{3000,}&damping="))
    expect(visitor.verdict).to_contain_text("rightmost")
    address = visitor.page.url
    visitor.page.evaluate("void (socket.send = socket.onmessage = () => {})")
    expect(visitor.verdict).to_contain_text("Out of date: the server is not answering")
    visitor.sees("Read from the page's address")
    expect(visitor.verdict).to_contain_text("Mean-square stable")
    assert visitor.page.url == address

    # A second loss so soon needs two answers from the server, where a first needs one.
    probes = []
    visitor.page.on("request", lambda request: probes.append(request.method == "HEAD"))
    with visitor.page.expect_event("framenavigated"):
        visitor.page.evaluate("socket.close()")
    assert sum(probes) == 2
    visitor.faults[:] = [fault for fault in visitor.faults if "not connected" not in fault]


@pytest.mark.skipif(sys.platform == "win32", reason="suspends a process")
def test_a_busy_server_causes_no_reload(visitor, server):
    visitor.open(SMALL).page.evaluate("window.isTheSamePage = true")
    (process := psutil.Process(server.pid)).suspend()
    try:
        expect(visitor.verdict).to_contain_text("Out of date")
        visitor.page.wait_for_timeout(4000)
    finally:
        process.resume()
    expect(visitor.verdict).to_contain_text(STABLE)
    visitor.press("R, friction", "ArrowRight", 2)
    expect(visitor.verdict).to_contain_text("−0.200")
    assert visitor.page.evaluate("window.isTheSamePage")


def test_large_matrices_are_not_left_without_asking(visitor):
    visitor.page.add_init_script(KEEP_SOCKET)
    upload(visitor.open(SMALL), n=16)
    visitor.press("damping", "ArrowRight")
    expect(visitor.page).not_to_have_url(re.compile("stations|matrices="))
    visitor.page.once("dialog", lambda dialog: dialog.dismiss())
    with visitor.page.expect_event("dialog") as asked:
        visitor.page.evaluate("setTimeout(() => location.reload())")
    assert asked.value.type == "beforeunload"

    visitor.page.evaluate("socket.close()")
    visitor.sees("The server is back, but the page will not reload by itself")
    visitor.page.wait_for_timeout(1500)
    assert visitor.page.evaluate("socket.readyState === WebSocket.CLOSED")
    visitor.page.get_by_role("button", name="Reload without them").click()
    expect(visitor.verdict).to_contain_text(STABLE)
    visitor.faults[:] = [fault for fault in visitor.faults if "not connected" not in fault]
