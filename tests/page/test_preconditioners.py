"""The choice of preconditioner, and the lesson on it."""

from dataclasses import replace

import numpy as np
import pytest

import core
from dashboard._shell.address import apply_query
from dashboard._state.lessons import LESSONS
from dashboard._state.race import Race
from dashboard._tabs import PageState
from dashboard._tabs.convergence import compute as convergence
from dashboard._tabs.solvers.race_table import Outcome, race_table
from dashboard._tabs.solvers.script import script
from tests import oracle


def state_at(**query):
    apply_query(state := PageState(), query)
    assert not state.message
    return state


@pytest.mark.parametrize("name", ["auto", "gauss-seidel", "averaged"])
def test_the_address_chooses_and_only_the_default_turns(name):
    race = Race.of(state_at(example="failing_damper", methods="krylov", preconditioner=name))
    (lane,), names = race.run(lambda _: None), {}
    exec(script(race), names)
    assert names["method"] == core.Krylov(preconditioner=name)
    assert names["result"].history.residual == pytest.approx(lane.history.residual)
    assert ("took over" in race_table(Outcome.of(race, [lane]), None)) == (name == "auto")


@pytest.mark.parametrize(
    "system", [core.examples.failing_damper(2, 3, damper=0.4), oracle.three_modes()], ids=repr
)
def test_the_averaged_operator_matches_an_explicit_matrix(system):
    equation = system.observability_equation()
    shares = np.linalg.svd(system.rates.T)[2][-1]
    V = np.linalg.eig(np.tensordot(shares / shares.sum(), equation.A, 1))[1]
    W = np.linalg.inv(V)
    model = np.array([(V * np.diag(W @ A @ V) @ W).real for A in equation.A])
    whole, coarse = (oracle.kronecker(A, equation.gamma) for A in (equation.A, model))
    sweep = -np.linalg.solve(*oracle.splitting(equation, True))
    T = oracle.on_symmetric(sweep @ np.linalg.solve(coarse, coarse - whole), system.N, system.n)
    found = convergence.iteration_spectra(equation)["averaged"]
    oracle.assert_same_points(found.eigenvalues, np.linalg.eigvals(T), 1e-6)
    expected = np.linalg.svdvals(np.eye(len(T)) - T)
    assert convergence.conditioning(equation).averaged == pytest.approx(expected)


def test_a_singular_averaged_model_has_no_spectrum_and_its_solve_goes_on():
    pair = core.examples.deadbeat_pair()  # its modes average to [[0, 1], [1, 0]]
    assert not len(core.iteration_spectrum(pair, "averaged").eigenvalues)
    assert not len(core.singular_values(pair, "averaged"))
    method = core.Krylov(preconditioner="averaged")
    assert core.solve(pair.observability_equation(), method).converged


def test_the_lessons_figures_hold_at_every_stop():
    state, lesson = state_at(lesson="fast-switching"), LESSONS["fast-switching"]
    for rate in state.source.knob("rate").stops:
        state.adjust(rate=rate)
        race = convergence.comparison(state)
        papers, averaged = replace(race, entrants=race.entrants[2:]).run(lambda _: None)
        assert papers.status == averaged.status == "converged"
        if rate == lesson.values["rate"]:
            assert papers.history.iteration[-1] < 10
        if lesson.settles(rate):
            assert papers.history.iteration[-1] > 70 and averaged.history.iteration[-1] <= 4
            spectra = convergence.iteration_spectra(state.case.equation("observability"))
            assert np.count_nonzero(abs(spectra["gauss-seidel"].eigenvalues - 1) < 0.02) >= 6
            assert abs(spectra["averaged"].eigenvalues).max() < 0.05
