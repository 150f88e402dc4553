"""Algorithm 1 as anyone would write it with SciPy: each sweep factors every mode again."""

import numpy as np
from scipy.linalg import solve_continuous_lyapunov
from scipy.sparse.linalg import LinearOperator, bicgstab

import core
from core._arrays import Array, dense


def solve_with_scipy(equation: core.CoupledLyapunov, tol: float) -> Array:
    """`tol` bounds the preconditioned residual, as in the paper's listing."""
    gamma, shape = dense(equation.gamma), equation.Y.shape
    modes = equation.A + gamma.diagonal()[:, None, None] / 2 * np.eye(equation.n)
    coupling = gamma - np.diag(gamma.diagonal())

    def sweep(x: Array, Y: Array) -> Array:
        X = x.reshape(shape).copy()
        for i, mode in enumerate(modes):
            X[i] = solve_continuous_lyapunov(mode, -Y[i] - np.tensordot(coupling[i], X, 1))
        return X.ravel()

    zero = np.zeros(shape)
    operator = LinearOperator((zero.size,) * 2, lambda x: x - sweep(x, zero), dtype=float)
    return bicgstab(operator, sweep(zero, equation.Y), rtol=tol)[0].reshape(shape)
