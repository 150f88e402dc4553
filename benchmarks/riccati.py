"""LQR and the H∞ norm, beside their LMIs in cvxpy and beside our own Lyapunov solve."""

import argparse
from functools import partial
from typing import Any

import numpy as np
from scipy.linalg import expm

import core
from benchmarks.measure import announce, machine, peak_bytes, print_head, print_row, timed, typical


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--no-lmi", action="store_true", help="skip what needs cvxpy")
    parser.add_argument("--discrete", action="store_true", help="add an LMI that takes minutes")
    if not (options := parser.parse_args()).no_lmi:
        _beside_lmis(options.discrete)
    columns = ["LQR", "seconds", "Newton steps", "in Lyapunov solves", "memory, in X"]
    print_head(f"{machine()}. The solve is of the closed loop's Gramian.", columns)
    for name, system in (
        ("n = 200, N = 20", _plant(200, 20, discrete=False)),
        ("n = 200, N = 20, discrete", _plant(200, 20, discrete=True)),
        ("ten carts, R = −0.05", core.examples.networked_carts(10, friction=-0.05)),
    ):
        found, seconds = typical(partial(timed, partial(core.lqr, system)), 5)
        equation = found.closed_loop.observability_equation()
        _, solve = typical(partial(timed, partial(core.solve, equation)), 2)
        memory = peak_bytes(partial(core.lqr, system)) / found.X.nbytes
        steps = len(found.history) - 1
        print_row([name, f"{seconds:.2g}", steps, f"{seconds / solve:.1f}", f"{memory:.0f}"])
    _proof_beside_design()


def _proof_beside_design() -> None:
    print_head(
        "Ten carts.", ["design at R = −0.05", "proof that none exists at −0.1", "in designs"]
    )
    held, lost = (core.examples.networked_carts(10, friction=R) for R in (-0.05, -0.1))
    _, design = typical(partial(timed, partial(core.lqr, held)), 5)
    _, proof = typical(partial(timed, partial(_refusal, lost)), 15)
    print_row([f"{design:.2g}", f"{proof:.2g}", f"{proof / design:.1f}"])


def _refusal(system: Any) -> core.NotStabilisableError:
    try:
        core.lqr(system)
    except core.NotStabilisableError as proof:
        return proof
    raise AssertionError("A gain was found.")


def _beside_lmis(discrete: bool) -> None:
    columns = ["n = 30, N = 10", "seconds", "LMI", "as fast", "the LMI's answer is off by"]
    print_head(f"{machine()}. The LMIs go to SCS, with its defaults.", columns)
    plant, sampled = _plant(30, 10, discrete=False), _plant(30, 10, discrete=True)
    for name, ours, lmi, system in (
        ("LQR", _least_cost, _cost_by_lmi, plant),
        *[("LQR, discrete", _least_cost, _cost_by_lmi, sampled)] * discrete,
        ("H∞ norm", core.hinf_norm, _norm_by_lmi, core.lqr(plant).closed_loop),
    ):
        announce(name)
        value, seconds = typical(partial(timed, partial(ours, system)), 3)
        theirs, slow = timed(partial(lmi, system))
        cells = [f"{slow / seconds:.0f}×", f"{abs(theirs / value - 1):.0e}"]
        print_row([name, f"{seconds:.2g}", f"{slow:.3g}", *cells])


def _plant(n: int, N: int, discrete: bool) -> Any:
    """Gaussian modes, a fifth as many inputs as states, and a mean square that grows."""
    rng = np.random.default_rng(0)
    A = rng.standard_normal((N, n, n)) / n**0.5 - 0.6 * np.eye(n)
    B, C = rng.standard_normal((N, n, n // 5)) / n**0.5, rng.standard_normal((N, n // 5, n))
    jumps = rng.uniform(size=(N, N)) * (1 - np.eye(N)) / N
    rates = jumps - np.diag(jumps.sum(axis=1))
    if discrete:
        system: Any = core.DiscreteJumpSystem(expm(0.5 * A), expm(0.5 * rates), 0.5 * B, C)
    else:
        system = core.JumpSystem(A, rates, B, C)
    assert core.stability(system).verdict == "unstable"
    return system


def _least_cost(system: Any) -> float:
    return float(np.einsum("ipp->", core.lqr(system).X))


def _cost_by_lmi(system: Any) -> float:
    """The Riccati equations' solution is the largest X that keeps their form semidefinite."""
    import cvxpy

    X, forms = _forms(system)
    identity = np.eye(forms[0].shape[0])
    goal = cvxpy.Maximize(sum(map(cvxpy.trace, X)))
    return _solved(cvxpy.Problem(goal, [form + identity >> 0 for form in forms]))


def _norm_by_lmi(system: Any) -> float:
    """The bounded real lemma. Stability makes its X semidefinite."""
    import cvxpy

    (_, forms), square, (N, n, m) = _forms(system), cvxpy.Variable(), system.B.shape
    outputs = np.concatenate([system.C, np.zeros((N, system.C.shape[1], m))], axis=2)
    inputs = np.diag([0.0] * n + [1.0] * m)
    bounds = [M + C.T @ C << square * inputs for M, C in zip(forms, outputs, strict=True)]
    return _solved(cvxpy.Problem(cvxpy.Minimize(square), bounds)) ** 0.5


def _forms(system: Any) -> tuple[list[Any], list[Any]]:
    """The unknown X_i, and the expected change of xᵀX_i x as a form in x and u."""
    import cvxpy

    X = [cvxpy.Variable((system.n, system.n), symmetric=True) for _ in range(system.N)]
    state, forms = np.eye(system.n, system.n + system.B.shape[2]), []
    for i, row in enumerate(system.probabilities if system.discrete else system.rates):
        E = sum(weight * other for weight, other in zip(row, X, strict=True))
        motion = np.hstack([system.A[i], system.B[i]])
        if system.discrete:
            forms.append(motion.T @ E @ motion - state.T @ X[i] @ state)
        else:
            forms.append(motion.T @ X[i] @ state + state.T @ X[i] @ motion + state.T @ E @ state)
    return X, forms


def _solved(problem: Any) -> float:
    return float(problem.solve(solver="SCS"))


if __name__ == "__main__":
    main()
