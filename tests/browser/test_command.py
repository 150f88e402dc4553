import os
import signal
import socket
import subprocess
import sys
import time

import psutil
import pytest
from playwright.sync_api import expect
from tornado.httpclient import HTTPClientError

from dashboard._compat.hosts import REFUSAL
from dashboard._shell import processes
from dashboard._shell.command import main
from dashboard._shell.server import builder_of
from tests.browser import harness
from tests.browser.wire import document_of, opened, page_of, run
from tests.files.helpers import UPLOADS

several = pytest.mark.skipif(not processes.POSSIBLE, reason="the platform allows one process")


def refusal(*arguments):
    with pytest.raises(SystemExit) as ending:
        main(list(arguments))
    return ending.value.code


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in browser is a shell script")
def test_the_command_opens_a_file_at_its_root_address(browser, tmp_path):
    opener = tmp_path / "opener"
    opener.write_text(f'#!/bin/sh\necho "$1" > "{tmp_path}/opened"\n')
    opener.chmod(0o755)
    environment = os.environ | {"BROWSER": str(opener)}
    with harness.mjls_lab(str(UPLOADS / "system_v73.mat"), cwd=tmp_path, env=environment) as server:
        visitor = harness.Visitor(browser, server.url).open(path="/")
        expect(visitor.verdict).to_contain_text("−1.60")
        visitor.tab("Matrices")
        expect(visitor.page.get_by_label("A(1, 2)")).to_have_value("2")
        visitor.page.close()
    assert visitor.faults == []
    assert (tmp_path / "opened").read_text().strip() == f"{server.url}/"


def test_a_port_in_use_gets_a_plain_message(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        command = [harness.COMMAND, "--port", port, "--no-browser"]
        ending = subprocess.run(command, capture_output=True, text=True, timeout=120, cwd=tmp_path)
    assert ending.returncode == 1 and "Traceback" not in ending.stderr
    assert f"port {port} is already in use" in ending.stderr


def test_a_bad_file_gets_a_plain_message():
    assert "negative rate" in refusal(str(UPLOADS / "refuse_negative_rate.m"))


def test_a_bad_number_of_processes_gets_a_plain_message():
    assert "from 1 to 64, not 0" in refusal("--processes", "0")


async def check_hosts(url):
    own = url.split("/")[2]
    other = own.replace("localhost", "localhost.example")
    token, _ = await page_of(url, own)
    assert "friction" in await document_of(url, own, token)
    for attempt in (page_of(url, other), document_of(url, other, token)):
        with pytest.raises(HTTPClientError, match="403"):
            await attempt


def test_panel_serve_refuses_another_host_from_its_first_request():
    async def first_page(url):
        token, _ = await page_of(url, "made-up.example")
        return await document_of(url, url.split("/")[2], token)

    with harness.panel_serve(
        "dashboard/app.py", "--allow-websocket-origin=proxy.example"
    ) as server:
        assert REFUSAL in run(first_page(f"{server.url}/app"))
        assert "friction" in run(opened(f"{server.url}/app", "proxy.example"))
        run(check_hosts(f"{server.url}/app"))


@several
@pytest.mark.parametrize("ending", ["SIGINT", "SIGKILL"])
def test_processes_share_the_pages_build_each_once_and_end_together(ending):
    async def visit(url):
        host = url.split("/")[2]
        pages = [await page_of(url, host) for _ in range(2)]
        assert {builder_of(token) for token, _ in pages} == {0, 1}
        for token, roots in reversed(pages):
            document = await document_of(url, host, token)
            assert roots and all(root in document for root in roots)
        await check_hosts(url)

    with harness.mjls_lab("--no-browser", "--processes", "2") as server:
        run(visit(f"{server.url}/"))
        parent = psutil.Process(server.pid)
        family = [parent, *parent.children()]
        parent.send_signal(getattr(signal, ending))
        deadline = time.monotonic() + 60
        while any(map(is_alive, family)):
            assert time.monotonic() < deadline
            time.sleep(0.05)
        assert "Traceback" not in server.log()


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
