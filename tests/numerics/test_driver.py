"""What all methods share: histories, limits, cancellation and statuses."""

import itertools

import numpy as np
import pytest

import core
from core import examples
from tests import oracle

KNOWN = examples.known_solution()
ITERATIVE = oracle.METHODS[:-1]


@pytest.mark.parametrize("method", oracle.METHODS)
def test_the_history_starts_at_iteration_zero(method):
    seen = []
    result = core.solve(KNOWN, method, callback=seen.append)
    history = result.history
    assert (history.iteration[0], history.residual[0], history.applications[0]) == (0, 1, 0)
    assert history.error[0] == pytest.approx(np.linalg.norm(KNOWN.solution))
    assert (history.iteration[-1], history.residual[-1]) == (result.iterations, result.residual)
    for column in (history.iteration, history.seconds, history.applications):
        assert (np.diff(column) > 0).all()
    assert [row.residual for row in seen] == history.residual.tolist()


@pytest.mark.parametrize("method", oracle.METHODS)
def test_without_a_history(method):
    result = core.solve(oracle.three_mode_equation(), method, history=False)
    assert (result.history, result.error) == (None, None)
    assert oracle.residual(oracle.three_mode_equation(), result.X) <= 1e-10


@pytest.mark.parametrize("history", [True, False])
@pytest.mark.parametrize("method", ITERATIVE)
def test_the_iteration_limit_returns_the_best_iterate(method, history):
    result = core.solve(KNOWN, method, max_iterations=2, history=history)
    assert (result.status, result.iterations, result.converged) == ("iteration limit", 2, False)
    assert 1 > result.residual == pytest.approx(oracle.residual(KNOWN, result.X))


@pytest.mark.parametrize("method", ITERATIVE)
def test_a_callback_cancels(method):
    result = core.solve(KNOWN, method, callback=lambda row: row.iteration >= 1)
    assert (result.status, result.iterations) == ("cancelled", 1)


@pytest.mark.parametrize("method", oracle.METHODS)
def test_the_time_limit(method):
    result = core.solve(KNOWN, method, time_limit=0)
    assert (result.status, result.residual) == ("time limit", 1)


def test_cancellable_reaches_solves_and_analyses():
    polls = itertools.count()
    with core.cancellable(lambda: next(polls) > 20):
        result = core.solve(KNOWN, "steepest-descent", history=False)
        assert result.status == "cancelled"
        assert 1 > result.residual == pytest.approx(oracle.residual(KNOWN, result.X))
        with pytest.raises(core.Cancelled):
            core.h2_norm(oracle.three_modes())


@pytest.mark.parametrize("method", oracle.METHODS)
def test_the_starting_point(method):
    assert core.solve(KNOWN, method, x0=KNOWN.solution).iterations == 0
    result = core.solve(KNOWN, method, x0=np.eye(4))
    assert result.history.residual[0] == pytest.approx(
        oracle.residual(KNOWN, np.array([np.eye(4)] * 2))
    )
    assert oracle.distance(result.X, KNOWN.solution) < 1e-8


@pytest.mark.parametrize("method", oracle.METHODS)
def test_zero_gives_zero(method):
    result = core.solve(
        core.CoupledLyapunov(KNOWN.A, KNOWN.gamma, 0 * KNOWN.Y), method, x0=np.eye(4)
    )
    assert (result.converged, result.residual, result.X.any()) == (True, 0, False)


@pytest.mark.parametrize("method", ["jacobi", "gauss-seidel"])
def test_fixed_point_schemes_say_why_they_fail(method):
    diverged = core.solve(examples.stable_pair(1).observability_equation(), method)
    assert diverged.status == "diverged"
    assert np.isfinite(diverged.X).all()
    singular = core.solve(examples.unstable_pair(2).observability_equation(), method)
    assert singular.status == "singular"
    assert "mode 1" in singular.message


@pytest.mark.parametrize(
    "arguments",
    [
        {"method": "newton"},
        {"tol": -1},
        {"max_iterations": 1.5},
        {"x0": np.eye(3)},
        {"time_limit": "1"},
    ],
)
def test_a_bad_argument_is_named(arguments):
    with pytest.raises(core.InputError, match=next(iter(arguments))):
        core.solve(KNOWN, **arguments)


def test_a_system_is_not_an_equation():
    with pytest.raises(core.InputError, match="observability_equation"):
        core.solve(oracle.three_modes())
