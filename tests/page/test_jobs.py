import queue
import threading
import time

import pytest

import core
from core._interrupt import checkpoint
from dashboard._jobs import scheduler as turns
from dashboard._jobs.jobs import Jobs


class Screen(list):
    def dim(self):
        self.append("dimmed")

    def explain(self, message):
        self.append(message)


class Loop(queue.Queue):
    """Stands in for the event loop."""

    def run_until(self, condition):
        while not condition():
            self.get(timeout=30)()


def endless(ended):
    def work(publish):
        try:
            while not ended.wait(0.005):
                checkpoint()
        finally:
            ended.set()

    return work


@pytest.fixture
def page():
    loop, screen = Loop(), Screen()
    jobs = Jobs(loop.put)
    jobs.page_ready.set()
    yield loop, screen, jobs, jobs.task("test", screen)
    jobs.close()


def test_the_latest_request_wins_and_old_results_are_dimmed(page):
    loop, screen, jobs, task = page
    task.start(endless(ended := threading.Event()), screen.append)
    loop.run_until(lambda: "dimmed" in screen)
    assert jobs.busy_with == ["test"]
    task.start(lambda _: "new", screen.append)
    loop.run_until(lambda: "new" in screen)
    assert ended.is_set()
    assert set(screen) == {"dimmed", "new"}


def test_a_slow_task_holds_back_no_other(page):
    loop, screen, jobs, task = page
    task.start(endless(ended := threading.Event()), screen.append)
    jobs.task("quick").start(lambda _: "quick", screen.append)
    loop.run_until(lambda: "quick" in screen)
    assert not ended.is_set()
    jobs.close()
    assert ended.wait(30)


def test_a_worker_that_waits_for_a_lock_leaves_its_turn_to_others():
    lock, order = threading.Lock(), queue.Queue()

    def wait():
        with turns.taking_turns(lambda: False):
            order.put("waiting")
            with turns.holding(lock):
                order.put("through")

    with lock:
        threading.Thread(target=wait, daemon=True).start()
        assert order.get(timeout=30) == "waiting"
        for _ in range(3000):
            if turns._quick._queue:
                time.sleep(0.01)
        assert not turns._quick._queue and order.empty()
    assert order.get(timeout=30) == "through"


def test_stopped_work_can_be_resumed(page):
    loop, screen, jobs, task = page
    go = threading.Event()

    def work(publish):
        while not go.wait(0.005):
            checkpoint()
        checkpoint()
        return "done"

    task.start(work, screen.append)
    jobs.stop()
    loop.run_until(lambda: "dimmed" in screen)
    assert jobs.stopped
    go.set()
    jobs.resume()
    loop.run_until(lambda: "done" in screen)
    assert not jobs.stopped


def test_errors_become_words(page):
    loop, screen, _, task = page
    task.start(lambda _: core.JumpSystem(-1, 5), screen.append)
    loop.run_until(lambda: any("must sum to zero" in line for line in screen))
    task.start(lambda _: 1 / 0, screen.append)
    loop.run_until(lambda: any("could not be computed" in line for line in screen))
    assert not any("Traceback" in line for line in screen)


def test_work_stops_when_nobody_is_watching(page):
    _, screen, jobs, task = page
    task.start(endless(ended := threading.Event()), screen.append)
    jobs.is_watched = lambda: False
    assert ended.wait(30)


def test_a_page_that_is_slow_to_load_gets_its_results_afterwards(page, monkeypatch):
    loop, screen, jobs, task = page
    monkeypatch.setattr("dashboard._jobs.jobs._SLOW_PAGE_LOAD", 0.01)
    jobs.page_ready.clear()
    task.start(lambda _: "done", screen.append)
    with pytest.raises(queue.Empty):
        loop.get(timeout=0.3)
    jobs.page_ready.set()
    loop.run_until(lambda: "done" in screen)


def test_only_two_pages_compute_large_problems_at_once():
    pages, started = [Jobs(lambda draw: None) for _ in range(3)], queue.Queue()
    for jobs in pages:
        jobs.large = True
        jobs.task("large").start(
            lambda _, jobs=jobs: started.put(jobs) or endless(threading.Event())(_), print
        )
    first, _ = started.get(timeout=30), started.get(timeout=30)
    with pytest.raises(queue.Empty):
        started.get(timeout=0.3)
    first.close()
    assert started.get(timeout=30) in pages
    for jobs in pages:
        jobs.close()
