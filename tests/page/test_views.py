"""Every tab on every kind of problem, without a browser: a result, or words that say why not."""

import logging

import numpy as np
import pytest
from bokeh.core.validation import check_integrity
from bokeh.document import Document
from bokeh.models import Legend

import core
from dashboard._jobs.jobs import Jobs
from dashboard._kit.chart import Chart, curve, dots
from dashboard._kit.live_plot import LivePlot, ScreenSize
from dashboard._shell.main_area import VIEWS, Tabs
from dashboard._state.case import Case
from dashboard._state.catalogue import EXAMPLES
from dashboard._state.own import own_source
from dashboard._state.race import Race
from dashboard._state.session import Session
from dashboard._tabs import PageState
from dashboard._tabs.boundary import compute as boundary
from dashboard._tabs.scaling import view as scaling
from dashboard._tabs.shared.chains import structure
from dashboard._tabs.shared.histories import history_chart
from dashboard._tabs.theorem import compute as theorem
from tests import oracle


def own(problem):
    return own_source("uploaded", "Mine", "", problem), {}


PROBLEMS = {
    "carts": (EXAMPLES["networked_carts"], {"stations": 2, "memory": 1}),
    "marginal": (EXAMPLES["unstable_pair"], {"rate": 3}),
    "singular L": (EXAMPLES["unstable_pair"], {"rate": 2}),
    "equation": (EXAMPLES["known_solution"], {}),
    "one mode": own(core.JumpSystem(-1, 0)),
    "zero": own(core.JumpSystem(0, 0, B=0, C=0)),
    "absorbing": own(core.JumpSystem(oracle.three_modes().A, [[-1, 1, 0], [0, 0, 0], [2, 0, -2]])),
    "other units": own(
        core.JumpSystem(1e-9 * oracle.three_modes().A, 1e-9 * oracle.three_modes().rates)
    ),
    "feedthrough": own(core.JumpSystem(-1, 0, B=1, C=1, D=1)),
    "discrete": (EXAMPLES["samuelson"], {}),
    "nilpotent": (EXAMPLES["deadbeat_pair"], {"switching": 0}),
    "periodic and marginal": (EXAMPLES["deadbeat_pair"], {"switching": 1, "gain": 1}),
    "Stein equation": own(core.CoupledStein([0.5, 1.2], [[0.2, 1], [0.3, 0.1]], 1)),
    "discrete zero": own(core.DiscreteJumpSystem(0, 1)),
}


@pytest.mark.parametrize("view", VIEWS.values(), ids=lambda view: view.key)
def test_no_view_fails_unexpectedly(view, caplog, monkeypatch):
    monkeypatch.setattr(boundary, "_MAP_SIDE", 4)
    monkeypatch.setattr(boundary, "_CURVE_POINTS", 5)
    monkeypatch.setattr(boundary, "_EXPONENT_POINTS", 2)
    monkeypatch.setattr(scaling, "_FIRST_BUDGET", 0.2)
    state = PageState(
        view=view.key,
        source=EXAMPLES["cycle"],
        time_limit=0.1,
        max_iterations=50,
        sweep="rate",
        versus="friction",
    )
    tabs = Tabs(Session(state, Jobs()))
    root = tabs.__panel__().get_root(Document())
    with caplog.at_level(logging.ERROR):
        for name, problem in PROBLEMS.items():
            state.choose(*problem)
            assert not caplog.records, (name, caplog.text)
            assert "Computing" not in tabs.verdict.text.html
        assert check_integrity(root.references()).error == []
        state.closed_loop = True
        for name in ("discrete", "zero", "equation", "one mode", "feedthrough"):
            state.choose(*PROBLEMS[name])
            assert not caplog.records, (name, caplog.text)


@pytest.mark.parametrize(
    ("name", "rate", "stable"),
    [
        ("stable_pair", 0.04, True),
        ("stable_pair", 0.042, False),
        ("unstable_pair", 1, False),
        ("unstable_pair", 2, False),
        ("unstable_pair", 3, False),
        ("unstable_pair", 3.001, True),
        ("resonant_pair", 22, False),
        ("resonant_pair", 22.2, True),
        ("cycle", 1, False),
        ("networked_carts", 1, True),
    ],
)
def test_the_five_statements_flip_together(name, rate, stable):
    case = Case(EXAMPLES[name], EXAMPLES[name].defaults | {"rate": rate})
    assert [finding.holds for finding in theorem.findings(case, lambda _: None)] == [stable] * 5


@pytest.mark.parametrize(
    ("example", "view", "reason"),
    [
        ("known_solution", "motion", "is an equation"),
        ("known_solution", "paths", "is an equation"),
        ("known_solution", "control", "is an equation"),
        ("samuelson", "boundary", "no parameter"),
    ],
)
def test_a_tab_with_nothing_to_show_is_one_sentence_until_it_has(example, view, reason):
    tabs = Tabs(Session(state := PageState(view=view, source=EXAMPLES[example]), Jobs()))
    (sentence,) = tabs._stage.objects
    assert reason in sentence.html
    state.choose(*own(core.JumpSystem(-1, 0, B=1, C=1)))
    assert not hasattr(tabs._stage.objects[0], "html")


def test_a_legend_names_only_what_is_drawn():
    plot = LivePlot(offer=print, screen=lambda: ScreenSize.DESK)

    def chart(points):
        return Chart([curve([0, 1], [0, 1], "line"), dots(points, points, "points")], "Title")

    plot.show(chart([]))
    legend = plot.__panel__().get_root(Document()).select_one({"type": Legend})
    for points, named in (([], ["line"]), ([0.5], ["line", "points"]), ([], ["line"])):
        plot.show(chart(points))
        assert [item.label.value for item in legend.items if item.visible] == named


def test_the_history_axis_ends_where_diverging_methods_leave_the_plot():
    lanes = Race.of(PageState(source=EXAMPLES["cycle"])).run(lambda _: None)
    options = history_chart(lanes).options
    in_sight = max(
        lane.history.iteration[lane.history.residual <= 1e3 * lane.history.residual[0]].max()
        for lane in lanes
    )
    longest = max(lane.history.iteration[-1] for lane in lanes)
    assert in_sight <= options["xlim"][1] < 1.1 * in_sight < longest


@pytest.mark.parametrize(("N", "is_ring", "is_graph"), [(4, 0, 1), (5, 0, 0), (10, 1, 1)])
def test_a_chain_is_a_graph_while_few_arrows_cross(N, is_ring, is_graph):
    jumps = np.roll(np.eye(N), 1, axis=1) if is_ring else np.ones((N, N))
    system = core.JumpSystem(-np.ones((N, 1, 1)), jumps - np.diag(jumps.sum(axis=1)))
    chart = structure(PageState(source=own(system)[0]).case)
    assert chart.options["title"].startswith("Modes and") == is_graph
