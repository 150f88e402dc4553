"""The page claims only the digits that hold."""

import io
import re

import numpy as np
import pytest
from scipy.io import loadmat

import core
from dashboard._kit.numbers import interval, radius_figure
from dashboard._shell.verdict import findings_of
from dashboard._state.case import Case
from dashboard._state.own import given_source
from dashboard._tabs.boundary.charts import curve_chart
from dashboard._tabs.boundary.compute import Curve
from dashboard._tabs.matrices.downloads import results_file
from dashboard._tabs.paths.compute import ensemble
from dashboard._tabs.theorem import compute as theorem
from tests.numerics.test_structures import defective_pair
from tests.rounding import rerounded

EXACT = (2**0.5 - 4) / 2


def case_of(problem):
    source = given_source(problem)
    return Case(source, source.defaults)


@pytest.fixture(scope="module", params=range(2))
def jordan(request):
    """Rounding scatters its abscissa by ε^(1/7) of modes of size 8, which is 0.05 at most.

    Two digits hold for any error from 0.01 to 0.1, and a seventh root varies far less than that.
    """
    system = rerounded(defective_pair(4), request.param)
    return case_of(core.JumpSystem(system.A / 2, system.rates / 2))


def test_the_sentences_give_a_rough_value_and_a_true_interval(jordan):
    sentence = findings_of(jordan, "observability", lambda _: None).explanation
    found = re.search(r"about (\S+), proved to lie between (\S+) and (\S+)\.$", sentence)
    value, low, high = (float(part.replace("−", "-")) for part in found.groups())
    assert value == -1.3 and low < EXACT < high
    assert theorem.findings(jordan, lambda _: None)[1].evidence == sentence[:-1]
    assert ensemble(jordan, np.ones(4), 1, 0).leading == "−1.3"


def test_a_rounded_value_outside_its_own_interval_is_left_out(monkeypatch):
    # An interval in which one digit holds, so that −2.59 would become −3.
    monkeypatch.setattr(core.StabilityReport, "uncertainty", 0.2)
    monkeypatch.setattr(core.StabilityReport, "bracket", (-2.75, -2.45))
    system = core.JumpSystem(-2.59 / 2, 0)
    assert case_of(system).leading_in_words == "proved to lie between −2.8 and −2.4"
    assert ">between -2.79 and -2.39<" in core.stability(system)._repr_html_()


def test_a_crossing_has_no_more_digits_than_the_curve(jordan):
    grid = np.linspace(-2, 2, 5)
    found = Curve(jordan.time, jordan.source.knob("damping"), grid, EXACT - grid, [EXACT])
    chart = curve_chart(found, (0, jordan.leading), jordan.error)
    assert chart.options["title"].endswith("flips at about −1.3")
    flat = found._replace(margins=(EXACT - grid) / 10)
    chart = curve_chart(flat, (0, jordan.leading), jordan.error)
    assert chart.options["title"].endswith("flips at about −1")


def test_a_download_is_rounded_and_has_the_interval(jordan):
    saved = loadmat(io.BytesIO(results_file(jordan, ".mat")), simplify_cells=True)
    saved = saved.get("results", saved)
    low, high = saved["abscissa_bracket"]
    assert saved["abscissa"] == -1.3 and low < EXACT < high


def test_an_interval_is_rounded_outward():
    assert interval(-2.611, -2.549, 3) == "between −2.62 and −2.54"
    assert interval(-np.inf, 0, 2) == "between −∞ and 0"


def test_a_radius_is_told_from_one():
    assert [radius_figure(r) for r in (0.5, 0.99997, 1 - 1e-14)] == ["0.5000", "0.99997", "1.000"]


def test_a_norm_without_digits_is_named_and_survived(monkeypatch):
    def refuse(*_):
        raise core.ConvergenceError("No digit holds.")

    monkeypatch.setattr(core.Analysis, "h2_norm", refuse)
    case = case_of(core.JumpSystem(-1, 0, B=1, C=1))
    assert "lost in rounding" in findings_of(case, "observability", lambda _: None).facts.values()
    saved = loadmat(io.BytesIO(results_file(case, ".mat")), simplify_cells=True)
    saved = saved.get("results", saved)
    assert "h2_norm" not in saved and saved["h2_norm_note"] == "No digit holds."
