"""A 40×40 map of the abscissa of a two-mode example, beside plain NumPy on the same grid."""

from functools import partial

import numpy as np

import core
from benchmarks.measure import machine, timed, typical
from core._arrays import Array

RATES, SHARES = np.geomspace(0.01, 100, 40), np.linspace(0, 1, 40)


def family(rate: float, share: float) -> core.JumpSystem:
    return core.examples.resonant_pair(rate, share=share)


def with_numpy() -> Array:
    def abscissa(system: core.JumpSystem) -> float:
        matrix = np.kron(system.rates, np.eye(4))
        for i, A in enumerate(system.A.mT):
            matrix[4 * i : 4 * i + 4, 4 * i : 4 * i + 4] += np.kron(A, np.eye(2)) + np.kron(
                np.eye(2), A
            )
        return float(np.linalg.eigvals(matrix).real.max())

    return np.array([[abscissa(family(rate, share)) for share in SHARES] for rate in RATES])


def main() -> None:
    ours, seconds = typical(partial(timed, lambda: core.sweep(family, RATES, SHARES)), 5)
    plain, theirs = typical(partial(timed, with_numpy), 5)
    assert np.allclose(ours, plain)
    print(f"{machine()}. 40×40 map: {seconds:.2f} s, which is {seconds / theirs:.2f}× plain NumPy.")


if __name__ == "__main__":
    main()
