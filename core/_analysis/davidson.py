"""The rightmost eigenvalues of G by Davidson's method, preconditioned by a Gauss-Seidel sweep.

Large modes crowd the right edge of the spectrum, and Arnoldi's method needs a thousand products
to tell those eigenvalues apart. A sweep with G − θ knows L's eigenvalues exactly, and needs tens.
"""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from core._analysis.pairs import uncoupled_eigenvalues
from core._analysis.triangles import Triangles
from core._arrays import EPS, Array, ComplexArray, norm
from core._operators.averaged import Averaged, averaged_leading
from core._operators.coupled import Operator
from core._operators.modes.protocol import SINGLE_WORST_ERROR
from core._operators.splitting import SingularMode, Splitting

CROWDED_FROM_STATES = 16  # in a block; below this, Arnoldi's cheaper steps win
_BASIS_ENTRIES = 2**22  # 32 MB, unless that is too little for the fewest vectors that work
_LARGEST_BASIS = 48
_LEAST_OFFSET = 1e-4  # right at an eigenvalue of L, a sweep returns only the Ritz vector itself
_TOLERANCE = 1e-8  # on the leading pair's residual, relative to the eigenvalue
_BUDGET = 300  # products, for the leading pair
_STEPS_FOR_A_DIGIT = 10


class _Exhausted(ArithmeticError):
    """The space cannot grow: a sweep gave nothing new, or nothing finite."""


class Leading:
    """The search for the leading eigenvalue. It is real, so other Ritz values are passed over."""

    def __init__(self, operator: Operator) -> None:
        self._operator, self._triangles = operator, Triangles(operator.shape)
        self._space = _Space(operator, self._triangles, _room(self._triangles, 1))
        self._sweeps = _Sweeps(operator, self._triangles, 1)
        self._sweeps.averaged = bool(operator.memory.get("sweeps crawl"))
        self._due = [self._sweeps.leading_guess]

    def add(self, X: Array) -> None:
        self._due.append(lambda: self._triangles.pack(X))

    def converged(self) -> tuple[float, Array] | None:
        """A real eigenvalue and its matrices, or None once the budget is spent."""
        operator, space, sweeps = self._operator, self._space, self._sweeps
        floor, last, milestone, idle, patience = 0.0, np.inf, np.inf, 0, _STEPS_FOR_A_DIGIT
        with suppress(ArithmeticError), np.errstate(all="ignore"):
            while space.products < _BUDGET:
                while self._due:
                    space.make_room(space.ritz_pairs()[1] if space.products else [])
                    space.add(self._due.pop()())
                values, vectors = space.ritz_pairs()
                place = int(np.argmin(values.imag != 0))
                value, vector = float(values[place].real), vectors[place].real
                residual = space.residual(value, vector)
                size, relevant = norm(residual), operator.relevant_size(value)
                if size < 1e3 * EPS * operator.scale and not floor:
                    floor = 30 * norm(operator.rounding(space.matrices(vector)))
                if size <= max(_TOLERANCE * relevant, floor):
                    return value, space.matrices(vector)
                milestone, idle = (size, 0) if size < milestone / 10 else (milestone, idle + 1)
                if idle == patience:
                    sweeps.averaged, idle, patience = not sweeps.averaged, 0, 2 * patience
                    self._due.append(sweeps.leading_guess)
                offset = max(
                    min(size / 3, abs(value - last), relevant), _LEAST_OFFSET * relevant, floor
                )
                space.make_room([vector, *vectors[:place], *vectors[place + 1 :]])
                space.add(sweeps.near(max(value, sweeps.lowest) + offset, residual, offset))
                last = value
        return None


def rightmost(operator: Operator, *, count: int, tol: float, budget: int) -> ComplexArray:
    """Of the `count` rightmost eigenvalues with Im ≥ 0, those found within `budget` products.

    `tol` bounds their residuals.
    """
    triangles = Triangles(operator.shape)
    space = _Space(operator, triangles, _room(triangles, count))
    sweeps, found = _Sweeps(operator, triangles, count), np.empty(0, complex)
    with suppress(_Exhausted, SingularMode), np.errstate(all="ignore"):
        for guess in sweeps.guesses(1e3 * tol):
            space.add(guess)
        while space.products < budget:
            values, vectors = space.ritz_pairs()
            for place in range(min(count, len(values))):
                if (abs(found - values[place]) < tol).any():
                    continue
                residual = space.residual(values[place], vectors[place])
                if (size := float(np.linalg.norm(residual))) > tol:
                    break
            else:
                return values[:count]
            found = values[:place]
            space.make_room(vectors)
            space.add(sweeps.near(values[place] + max(size / 3, 1e3 * tol), residual))
    return found


def _room(triangles: Triangles, count: int) -> int:
    return max(min(_BASIS_ENTRIES // triangles.size, _LARGEST_BASIS), 8 + 4 * count)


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
        self._last: tuple[complex, Splitting | Averaged] | None = None
        self.lowest = float(operator.uncoupled.max())  # the leading eigenvalue is no lower
        self.averaged = False

    def leading_guess(self) -> np.ndarray:
        """The identity has a part along the Perron vector, which a nearby shift brings out."""
        operator = self._operator
        value = max(averaged_leading(operator), self.lowest) if self.averaged else self.lowest
        offset = 1e-2 * operator.relevant_size(value) or 1e-6 * operator.slowest_speed
        return self.near(value + offset, self._triangles.pack(operator.identity()))

    def guesses(self, offset: float) -> Iterator[np.ndarray]:
        """The other eigenvectors may be near those of L."""
        rng = np.random.default_rng(0)
        yield self._triangles.pack(self._operator.identity())
        yield self.leading_guess()
        for pole in self._poles[: self._count]:
            yield self.near(pole + offset, rng.standard_normal(self._triangles.size))

    def near(self, shift: complex, x: np.ndarray, leeway: float = 0.0) -> np.ndarray:
        """An averaged sweep for an earlier shift serves if that is within a few `leeway`."""
        dtype = float if self.averaged else self._complex if shift.imag else self._real
        if not (self._last and self._serves(shift, leeway)):
            self._last = None  # free it first
            shifted = self._operator.shifted(shift if shift.imag else shift.real)
            sweeps = Splitting(shifted, gauss_seidel=True, dtype=dtype, order=shifted.sweep_order())
            self._last = shift, Averaged(shifted, sweeps) if self.averaged else sweeps
        R = self._triangles.unpack(x / np.linalg.norm(x), dtype)
        return self._triangles.pack(self._last[1].sweep(R))

    def _serves(self, shift: complex, leeway: float) -> bool:
        """Setting a sweep up costs as much as several sweeps."""
        assert self._last
        last, sweeps = self._last
        if isinstance(sweeps, Averaged) != self.averaged or bool(last.imag) != bool(shift.imag):
            return False
        reach = 10 * leeway if self.averaged else 0.1 * abs(self._poles - shift).min()
        return bool(abs(shift - last) < reach)


def _parts(vector: np.ndarray) -> Array:
    return np.array([vector.real, vector.imag])
