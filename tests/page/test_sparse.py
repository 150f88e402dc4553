"""The cooled plate and uploaded sparse systems, on every tab."""

import numpy as np
import pytest

import core
from dashboard._jobs.jobs import Jobs
from dashboard._kit.live_plot import LivePlot
from dashboard._shell.address import query_of, state_from
from dashboard._shell.main_area import VIEWS, Tabs
from dashboard._state.race import Race
from dashboard._state.session import Session
from dashboard._tabs import PageState
from dashboard._tabs.matrices.downloads import results_file
from dashboard._tabs.overview import low_rank
from dashboard._tabs.scaling.compute import Timings, overtaking
from dashboard._tabs.solvers.script import script
from tests.files.helpers import mat
from tests.files.test_sparse import parts


def plate(**settings):
    return state_from({"example": "cooled_plate", "cells": "5"} | settings)


@pytest.mark.parametrize("view", sorted(VIEWS.keys() - {"scaling", "boundary"}))
def test_a_tab_serves_the_plate_or_says_why_not(view, caplog):
    tabs = Tabs(Session(state := plate(view=view), Jobs()))
    shown = tabs.views[view]
    if shown.can_serve:
        plots = [part for part in shown.displays if isinstance(part, LivePlot)]
        assert [plot.message for plot in plots if not plot.chart] == []
    else:
        assert "dense" in tabs._stage.objects[0].html
        state.choose(state.sources["cycle"])
        assert shown.can_serve and any(getattr(part, "chart", True) for part in shown.displays)
    assert not caplog.records


def test_the_picture_is_the_dense_gramians_diagonal_and_all_methods_race():
    state = plate()
    assert query_of(state) == "?example=cooled_plate&cells=5"
    expected = core.gramian(state.case.problem.to_dense(), "controllability").sum(axis=0).diagonal()
    chart = low_rank.diagonal_chart(
        state.case, *low_rank.shown_matrix(state.case, state.gramian, 0)
    )
    np.testing.assert_allclose(chart.layers[0].columns["image"][0].T.ravel(), expected, rtol=1e-6)
    lanes = Race.of(state).run(lambda _: None)
    assert [lane.method for lane in lanes if lane.status == "converged"][:2] == [
        "low-rank",
        "krylov",
    ]
    exec(script(Race.of(state)), names := {})
    assert names["result"].converged
    results = core.read({"a.npz": results_file(state.case, ".npz")}).results
    V, Y = results["controllability_gramian_V"], results["controllability_gramian_Y"]
    np.testing.assert_allclose((V @ Y @ V.T).sum(axis=0).diagonal(), expected, rtol=1e-6)


def test_the_lessons_count_of_eigenvalues():
    def count(X):
        values = np.linalg.eigvalsh(X.sum(axis=0))
        return (values > 1e-8 * values.max()).sum()

    coarse = count(core.gramian(core.examples.cooled_plate(10).to_dense(), "controllability"))
    fine = core.gramian(core.examples.cooled_plate(100), "controllability")
    assert coarse < count(fine.Y) < min(2 * coarse, 60)


@pytest.mark.parametrize(("n", "opens"), [(20_000, True), (50_000, False)])
def test_uploads_are_sparse_where_the_page_cannot_hold_them_dense(n, opens):
    (session := Session(PageState(), Jobs())).upload.offer(mat(**parts(n)))
    assert session.state.source.is_sparse == opens
    assert opens or "limit" in str(session.upload.latest.refusal)


def test_overtaking():
    seconds = {"low-rank": {25: 2, 64: 2, 144: 2, 900: 3}, "krylov": {25: 1, 64: 3, 144: 9}}
    assert "n = 64" in overtaking(Timings("n", seconds, {}, ""))
