import numpy as np
import pytest

import core
from core._files import limits
from dashboard._compat import upload_room
from dashboard._compat.transfer import FileInput
from dashboard._jobs.jobs import Jobs
from dashboard._state.catalogue import EXAMPLES
from dashboard._state.own import edited
from dashboard._state.session import Session
from dashboard._tabs import PageState
from dashboard._tabs.matrices import downloads as exports
from dashboard._tabs.matrices.reading import for_people
from tests import oracle
from tests.page.test_state import DENSE_EXAMPLES


@pytest.fixture
def session():
    return Session(PageState(), Jobs())


def test_a_question_leaves_the_problem_until_it_is_answered(session):
    before = session.state.case
    session.upload.offer("A = {-1, -2}; Pi = [-1 2; 1 -2];")
    assert (session.upload.latest.refusal.keyword, session.state.case) == ("transpose", before)
    assert "=" not in for_people(str(session.upload.latest.refusal))
    session.upload.choose(transpose=True)
    session.state.adjust(rate_scale=10)
    assert session.state.case.problem.rates.tolist() == [[-10, 10], [20, -20]]
    assert np.array_equal(session.state.case.equation("controllability").Y, np.ones((2, 1, 1)))


def test_an_upload_past_the_size_limit_is_refused(session):
    session.upload.offer("A = -1; Pi = zeros(5001);")
    assert "limit is 5000" in str(session.upload.latest.refusal)


def test_what_follows_an_edit():
    state = PageState(source=EXAMPLES["known_solution"])
    state.choose(edited(state.case, "Y", (1, 0, 3), 7.0))
    state.choose(edited(state.case, "gamma", (0, 1), 5.0))
    equation = state.case.problem
    assert (equation.Y[1, 3, 0], equation.gamma[0, 0], equation.solution) == (7, -5, None)
    assert state.source.original[0] is EXAMPLES["known_solution"]
    state.choose(EXAMPLES["cycle"])
    state.choose(edited(state.case, "initial", (0,), 0.5))
    assert state.case.problem.initial.tolist() == [0.5, 0.25, 0.25]


@pytest.mark.parametrize("name", DENSE_EXAMPLES)
def test_every_dense_example_downloads_with_its_results(name):
    case = PageState(source=EXAMPLES[name]).case
    results = core.read({"r.npz": exports.results_file(case, ".npz")}).results
    solutions = results.keys() & {"X", "observability_gramian"}
    assert len(solutions) == (results["verdict"] == "stable")
    for name in solutions:
        assert oracle.residual(case.equation("observability"), results[name]) < 1e-10


def test_the_server_enforces_the_upload_limit():
    outcomes = []
    widget = FileInput(outcomes.append, outcomes.append)
    for chunks in (limits.MAX_BYTES // limits.MB + 5, 2):
        for chunk in range(chunks):
            widget._handle_msg(
                {"status": "upload_event", "name": "a", "chunk": chunk, "data": bytes(limits.MB)}
            )
        widget._handle_msg({"status": "finished"})
    assert "at most" in outcomes[0]
    assert len(outcomes[1]["a"]) == 2 * limits.MB


@pytest.fixture
def room(monkeypatch):
    monkeypatch.setattr(upload_room, "QUOTA", room := upload_room.Quota(5 * limits.MB))
    return room


def send(widget, megabytes):
    for chunk in range(megabytes):
        widget._handle_msg(
            {"status": "upload_event", "name": "a", "chunk": chunk, "data": bytes(limits.MB)}
        )


@pytest.mark.parametrize("ending", ["finished", "error", "initializing"])
def test_uploads_in_flight_share_the_room(room, ending):
    outcomes = []
    first, second = (FileInput(outcomes.append, outcomes.append) for _ in range(2))
    send(first, 3)
    send(second, 3)
    second._handle_msg({"status": "finished"})
    assert "no room" in outcomes[0]
    first._handle_msg({"status": ending})
    assert room.taken == 0
    send(second, 3)
    second._handle_msg({"status": "finished"})
    assert len(outcomes[-1]["a"]) == 3 * limits.MB


def test_kept_files_count_as_unpacked_until_they_are_replaced_or_their_page_closes(room):
    small = "A = {-1, -2}; Pi = [-1 1; 1 -1];"
    large = {"large.m": f"{small} B = ones(1, 700); C = ones(600, 1); D = ones(600, 700);".encode()}
    first, second = Session(PageState(), Jobs()), Session(PageState(), Jobs())
    first.upload.offer(large)
    assert room.taken == pytest.approx(600 * 700 * 8, rel=0.05)
    before = second.state.case
    second.upload.offer(large)
    assert "no room" in str(second.upload.latest.refusal) and second.state.case is before
    first.upload.offer(small)
    second.upload.offer(large)
    assert second.upload.latest.refusal is None
    first.jobs.close()
    second.jobs.close()
    assert room.taken == 0
