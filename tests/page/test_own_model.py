"""A visitor's script or function, treated as an example."""

import json
from urllib.parse import parse_qsl

import numpy as np
import pytest

import core
from dashboard._jobs.jobs import Jobs
from dashboard._kit.knob import Knob
from dashboard._shell.address import apply_query, leaves_out_matrices, query_of, state_from
from dashboard._shell.command import main
from dashboard._shell.lesson_template import lesson_file
from dashboard._state.course import course_of, lesson_files
from dashboard._state.model import function_source
from dashboard._state.session import Session
from dashboard._tabs import PageState
from dashboard._tabs.boundary.compute import Study
from dashboard._tabs.shared.scripts import problem_lines, with_imports
from tests import oracle
from tests.browser.harness import ROOT
from tests.files.helpers import assert_same
from tests.files.test_family import LOSSES

LESSON = (ROOT / "lessons" / "1-lost-packets.m").read_text(encoding="utf-8")
# As the first release with parameters wrote it: two formulas for stay_probabilities.py.
SECOND_VERSION = (
    "2.eNpFjt0KwjAMRl_lI94o1LEyBH_wYq_grRPpamcDox22KGPs3c3wwot8CSfkkIk67l2i40Qpm_E-vGJrWu45s0vFMNKRVq"
    "iRPpyt5_BEfVnrjcKT3y6gHcE5IX8ibHRdx5ZdEGDCA9k7WG-CdQmxw2KX-6IJQ1kqDFrjjLI4VEpyL9Tzgj3_eLVT0EW5aw"
    "LNiqyPbH9fvkxeBrqKBnoreVqa6KRupKiW5fS3zTTPX6_BRtU"
)


def losses(p=0.2, q=0.3, k=1.0):
    F, Bu = np.array([[1.1, 0.2], [0, 0.9]]), np.array([[0], [1]])
    A = [F - Bu @ (k * np.array([[0.9, 0.8]])), F]
    return core.DiscreteJumpSystem(A, [[1 - p, p], [1 - q, q]], control=Bu)


def opened(files):
    (session := Session(PageState(), Jobs())).upload.offer(files)
    return session


def by_its_link(state):
    return state_from(dict(parse_qsl(query_of(state)[1:])))


def test_parameters_move_the_problem_and_a_bad_value_keeps_the_last_good_one():
    state = opened(LOSSES).state
    assert [knob.more for knob in state.source.knobs] == [False] * 3 + [True] * 2
    state.adjust(**{"model.q": 0.9})
    assert_same(state.case.problem, losses(q=0.9))
    state.set_range("model.p", 0, 2)
    state.adjust(**{"model.p": 1.5})
    assert_same(state.case.problem, losses(q=0.9))
    assert "negative" in state.complaints["model.p"] and "q = 0.9" in state.message


def test_a_map_has_gaps_where_the_script_gives_no_system():
    state = opened(LOSSES).state
    state.set_range("model.p", 0, 2)
    p, q, *_ = state.source.knobs
    found = Study.of(state.case, [p, q]).map(lambda _: None)
    ps, qs = map(np.array, found.axes)
    assert np.isnan(found.abscissas[ps > 1]).all()
    np.testing.assert_allclose(found.abscissas[ps <= 1], core.sweep(losses, ps[ps <= 1], qs))
    crossings = Study.of(state.case, [q]).curve(lambda _: None).crossings
    assert crossings == pytest.approx([0.823287], abs=5e-7)


def test_the_pages_limits_hold_at_every_value():
    state = opened("m = 3; A = {-1, -2}; Q = [-1 1; 1 -1]; B = ones(1, m);").state
    state.set_range("model.m", 1, 10_000)
    state.adjust(**{"model.m": 6000})
    assert "limit" in state.message and state.case.signals == 3


def test_the_link_and_the_script_repeat_it_whatever_its_parameters_are_called():
    text = "tol = 1; view = 2; lambda = 3; A = {-tol, view}; Q = [-1 1; lambda -lambda];"
    state = opened(text).state
    state.set_range("model.view", 0, 7)
    state.adjust(**{"model.tol": 0.5, "model.view": 6.0, "model.lambda": 4.0})
    state.param.update(tol=1e-5, view="chain")
    expected = core.JumpSystem([-0.5, 6], [[-1, 1], [4, -4]])
    assert_same((again := by_its_link(state)).case.problem, expected)
    assert (again.tol, again.view, again.source.knobs) == (1e-5, "chain", state.source.knobs)
    exec(with_imports(problem_lines(state.case)), names := {})
    assert_same(names["problem"], expected)
    assert names["family"](tol=2).A[0] == -2


def test_a_link_of_the_second_version_opens_at_once_and_in_the_background():
    query = {"matrices": SECOND_VERSION, "p11": "0.5"}
    session = Session(PageState(), Jobs())
    apply_query(session.state, query, upload=session.upload)
    for state in (state_from(query), session.state):
        expected = core.DiscreteJumpSystem([0.35, 1.05], [[0.93, 1 - 0.93], [0.5, 0.5]])
        assert_same(state.case.problem, expected)
        assert not state.message


def test_a_script_too_long_for_a_link_leaves_its_matrices_there():
    state = opened(f"{LOSSES}% {np.random.default_rng(0).bytes(5000).hex()}").state
    state.adjust(**{"model.q": 0.9})
    assert_same(by_its_link(state).case.problem, losses(q=0.9))
    assert leaves_out_matrices(state)


