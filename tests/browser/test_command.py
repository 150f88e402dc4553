import os
import socket
import subprocess
import sys

import pytest
from playwright.sync_api import expect

from tests.browser import harness
from tests.files.helpers import UPLOADS


def refusal(*arguments, cwd):
    run = subprocess.run(
        [harness.COMMAND, *arguments], capture_output=True, text=True, timeout=120, cwd=cwd
    )
    assert run.returncode == 1 and "Traceback" not in run.stderr
    return run.stderr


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
        assert f"port {port} is already in use" in refusal(
            "--port", port, "--no-browser", cwd=tmp_path
        )


def test_a_bad_file_gets_a_plain_message(tmp_path):
    assert "negative rate" in refusal(str(UPLOADS / "refuse_negative_rate.m"), cwd=tmp_path)
