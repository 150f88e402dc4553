"""Products of very many matrices, with their sizes split off so that nothing overflows."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from core._arrays import EPS, Array
from core._interrupt import checkpoint

_TAYLOR_TERMS, _TAYLOR_REACH = 8, 0.125
_SAFE_POWERS = 480  # of two; the square of so small a number still has all its digits
_REPEATS = 56  # squarings, after which the norm's lead over the spectral radius is below rounding


class LostDirection(ArithmeticError):
    """A product is so much smaller than its factors that it rests on what they rounded away."""


@dataclass
class Scaled(ABC):
    """A stack of matrices, as digits · 2^powers."""

    digits: Array
    powers: Array

    @classmethod
    @abstractmethod
    def of(cls, M: Array) -> Self: ...

    @abstractmethod
    def __matmul__(self, other: Self) -> Self: ...

    def __getitem__(self, index: Any) -> Self:
        return type(self)(self.digits[index], self.powers[index])

    def __setitem__(self, index: Any, other: Self) -> None:
        self.digits[index], self.powers[index] = other.digits, other.powers

    @classmethod
    def exponentials(cls, A: Array, times: Array) -> Self:
        """exp(A·time) for each pair, by scaling and squaring."""
        reach = np.log2(abs(A).sum(axis=-1).max(axis=-1) / _TAYLOR_REACH) + np.log2(times)
        squarings = np.ceil(reach).clip(0)
        A, identity = A * (times * 0.5**squarings)[:, None, None], np.eye(A.shape[-1])
        series = identity + A / _TAYLOR_TERMS
        for order in range(_TAYLOR_TERMS - 1, 0, -1):
            series = identity + A @ series / order
        result = cls.of(series)
        for done in range(int(squarings.max())):
            result._square(squarings > done)
        return result

    @classmethod
    def repeated(cls, A: Array, counts: Array) -> Self:
        """A^count for each pair, from the count's leading binary digit down."""
        base = cls.of(A)
        result = cls.of(np.where(counts[:, None, None] > 0, A, np.eye(A.shape[-1])))
        for place in range(int(np.frexp(counts.max())[1]) - 2, -1, -1):
            leading = np.floor(counts * 0.5**place)
            result._square(leading > 1)
            odd = (leading > 1) & (leading % 2 == 1)
            result[odd] = result[odd] @ base[odd]
        return result

    def product(self) -> Self:
        """Along the first axis, the earliest factor on the right. It overwrites the stack."""
        rest = self
        while (count := len(rest.digits)) > 1:  # in pairs, so that NumPy has long runs
            if count % 2:
                rest[-2:-1] = rest[-1:] @ rest[-2:-1]
            rest = rest[1::2] @ rest[: count - 1 : 2]
        return rest[0]

    def log_sizes(self) -> Array:
        return np.asarray((self.powers * np.log(2) + np.log(abs(self.digits))).max(axis=(-2, -1)))

    def log_radii(self) -> Array:
        """The logarithms of the spectral radii, as the growth of ever higher powers."""
        power, logs = self, np.zeros(self.digits.shape[:-2])
        for done in range(1, _REPEATS + 1):
            power = power @ power
            top = power.powers.max(axis=(-2, -1))
            power.powers -= np.nan_to_num(top)[..., None, None]
            logs += top * np.log(2) / 2**done
        return logs

    def _square(self, chosen: Any) -> None:
        factor = self[chosen]
        self[chosen] = factor @ factor


class ScaledAsAWhole(Scaled):
    """One power for each matrix. This is quick, and raises `LostDirection` where it is in doubt."""

    @classmethod
    def of(cls, M: Array) -> Self:
        powers = np.frexp(np.einsum("...pq->...", abs(M))[..., None, None])[1]
        return cls(np.ldexp(M, -powers), powers.astype(float))

    def __matmul__(self, other: Self) -> Self:
        checkpoint()
        M = self.digits @ other.digits
        squares = np.einsum("...pq,...pq->...", M, M)[..., None, None]
        if not (squares > EPS).all():
            raise LostDirection
        gained = np.frexp(squares)[1] // 2
        M *= np.ldexp(1.0, -gained)
        return type(self)(M, self.powers + other.powers + gained)


class ScaledByEntry(Scaled):
    """One power for each entry, which is −∞ for a zero. This is slow, but nothing underflows."""

    @classmethod
    def of(cls, M: Array) -> Self:
        digits, powers = np.frexp(M)
        return cls(digits, np.where(digits == 0, -np.inf, powers))

    def __matmul__(self, other: Self) -> Self:
        checkpoint()
        if (left := self._levelled()) and (right := other._levelled()):
            total, top = left[0] @ right[0], left[1] + right[1]
        else:
            total, top = self._term_by_term(other)
        result = self.of(total)
        result.powers += top
        return result

    def _levelled(self) -> tuple[Array, Array] | None:
        """Plain matrices and a power for each, unless a product of their entries may underflow."""
        top = np.nan_to_num(self.powers.max(axis=(-2, -1), keepdims=True))
        below = np.where(self.digits == 0, 0, self.powers - top)
        return (self.digits * np.exp2(below), top) if (below > -_SAFE_POWERS).all() else None

    def _term_by_term(self, other: Self) -> tuple[Array, Array]:
        terms = [(self[..., :, [k]], other[..., [k], :]) for k in range(self.digits.shape[-1])]
        total, top = np.zeros(self.digits.shape), np.full(self.digits.shape, np.finfo(float).min)
        for column, row in terms:
            np.maximum(top, column.powers + row.powers, out=top)
        for column, row in terms:
            checkpoint()
            total += column.digits * row.digits * np.exp2(column.powers + row.powers - top)
        return total, top
