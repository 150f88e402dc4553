"""The model, the film, the saved plots and the exported page, without a browser."""

import base64
import csv
import io
import json
import re
import zlib
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy.linalg import expm

import core
from dashboard._jobs.inline import InlineJobs
from dashboard._kit.chart import Chart, curve, dots
from dashboard._kit.drawing import Easel, picture
from dashboard._kit.live_plot import LivePlot
from dashboard._kit.tables import numbers_of
from dashboard._shell import command
from dashboard._shell.address import query_of
from dashboard._shell.main_area import VIEWS
from dashboard._shell.sidebar import Sidebar
from dashboard._state.catalogue import EXAMPLES
from dashboard._state.methods import PAPERS_METHODS, QUICK_METHODS
from dashboard._state.session import Session
from dashboard._tabs.boundary import compute as boundary
from dashboard._tabs.model import typeset
from dashboard._tabs.motion.compute import film
from tests import oracle
from tests.page.test_state import opened


def charts(query):
    state = opened(query)
    (view := VIEWS[state.view](Session(state, InlineJobs(), on_screen=False))).enter()
    return [plot.chart for plot in view.displays if isinstance(plot, LivePlot) and plot.chart]


def rows(chart):
    return list(csv.reader(io.StringIO(numbers_of(chart).decode("utf-8-sig"))))


@pytest.mark.parametrize("view", [key for key, view in VIEWS.items() if view.exportable])
def test_every_plot_becomes_a_vector_picture_and_a_table(view, monkeypatch):
    monkeypatch.setattr(boundary, "_MAP_SIDE", 4)
    found = charts(f"example=lossy_pendulum&view={view}")
    assert found
    for chart in found:
        words = " ".join(ElementTree.fromstring(Easel().svg(chart)).itertext())
        assert chart.options["title"][:20] in words
        assert len(rows(chart)) > 1 and {len(row) for row in rows(chart)} == {3}


def test_the_tables_hold_the_plots_numbers():
    system = core.examples.unstable_pair(10)
    _, spectrum, gramian = charts("example=unstable_pair&rate=10&mode=2")
    cells = np.array([row[2] for row in rows(gramian)[1:]], float)
    assert (
        oracle.distance(cells, oracle.solution(system.observability_equation())[1].ravel()) < 1e-9
    )
    assert rows(spectrum)[-1][0] == "rightmost"
    assert float(rows(spectrum)[-1][1]) == pytest.approx(oracle.abscissa(system.A, system.rates))
    assert picture(gramian, "png").startswith(b"\x89PNG")


@pytest.mark.parametrize("system", [core.examples.cycle(), core.examples.samuelson()], ids=repr)
def test_what_grows_is_the_long_run_shape_of_the_moments(system):
    moments = np.broadcast_to(np.eye(system.n), system.A.shape).ravel()
    if system.discrete:
        step = oracle.stein_kronecker(system.A.mT, system.probabilities).T
    else:
        step = expm(oracle.kronecker(system.A, system.rates.T))
    moments = (np.linalg.matrix_power(step, 60) @ moments).reshape(system.A.shape)
    expected = moments / np.einsum("ipp->", moments)
    assert oracle.distance(core.Analysis(system).leading_moments, expected) < 1e-4


def test_a_diverging_history_leaves_the_plot():
    history, *_ = charts("example=stable_pair")
    assert history.layers[2].columns["y"].max() > 1e15 > 1e4 > history.options["ylim"][1]


def test_the_model_prints_the_matrices_and_the_rates():
    cells = re.findall(
        r"<span>([−\d.]+)</span>", typeset.system(opened("lesson=stable-modes").case)
    )
    assert " ".join(cells) == "−1 10 0 −1 −1 0 10 −1 −0.02 0.02 0.02 −0.02 0.5 0.5"


def test_a_film_follows_its_modes():
    found = film((case := opened("example=resonant_pair&rate=0.2").case), np.array([1, 0.5]), 0)
    states, modes = np.array(found["states"]), np.array(found["modes"])
    expected = expm(found["times"][1] * case.problem.A)[modes[:-1]] @ states[:-1, :, None]
    misses = np.linalg.norm(expected[..., 0] - states[1:], axis=1) > 2e-3 * np.hypot(*states[1:].T)
    assert 0 < misses.sum() <= np.count_nonzero(np.diff(modes)) + 1


@pytest.mark.parametrize(("burst", "falls"), [(0.2, False), (0.45, True)])
def test_the_pendulum_falls_in_long_bursts(burst, falls):
    found = film(opened(f"example=lossy_pendulum&burst={burst}").case, np.array([1, 0.5]), 0)
    assert (abs(found["states"][-1][0]) >= np.pi / 2) == falls


def test_known_solution_opens_with_the_race_unless_the_visitor_has_chosen():
    state = opened("example=known_solution")
    assert (tuple(state.methods), query_of(state)) == (PAPERS_METHODS, "?example=known_solution")
    state.methods = list(QUICK_METHODS)
    assert opened(query_of(state)).methods == list(QUICK_METHODS)
    state.methods = list(PAPERS_METHODS)
    state.choose(EXAMPLES["cycle"])
    assert tuple(state.methods) == QUICK_METHODS
    state.methods = ["direct"]
    state.choose(EXAMPLES["known_solution"])
    assert state.methods == ["direct"]


@pytest.mark.parametrize(
    ("query", "shown"),
    [("", {"Methods", "Gramian"}), ("example=known_solution", {"Methods"}), ("view=paths", set())],
)
def test_the_sidebar_has_only_the_controls_that_act(query, shown):
    parts = Sidebar(Session(opened(query), InlineJobs())).__panel__().select()
    assert {getattr(part, "label", "") for part in parts} & {"Methods", "Gramian"} == shown


def test_the_command_exports_a_view_with_the_chosen_slider(tmp_path, capsys):
    state = "http://localhost/?stations=4&memory=2&friction=-0.1&feedback=1&view=model"
    command.main(
        ["--export", str(path := tmp_path / "a.html"), "--state", state, "--slider", "memory"]
    )
    (data,) = re.findall(r'atob\("(.*?)"', path.read_text(encoding="utf-8"))
    frames = json.loads(zlib.decompress(base64.b64decode(data)))["frames"]
    assert [frame[0] for frame in frames] == list("12345") and "is −0.0220" in frames[1][1]
    assert "5 of 5" in capsys.readouterr().err
    for flag, value, words in [("--slider", "x", "no slider"), ("--state", "mass=0", "not valid")]:
        with pytest.raises(SystemExit, match=words):
            command.main(["--export", str(path), flag, value])


def test_a_figure_that_is_kept_shows_what_a_new_one_would():
    def at(x):
        return Chart([curve([0, 1], [0, 1]), dots(x, 0.5)], "A", xlim=(0, 1), ylim=(0, 1))

    def marks(svg):
        drawn = (part for part in ElementTree.fromstring(svg).iter() if not len(part))
        return sorted(
            str((x.text, x.attrib)) for x in drawn if x.tag.endswith(("use", "path", "text"))
        )

    *_, kept = map(Easel().svg, [at(0.2), at(0.5), at(0.7)])
    assert marks(kept) == marks(Easel().svg(at(0.7))) != marks(Easel().svg(at(0.2)))
