"""What discrete-time problems, D and state-space objects accept and refuse."""

import control
import numpy as np
import pytest
from scipy import signal, sparse

import core
from tests import oracle

A, P, RATES = 0.5 * np.eye(2), [[0.9, 0.1], [0.3, 0.7]], [[-1, 1], [2, -2]]
MODES = [([[-0.5, 0.2], [0, -0.3]], [[1], [2]], [[1, -1]], [[d]]) for d in (0.0, 3.0)]


@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
@pytest.mark.parametrize(
    ("chain", "message"),
    [
        (RATES, "row 1, column 1 is negative.*rates of a chain in continuous time"),
        ([[1.1, -0.1], [0, 1]], r"row 1, column 2 is negative \(-0.1\), which .* may be\.$"),
        (np.transpose(P), "transpose it"),
        ([[0.5, 0.5], [0.5, 0.4]], "row 2 sums to 0.9"),
        ([[np.nan, 1], [0, 1]], "row 1, column 1"),
        (np.ones((2, 3)) / 3, "square"),
    ],
)
def test_bad_probabilities(form, chain, message):
    with pytest.raises(core.InputError, match=message):
        core.DiscreteJumpSystem(A, form(chain))


@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
def test_rounding_in_the_probabilities_is_scaled_away(form):
    system = core.DiscreteJumpSystem(A, form(np.float32([[0.1, 0.9], [0, 1]])))
    assert oracle.dense(system.probabilities).sum(axis=1) == pytest.approx(1, abs=1e-15)
    assert sparse.issparse(system.probabilities) == (form is not np.array)
    assert system.probabilities[1, 0] == 0 and not hasattr(system, "rates")


def test_the_coupling_of_a_stein_equation_is_nonnegative():
    assert core.CoupledStein(A, [[2, 0], [1, 0]], np.eye(2)).N == 2
    with pytest.raises(core.InputError, match="gamma, row 1, column 1 is negative"):
        core.CoupledStein(A, RATES, np.eye(2))
    with pytest.raises(core.InputError, match="Check the units"):
        core.stability(core.CoupledStein(1e200, 1, 1))


@pytest.mark.parametrize(
    ("kind", "chain"), [(core.JumpSystem, RATES), (core.DiscreteJumpSystem, P)]
)
def test_the_shapes_of_d(kind, chain):
    assert kind(A, chain, np.eye(2), [1, 0], D=0).D.shape == (2, 1, 2)
    assert kind(A, chain, [1, 0], np.eye(2), D=[3, 4]).D[1].tolist() == [[3], [4]]
    assert kind(A, chain, [1, 0], [1, 0], D=[3, 4]).D.tolist() == [[[3]], [[4]]]
    with pytest.raises(core.InputError, match=r"D must be 2×2.* but it is 1×1"):
        kind(A, chain, np.eye(2), np.eye(2), D=1)
    with pytest.raises(core.InputError, match="needs both"):
        kind(A, chain, [1, 0], D=1)
    with pytest.raises(core.InputError, match="control must have 2 rows"):
        kind(A, chain, control=np.eye(3))


@pytest.mark.parametrize(
    ("make", "chain"),
    [
        (control.ss, RATES),
        (signal.StateSpace, RATES),
        (lambda *parts: control.ss(*parts, None), RATES),
        (lambda *parts: control.ss(*parts, None), P),
        (lambda *parts: control.ss(*parts, 0.1), P),
        (lambda *parts: control.ss(*parts, True), sparse.csr_array(P)),
        (lambda *parts: signal.StateSpace(*parts, dt=0.1), P),
        (signal.dlti, P),
    ],
)
def test_state_space_objects_set_the_kind_of_time(make, chain):
    system = core.from_statespace([make(*mode) for mode in MODES], chain, [1, 0])
    assert type(system) is (core.JumpSystem if chain is RATES else core.DiscreteJumpSystem)
    for name, *parts in zip("ABCD", *MODES, strict=True):
        assert np.array_equal(getattr(system, name), parts)
    assert system.initial.tolist() == [1, 0]


@pytest.mark.parametrize(("period", "chain", "mode"), [(0, 0, 0), (0.1, 1, 1)])
def test_one_mode_has_the_norm_of_python_control(period, chain, mode):
    model = control.ss(*MODES[mode], period)
    system = core.from_statespace([model], chain)
    assert core.h2_norm(system) == pytest.approx(control.norm(model, 2))


@pytest.mark.parametrize(
    ("periods", "chain", "message"),
    [
        ((0, 0.1), P, "Model 2 is discrete-time with the period 0.1, but model 1 is continuous"),
        ((0.1, 0.2), P, "period 0.1, but model 2 is discrete-time with the period 0.2"),
        ((0, 0), P, "continuous-time, but chain holds probabilities"),
        ((True, 0.1), RATES, "discrete-time, but chain holds rates"),
        ((0,), RATES, "1 models, but chain is 2×2"),
        ((), RATES, "one state-space model for each mode"),
    ],
)
def test_a_mismatch_is_named(periods, chain, message):
    with pytest.raises(core.InputError, match=message):
        core.from_statespace([control.ss(*MODES[0], dt) for dt in periods], chain)


@pytest.mark.parametrize("model", [control.tf(1, [1, 1]), signal.TransferFunction(1, [1, 1])])
def test_a_transfer_function_has_no_states(model):
    with pytest.raises(core.InputError, match="same states"):
        core.from_statespace([model], 0)
