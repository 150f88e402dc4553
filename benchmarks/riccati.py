"""The designs and the H∞ norm, beside their LMIs in cvxpy and beside our own Lyapunov solve."""

import argparse
from contextlib import suppress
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
    parser.add_argument("--designs", action="store_true", help="only the hidden mode and H∞ design")
    if not (options := parser.parse_args()).no_lmi:
        _designs_beside_lmis()
        _on_seeded_plants()
        if options.designs:
            return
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
    from benchmarks import lmis

    columns = ["n = 30, N = 10", "seconds", "LMI", "as fast", "the LMI's answer is off by"]
    print_head(f"{machine()}. The LMIs go to SCS, with its defaults.", columns)
    plant, sampled = _plant(30, 10, discrete=False), _plant(30, 10, discrete=True)
    for name, ours, lmi, system in (
        ("LQR", _least_cost, lmis.least_cost, plant),
        *[("LQR, discrete", _least_cost, lmis.least_cost, sampled)] * discrete,
        ("H∞ norm", core.hinf_norm, lmis.norm, core.lqr(plant).closed_loop),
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


def related_modes(seed: int, n: int, N: int, discrete: bool, spread: float = 0.4) -> Any:
    """Modes and inputs that differ by `spread` from a common unstable plant, with a disturbance."""
    rng, m = np.random.default_rng(seed), max(n // 3, 1)
    A, control = (
        (rng.standard_normal((n, k)) + spread * rng.standard_normal((N, n, k))) / n**0.5
        for k in (n, m)
    )
    B, P = rng.standard_normal((n, m)) / n**0.5, rng.dirichlet(np.ones(N), N)
    if discrete:
        return core.DiscreteJumpSystem(0.95 * A, P, B, control=control)
    return core.JumpSystem(A - 0.6 * np.eye(n), P - np.eye(N), B, control=control)


def _designs_beside_lmis() -> None:
    from benchmarks import lmis

    columns = ["design", "n, N", "seconds", "as fast as Clarabel", "as SCS"]
    print_head(
        f"One gain for all modes, and the least level. An LMI ends after {lmis.MOST_SECONDS} s.",
        columns,
    )
    for n, N in ((12, 6), (100, 10)):
        one, plants = [0] * N, [related_modes(0, n, N, discrete) for discrete in (True, False)]
        for name, ours, lmi in (
            (
                "hidden mode",
                partial(core.lqr, plants[0], observed=one),
                partial(lmis.hidden_gains, plants[0], one),
            ),
            (
                "H∞, discrete",
                partial(core.hinf_design, plants[0]),
                partial(lmis.least_level, plants[0]),
            ),
            (
                "H∞, continuous",
                partial(core.hinf_design, plants[1]),
                partial(lmis.least_level, plants[1]),
            ),
        ):
            seconds = typical(partial(timed, ours), 2)[1]
            slow = [timed(partial(lmi, solver))[1] for solver in ("CLARABEL", "SCS") if n < 100]
            print_row([name, f"{n}, {N}", f"{seconds:.2g}", *(f"{x / seconds:.0f}×" for x in slow)])


def _on_seeded_plants() -> None:
    from benchmarks import lmis

    ratios, found, missed, gaps = [], 0, 0, []
    for seed in range(100):
        n, N = 2 + seed % 4, 2 + seed % 3
        plant, labels = related_modes(seed, n, N, True, 0.6), [i % (1 + seed % 2) for i in range(N)]
        theirs = _cost_under(plant, lmis.hidden_gains(plant, labels), labels)
        try:
            ratios += [core.lqr(plant, observed=labels).cost / theirs] * bool(theirs < np.inf)
            found += 1
        except (core.ConvergenceError, core.NotStabilisableError):
            missed += theirs < np.inf
        with suppress(core.NotStabilisableError):
            plant = related_modes(seed, n, N, bool(seed % 2))
            gaps.append(core.hinf_design(plant).least_level / lmis.least_level(plant) - 1)
    gaps = [gap for gap in gaps if not np.isnan(gap)]  # where the LMI's solver failed
    print(
        f"\nOf 100 plants, we find a gain for {found} and the LMI for {len(ratios) + missed}.",
        f"We miss {missed} of the latter, and cost {min(ratios):.3f} to {max(ratios):.6f} as much.",
        f"\nOn {len(gaps)} plants, our least level differs by {min(gaps):.1e} to {max(gaps):.1e}.",
    )


def _cost_under(system: Any, K: Any, labels: list[int]) -> float:
    if K is None or not core.stability(loop := system.with_feedback(K, labels)):
        return np.inf
    running = np.eye(system.n) + (K.mT @ K)[labels]
    X = core.solve(core.CoupledStein(loop.A.mT, loop.probabilities, running)).X
    return float(system.initial @ np.einsum("ipp->i", X))


if __name__ == "__main__":
    main()
