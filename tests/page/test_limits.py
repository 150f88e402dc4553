"""What one visitor's files and links can cost the others, and what they can put into files."""

import csv
import io
import threading
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

import core
from dashboard._jobs import workers
from dashboard._jobs.jobs import Jobs
from dashboard._kit.tables import as_csv
from dashboard._state.feedback import Feedback
from dashboard._state.session import Session
from dashboard._tabs import PageState
from dashboard._tabs.control.exports import gains_file
from tests.page.test_packing import PAIR, link
from tests.page.test_state import opened

SMALL = "A1 = -1; A2 = -2; Q = [-1 1; 1 -1];"
SLOW = "x = cell2mat(cell(1e5, 1));" * 50


def worker_processes():
    return {p.pid for p in psutil.Process().children() if "worker_script" in "".join(p.cmdline())}


def test_a_slow_file_holds_up_nobody_and_ends_with_its_page():
    under_way, closed = threading.Event(), threading.Event()

    def slow_upload():
        with core.cancellable(lambda: under_way.set() or closed.is_set()):
            workers.in_a_worker("draft", SLOW, {})

    with ThreadPoolExecutor() as threads:
        slow = threads.submit(slow_upload)
        assert under_way.wait(30)
        assert workers.in_a_worker("draft", SMALL, {}).reading.problem.N == 2
        assert not slow.done()
        before = worker_processes()
        closed.set()
        assert isinstance(slow.exception(), core.Cancelled)
    assert len(before - worker_processes()) == 1


def test_the_limit_on_time_and_a_worker_that_dies(monkeypatch):
    upload = Session(PageState(), Jobs()).upload
    with monkeypatch.context() as patch:
        patch.setattr(workers, "SECONDS", 0.2)
        upload.offer(SLOW)
    assert "limit of 0.2 seconds" in str(upload.latest.refusal)
    for pid in worker_processes():
        psutil.Process(pid).kill()
        psutil.Process(pid).wait()
    upload.offer(SMALL)
    assert upload.latest.source


def test_inputs_and_outputs_count_towards_the_size():
    upload = Session(PageState(), Jobs()).upload
    upload.offer(SMALL + "B = ones(1, 6000);")
    assert "6000 inputs or outputs" in str(upload.latest.refusal).replace("\u202f", "")
    wide = PAIR | {"B": [[1] * 50_000], "C": [[1]] * 50_000, "D": 0}
    assert "inputs or outputs" in opened(f"matrices={link(parts=wide)}").message


def cells_of(data):
    return list(csv.reader(io.StringIO(data.decode("utf-8-sig"))))


def test_a_users_words_stay_words():
    text = link(parts=PAIR | {"B": -1}, states=["=1+1"], modes=["@SUM(A1:A9)", "a\x01b"])
    head, first, second = cells_of(
        gains_file(opened(f"matrices={text}").case.under(Feedback()), ".csv")
    )
    assert (head[2], first[0], second[0]) == ("'=1+1", "'@SUM(A1:A9)", "a\ufffdb")
    assert float(first[2]) < 0


@pytest.mark.parametrize(
    ("cell", "written"),
    [(-1.5, "-1.5"), ("-2e-3", "-2e-3"), ("-1+A1", "'-1+A1"), (" +x", "' +x"), ("a;=b", "a;'=b")],
)
def test_only_what_could_be_a_formula_is_marked(cell, written):
    assert cells_of(as_csv([[cell]])) == [[written]]