def test_an_edit_keeps_the_sliders_unless_it_sets_them():
    session = opened({"loop.m": LOSSES.encode()})
    session.state.set_range("model.k", 0, 5)
    session.state.adjust(**{"model.p": 0.5, "model.q": 0.5, "model.k": 4.0})
    session.upload.offer_text(LOSSES + "A = {F;")
    assert session.upload.latest.refusal and session.upload.text.endswith("{F;")
    session.upload.offer_text(LOSSES.replace("p = 0.2", "p = 0.1"))
    assert_same(session.state.case.problem, losses(0.1, 0.5, 4))
    assert session.upload.latest.origin == "loop.m"


def test_a_function_gets_sliders_as_a_script_does():
    def model(a=-1, states=2, flipped=False, *, name="x"):
        return core.JumpSystem(
            [np.eye(states) / a, (flipped - 0.5) * np.eye(states)], np.zeros((2, 2))
        )

    state = state_from({"states": "3", "flipped": "true"}, function_source(model, {"a": (-2.0, 2)}))
    assert_same(state.case.problem, model(states=3, flipped=True))
    assert [type(knob.default) for knob in state.source.knobs[:3]] == [float, int, bool]
    state = state_from({}, function_source(lambda a=1.0: core.JumpSystem(1 / a, 0), {}))
    state.adjust(**{"model.a": 0.0})
    assert "ZeroDivisionError" in state.message
    for function, ranges in [(lambda a: a, {}), (model, {"b": (0, 1)}), (model, {"a": (1, 0)})]:
        with pytest.raises(core.InputError):
            function_source(function, ranges)


@pytest.mark.parametrize(
    ("default", "low", "high"),
    [(0.5, 0, 1), (0.5, -0.37, 12.9), (1.0, 1e-6, 1e4), (1.0, 1, 1.0001), (3, 1, 10), (3, 2, 997)],
)
def test_a_range_gets_a_few_dozen_rising_stops(default, low, high):
    stops = Knob("", "", "", default).between(low, high).stops
    assert (stops[0], stops[-1]) == (low, high) and 10 <= len(stops) <= 42
    assert np.diff(stops).min() > 0 and {*map(type, stops)} == {type(default)}


def test_the_shipped_lessons_show_their_answers_where_the_verdict_has_turned():
    course = course_of(lesson_files(ROOT / "lessons"), PageState())
    assert len(course) == 3
    for name, lesson in course.items():
        state = state_from({"lesson": name}, course=course)
        at_first = core.margin(state.case.problem) < 0
        assert not lesson.is_answered(state)
        for stop in filter(lesson.settles, lesson.source.knob(lesson.knob).stops):
            state.adjust(**{lesson.knob: stop})
            problem = state.case.problem
            kronecker = oracle.stein_kronecker if problem.discrete else oracle.kronecker
            chain = problem.probabilities if problem.discrete else problem.rates
            leading = np.linalg.eigvals(kronecker(problem.A.mT, chain)).real.max()
            assert lesson.is_answered(state) and (leading < problem.discrete) != at_first


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("slider: q", "slider: r", "line 4: The slider must be one of p, q, k"),
        ("view: boundary", "view: map", "line 5: The view must be one of"),
        ("view: boundary", "veiw: boundary", "line 5: There is no key “veiw”"),
        ("versus=p", "p=7", "line 6: “p” is not valid: p must be a number from 0 to 1"),
        ("view: boundary", "read layout: lag", "line 5 asks: layout must be one of"),
        ("[0.8233, 1]", "", "line 7: End the answer with the range"),
        ("[0.8233, 1]", "[2, 3]", "line 7: The answer cannot show"),
        ("% question", "% note", "line 1: A lesson's opening comments need “question"),
        ("1-q q]", "1-q r]", "line 15"),
    ],
)
def test_a_mistake_in_a_lesson_names_its_file_and_line(old, new, words):
    with pytest.raises(core.InputError, match=rf"^a\.m.*{words}"):
        course_of({"a.m": LESSON.replace(old, new).encode()}, PageState())


def test_an_upload_with_a_faulty_header_still_opens():
    session = opened(LESSON.replace("slider: q", "slider: r"))
    assert "line 4" in session.upload.opened.notes[0] and not session.state.lesson


@pytest.mark.parametrize("files", [None, LOSSES, LESSON])
def test_the_current_model_downloads_as_a_lesson_that_opens(files):
    state = opened(files).state if files else state_from({"example": "cycle", "gain": "2"})
    state.view = "chain"
    state.adjust(**{"model.k": 0.5} if files else {})
    name, data = lesson_file(state)
    again = opened({name: data}).state
    assert again.taught and again.view == "chain"
    assert_same(again.case.problem, state.case.problem)
    assert (again.taught.title == "Bursts on a lossy link") == (files is LESSON)
    assert by_its_link(again).taught.question == again.taught.question


def test_the_report(tmp_path, capsys):
    (path := tmp_path / "a.m").write_text("a = -2; A = {a, a}; Q = [-1 1; 1 -1]; E = 3; C = 1;")
    main([str(path), "--json", "--state", "a=-0.5", "--read", "B=E"])
    found = json.loads(capsys.readouterr().out)
    assert (found["verdict"], found["parameters"]) == ("stable", {"a": -0.5, "E": 3, "C": 1})
    assert (found["abscissa"], found["h2_norm"]) == pytest.approx((-1, 3))  # 2a, |b·c| / √(−2a)
    main([str(path), "--report"])
    printed = capsys.readouterr().out
    assert printed.startswith("Mean-square stable") and "−4.00" in printed and "Note: " in printed
    with pytest.raises(SystemExit, match="The file has these: a"):
        main([str(path), "--report", "--state", "b=1"])
