"""The rightmost eigenvalues of G by Davidson's method, preconditioned by a Gauss-Seidel sweep.

Large modes crowd the right edge of the spectrum, and Arnoldi's method needs a thousand products
to tell those eigenvalues apart. A sweep with G − θ knows L's eigenvalues exactly, and needs tens.
"""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from core._analysis.pairs import uncoupled_eigenvalues
from core._analysis.triangles import Triangles
from core._arrays import EPS, Array, ComplexArray, norm
from core._operators.coupled import Operator
from core._operators.modes.protocol import SINGLE_WORST_ERROR
from core._operators.splitting import SingularMode, Splitting

CROWDED_FROM_STATES = 16  # in a block; below this, Arnoldi's cheaper steps win
_BASIS_ENTRIES = 2**22  # 32 MB, unless that is too little for the fewest vectors that work
_LARGEST_BASIS = 48
_LEAST_OFFSET = 1e-4  # right at an eigenvalue of L, a sweep returns only the Ritz vector itself


class _Exhausted(ArithmeticError):
    """The space cannot grow: a sweep gave nothing new, or nothing finite."""


class Rightmost(NamedTuple):
    eigenvalues: ComplexArray
    vector: Array | None = None  # of the first, if all have converged


def rightmost(operator: Operator, *, count: int, tol: float, budget: int) -> Rightmost:
    """Of the `count` rightmost eigenvalues with Im ≥ 0, those found within `budget` products.

    `tol` bounds their residuals, relative to their size.
    """
    triangles = Triangles(operator.shape)
    room = max(min(_BASIS_ENTRIES // triangles.size, _LARGEST_BASIS), 8 + 4 * count)
    space, sweeps = _Space(operator, triangles, room), _Sweeps(operator, triangles, count)
    found = np.empty(0, complex)
    with suppress(_Exhausted, SingularMode), np.errstate(all="ignore"):
        for guess in sweeps.guesses():
            space.add(guess)
        while space.products < budget:
            values, vectors = space.ritz_pairs()
            scale = max(operator.relevant_size(values[0].real), sweeps.least_scale)
            goal = max(tol * scale, 10 * EPS * operator.scale)
            for place in range(min(count, len(values))):
                if (abs(found - values[place]) < goal).any():
                    continue
                residual = space.residual(values[place], vectors[place])
                if (size := float(np.linalg.norm(residual))) > goal:
                    break
            else:
                return Rightmost(values[:count], space.matrices(vectors[0].real))
            found = values[:place]
            space.make_room(vectors)
            offset = max(size / 3, _LEAST_OFFSET * scale)
            space.add(sweeps.near(values[place] + offset, residual))
    return Rightmost(found)


class _Space:
    """An orthonormal basis, its image under the operator, and the operator seen within it."""

    def __init__(self, operator: Operator, triangles: Triangles, room: int) -> None:
        self._operator, self._triangles = operator, triangles
        self._basis, self._image = np.empty((2, room, triangles.size))
        self._projected = np.zeros((room, room))
        self._used = self.products = 0

    def add(self, x: np.ndarray) -> None:
        for part in (x.real, x.imag) if np.iscomplexobj(x) else (x,):
            k, v = self._used, part / norm(part)
            for _ in range(2):
                v -= (self._basis[:k] @ v) @ self._basis[:k]
                if (left := norm(v)) > 0.1:
                    break
            if not left > 1e-12:
                raise _Exhausted
            self._basis[k] = v / left
            product = self._operator(self._triangles.unpack(self._basis[k]))
            self._image[k] = self._triangles.pack(product)
            self._projected[: k + 1, k] = self._basis[: k + 1] @ self._image[k]
            self._projected[k, :k] = self._image[:k] @ self._basis[k]
            self._used += 1
            self.products += 1

    def ritz_pairs(self) -> tuple[ComplexArray, list[np.ndarray]]:
        """One of each conjugate pair, the rightmost first. A real value has a real vector."""
        values, vectors = np.linalg.eig(self._projected[: self._used, : self._used])
        order = [at for at in np.argsort(-values.real) if values[at].imag >= 0]
        columns = [vectors[:, at] if values[at].imag else vectors[:, at].real for at in order]
        return values[order].astype(complex), columns

    def matrices(self, vector: Array) -> Array:
        return self._triangles.unpack(vector @ self._basis[: self._used])

    def residual(self, value: complex, vector: np.ndarray) -> np.ndarray:
        basis, image = self._basis[: self._used], self._image[: self._used]
        if not value.imag:
            return vector @ image - (value.real * vector) @ basis
        real, imaginary = _parts(vector) @ image - _parts(value * vector) @ basis
        return real + 1j * imaginary

    def make_room(self, vectors: list[np.ndarray]) -> None:
        """When full, keep the half of the space that belongs to the first Ritz vectors."""
        room, used = len(self._basis), self._used
        if used + 2 <= room:
            return
        kept: list[Array] = []
        for vector in vectors:
            if len(kept) < room // 2:
                kept.extend(_parts(vector) if np.iscomplexobj(vector) else [vector])
        Q, self._used = np.linalg.qr(np.transpose(kept))[0], len(kept)
        for rows in (self._basis, self._image):
            rows[: len(kept)] = Q.T @ rows[:used]
        self._projected[: len(kept), : len(kept)] = Q.T @ self._projected[:used, :used] @ Q


class _Sweeps:
    """Approximate inverses of G − σ."""

    def __init__(self, operator: Operator, triangles: Triangles, count: int) -> None:
        self._operator, self._triangles, self._count = operator, triangles, count
        single = operator.factors.single_precision_error < SINGLE_WORST_ERROR
        self._real: type = np.float32 if single else float
        self._complex: type = np.complex64 if single else complex
        poles = uncoupled_eigenvalues(operator, 2 * count)
        self._poles = np.unique(poles[poles.imag >= 0])[::-1]
        self._last: tuple[complex, Splitting] | None = None
        self.least_scale = 1e-3 * min(operator.slowest_speed, operator.scale)

    def guesses(self) -> Iterator[np.ndarray]:
        """The identity has a part along the Perron vector; the others may be near those of L."""
        rng = np.random.default_rng(0)
        scale = max(self._operator.relevant_size(self._poles[0].real), self.least_scale)
        identity = self._triangles.pack(self._operator.identity())
        yield identity
        yield self.near(self._poles[0].real + 2e-2 * scale, identity)
        for pole in self._poles[: self._count] if self._count > 1 else []:
            yield self.near(pole + _LEAST_OFFSET * scale, rng.standard_normal(self._triangles.size))

    def near(self, shift: complex, x: np.ndarray) -> np.ndarray:
        dtype = self._complex if shift.imag else self._real
        if not (self._last and self._serves(self._last[0], shift)):
            self._last = None  # free it first
            shifted = self._operator.shifted(shift if shift.imag else shift.real)
            self._last = shift, Splitting(shifted, gauss_seidel=True, dtype=dtype)
        R = self._triangles.unpack(x / np.linalg.norm(x), dtype)
        return self._triangles.pack(self._last[1].sweep(R))

    def _serves(self, last: complex, shift: complex) -> bool:
        """Setting a sweep up costs as much as several sweeps."""
        close = abs(shift - last) < 0.1 * abs(self._poles - shift).min()
        return bool(close) and bool(last.imag) == bool(shift.imag)


def _parts(vector: np.ndarray) -> Array:
    return np.array([vector.real, vector.imag])
