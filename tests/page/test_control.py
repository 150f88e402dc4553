"""The closed loop on the page, without a browser."""

import csv
import io

import numpy as np
import pytest

import core
from dashboard._jobs.jobs import Jobs
from dashboard._shell.address import query_of
from dashboard._shell.main_area import Tabs
from dashboard._state.feedback import Feedback
from dashboard._state.lessons import LESSONS
from dashboard._state.session import Session
from dashboard._tabs.boundary.compute import Study
from dashboard._tabs.control import compute, exports
from tests.page.test_state import opened

PLANT = "A = {[1 1; 0 1], [0 1; 2 0]}; B = [0; 1]; C = [1 0]; D = 2; Pi = [-1 1; 2 -2];"
WEIGHTS = "Q1 = diag([3 1]); Q2 = diag([1 0]); R = 0.5;"


def uploaded(text, query=""):
    state = opened(query)
    Session(state, Jobs()).upload.offer(text, stage=state.choose)
    return state


@pytest.mark.parametrize(
    ("text", "found"),
    [
        (WEIGHTS, {"Q": [np.diag([3, 1]), np.diag([1, 0])], "R": [[[0.5]]] * 2}),
        ("Q = 2*eye(2); R = eye(2);", {"Q": [2 * np.eye(2)] * 2}),
        ("Q = [1 2; 2 1]; R = 0; q = eye(2);", {}),
    ],
)
def test_only_what_can_be_a_weight_is_offered(text, found):
    np.testing.assert_equal(dict(core.read(PLANT + text).weights), found)


def test_a_chain_named_q_is_no_weight():
    assert not core.read("A = {[1 1; 0 1], eye(2)}; B = [0; 1]; Q = [.5 .5; .5 .5];").weights


@pytest.mark.parametrize("design", ["coupled", "alone", "worst", "coupled&sees=groups&groups=1,2"])
@pytest.mark.parametrize("text", [PLANT, PLANT + WEIGHTS])
def test_the_address_the_script_and_the_files_reproduce_the_gains(design, text):
    state = uploaded(text, f"closed_loop=true&input_weight=3&design={design}")
    K, closed_loop, _ = state.case.controller
    np.testing.assert_array_equal(opened(query_of(state)).case.controller.K, K)
    exec(exports.script(state.case), names := {})
    np.testing.assert_allclose(names["K"], K)
    np.testing.assert_allclose(names["problem"].C, closed_loop.C)
    saved = core.read({"gains.mat": exports.gains_file(state.case, ".mat")})
    np.testing.assert_array_equal(saved.results["K"], K)
    rows = list(csv.reader(io.StringIO(exports.gains_file(state.case, ".csv").decode())))
    np.testing.assert_array_equal(np.array(rows[1:], float)[:, 2:], K[:, 0])


def test_the_files_weights_count_until_they_are_switched_off():
    state, reading = uploaded(PLANT + WEIGHTS, "closed_loop=true"), core.read(PLANT + WEIGHTS)
    assert np.allclose(state.case.controller.K, core.lqr(reading.problem, **reading.weights).K)
    state.file_weights = False
    assert np.allclose(state.case.controller.K, core.lqr(reading.problem).K)


def test_the_verdict_follows_the_switch():
    state = opened("example=lossy_pendulum&burst=0.5")
    verdict = Tabs(Session(state, Jobs())).verdict.text
    assert "Not mean-square stable" in verdict.html
    state.closed_loop = True
    assert "Mean-square stable" in verdict.html and "closed loop" in verdict.html
    state.adjust(burst=0.55)
    assert "No controller can stabilise this" in verdict.html and "mode 2" in verdict.html
    state.teach("resonance")
    assert "Not mean-square stable" in verdict.html and not state.closed_loop


def test_a_new_problem_opens_the_loop_and_an_answer_needs_the_lessons_own():
    state, lesson = opened("lesson=stable-modes&rate=1"), LESSONS["stable-modes"]
    assert lesson.is_answered(state)
    state.closed_loop = True
    assert not lesson.is_answered(state)
    Session(state, Jobs()).upload.offer(PLANT)
    assert state.source.name == "uploaded" and not (state.closed_loop or state.case.feedback)


def test_the_map_of_controllers_ends_at_the_critical_burst():
    case = opened("example=lossy_pendulum&closed_loop=true").case
    knobs = (case.source.knob("burst"), case.source.knob("period"))
    stops = (0.1, 0.3, 0.5, 0.7), (0.05, 0.1, 0.2)
    found = Study(case.source, (("loss", 0.2),), knobs, stops, "controller", None).map(bool)
    critical = np.exp(-2 * np.array(stops[1]) * 9.81**0.5)
    np.testing.assert_array_equal(found.remedies == 1, np.array(stops[0])[:, None] > critical)
    assert set(found.remedies.flat) == {-1, 0, 1}


def test_a_detectors_loop_serves_every_tab_the_map_and_the_script(caplog):
    state = opened("lesson=hidden-mode&detector_error=0.01")
    assert state.taught.is_answered(state) and state.case.N == state.case.problem.N == 9
    tabs = Tabs(Session(state, Jobs()))
    assert "189.9" in (table := tabs.views["control"].summary.html) and "66.35" in table
    for state.view in ("overview", "chain", "model", "paths", "theorem", "matrices"):
        assert "Mean-square stable" in tabs.verdict.text.html
    exec(exports.script(state.case), names := {})
    np.testing.assert_allclose(names["K"], state.case.controller.K)
    state.adjust(detector_error=0.05)
    assert "proves nothing" in tabs.verdict.text.html and not caplog.records


def test_the_table_prices_each_design_by_what_the_others_optimise():
    state = opened("example=failing_damper&masses=3")
    loops = {
        design: compute.priced_loop(state.case, Feedback(design=design), Feedback())
        for design in ("coupled", "worst", "alone")
    }
    means = {x: np.einsum("i,ipp", loop.initial, core.gramian(loop)) for x, loop in loops.items()}
    assert min(means, key=means.get) == "coupled"
    assert means["coupled"] == pytest.approx(core.lqr(state.case.problem).cost)
    assert min(loops, key=lambda design: core.hinf_norm(loops[design])) == "worst"
