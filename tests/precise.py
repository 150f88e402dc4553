"""Expected values in 80 digits, from the exact floats that a system holds. No code is `core`'s."""

from decimal import Context, Decimal, localcontext

import numpy as np

from tests import oracle

_DIGITS = Context(prec=80)


def in_decimals(function):
    def wrapped(*arguments):
        with localcontext(_DIGITS):
            return function(*arguments)

    return wrapped


def exact(array):
    return np.vectorize(Decimal, otypes=[object])(np.asarray(array, float))


def solved(matrix, right):
    """Gauss and Jordan's elimination, with partial pivoting."""
    rows, size = np.hstack([matrix, right]), len(matrix)
    for k in range(size):
        pivot = k + abs(rows[k:, k]).argmax()
        rows[[k, pivot]] = rows[[pivot, k]]
        rows[k, k:] = rows[k, k:] / rows[k, k]
        others = np.flatnonzero((rows[:, k] != 0) & (np.arange(size) != k))
        rows[others, k:] -= rows[others, k, None] * rows[k, k:]
    return rows[:, size:]


def is_definite(stack):
    for matrix in stack:
        while len(matrix):
            if matrix[0, 0] <= 0:
                return False
            matrix = matrix[1:, 1:] - np.outer(matrix[1:, 0], matrix[0, 1:]) / matrix[0, 0]
    return True


class Equations:
    """The coupled Riccati equations of a system's A and B, for any weights."""

    def __init__(self, system, Q, R, S):
        self.discrete, self.A, self.B = system.discrete, exact(system.A), exact(system.B)
        self.chain = exact(oracle.dense(system.probabilities if self.discrete else system.rates))
        self.Q, self.R, self.S = Q, R, S

    def mixed(self, X):
        return np.tensordot(self.chain, X, 1)

    def cost(self, K):
        """The cost to go under u = −Kx, and whether that loop is stable."""
        A, (N, n, _) = self.A - self.B @ K, self.A.shape
        running = self.Q + K.mT @ self.R @ K - self.S @ K - K.mT @ self.S.mT
        (p, q), columns = np.triu_indices(n), []
        for place in np.ndindex(N, len(p)):
            X = exact(np.zeros(A.shape))
            X[place[0], p[place[1]], q[place[1]]] = X[place[0], q[place[1]], p[place[1]]] = 1
            E = self.chain[:, place[0], None, None] * X[place[0]]
            image = A.mT @ E @ A - X if self.discrete else A.mT @ X + X @ A + E
            columns.append(image[:, p, q].ravel())
        sides = [Y[:, p, q].ravel() for Y in (running, exact([np.eye(n)] * N))]
        both = np.empty((2, N, n, n), object)
        entries = solved(np.transpose(columns), -np.transpose(sides)).T.reshape(2, N, -1)
        both[..., p, q] = both[..., q, p] = entries
        return both[0], is_definite(both[1])

    def G_and_H(self, X):
        if self.discrete:
            BE = self.B.mT @ self.mixed(X)
            return self.S.mT + BE @ self.A, self.R + BE @ self.B
        return self.S.mT + self.B.mT @ X, self.R

    def stabilising(self, K):
        """X and K by Kleinman's iteration, or None if it meets a loop that is not stable."""
        for _ in range(200):
            X, is_stable = self.cost(K)
            if not is_stable:
                return None
            before, K = K, np.array([solved(H, G) for G, H in zip(*self.G_and_H(X), strict=True)])
            if abs(K - before).max() <= Decimal("1e-30") * abs(K).max():
                return X, K
        raise AssertionError("Newton's method does not settle.")


@in_decimals
def regulator(system, K, Q=None, R=None, S=None):
    """X and K. The gain given only starts the iteration, which fails unless it stabilises."""
    N, n, m = system.B.shape
    defaults = np.eye(n), np.eye(m), np.zeros((n, m))
    weights = [
        exact(np.broadcast_to(default if weight is None else weight, (N, *default.shape)))
        for weight, default in zip((Q, R, S), defaults, strict=True)
    ]
    found = Equations(system, *weights).stabilising(exact(K))
    assert found, "The gain does not stabilise, or there is no stabilising solution."
    return [part.astype(float) for part in found]


def _output_energy(system, level):
    """The equations for the cost level²·‖u‖² − ‖y‖², and a gain of zero."""
    N, n, m = system.B.shape
    C = exact(system.C)
    D = exact(np.zeros((N, C.shape[1], m)) if system.D is None else system.D)
    R = Decimal(level) ** 2 * exact(np.eye(m)) - D.mT @ D
    return Equations(system, -C.mT @ C, R, -C.mT @ D), exact(np.zeros((N, m, n)))


@in_decimals
def h2_norm(system):
    equations, zero = _output_energy(system, 0)
    X, B = equations.cost(zero)[0], equations.B
    energies = equations.G_and_H(X)[1] if system.discrete else B.mT @ X @ B
    return float((-exact(system.initial) @ np.trace(energies, axis1=1, axis2=2)).sqrt())


@in_decimals
def is_above_the_hinf_norm(system, level):
    equations, zero = _output_energy(system, level)
    found = equations.stabilising(zero)
    return bool(found) and is_definite(equations.G_and_H(found[0])[1])


@in_decimals
def gain_at(system, point):
    """‖C (zI − A)⁻¹ B + D‖ of the first mode at the complex `point` z, by its real form."""
    A, B, C = (exact(part[0]) for part in (system.A, system.B, system.C))
    real, imaginary = (exact(part * np.eye(len(A))) for part in (point.real, point.imag))
    pencil = np.block([[real - A, -imaginary], [imaginary, real - A]])
    upper, lower = np.split(solved(pencil, np.vstack([B, 0 * B])), 2)
    direct = 0 if system.D is None else exact(system.D[0])
    return np.linalg.norm((C @ upper + direct).astype(float) + 1j * (C @ lower).astype(float), 2)
