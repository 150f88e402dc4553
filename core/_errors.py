"""The exceptions of the public interface."""

from typing import Any


class InputError(ValueError):
    """The input is not valid. The message names the matrix, the place in it and the mend.

    Examples
    --------
    >>> core.JumpSystem([-1, -2], [[-1, 2], [1, -1]])
    Traceback (most recent call last):
    core._errors.InputError: The rows of rates must sum to zero, but row 1 sums to 1. ...
    """


class ChoiceError(InputError):
    """A file can be read in several ways, and a keyword of `read` must say which.

    Attributes
    ----------
    keyword : str
    options : dict
        A description for each value that the keyword could have.

    Examples
    --------
    >>> try:
    ...     core.read("A = {-1, -2}; Q = [-1 2; 1 -2];")
    ... except core.ChoiceError as question:
    ...     print(question.keyword)
    transpose
    """

    def __init__(
        self, message: str, keyword: str = "", options: dict[Any, str] | None = None
    ) -> None:
        super().__init__(message)
        self.keyword, self.options = keyword, options or {}


class NotStableError(ValueError):
    """A Gramian or a norm was asked of a system that is not mean-square stable.

    Examples
    --------
    >>> core.gramian(core.examples.stable_pair(rate=1))
    Traceback (most recent call last):
    core._errors.NotStableError: A Gramian exists only for a mean-square stable system, ...
    """


class NotStabilisableError(ValueError):
    """No gain can stabilise the system.

    Attributes
    ----------
    certificate : (N, n, n) ndarray
        The proof: a nonzero Z ⪰ 0 for which the mean of xᵀZx never falls, whatever the input.

    Examples
    --------
    >>> core.lqr(core.examples.lossy_pendulum(burst=0.55))
    Traceback (most recent call last):
    core._errors.NotStabilisableError: No controller can stabilise this system. ...
    """

    def __init__(self, message: str, certificate: Any = None) -> None:
        super().__init__(message)
        self.certificate = certificate


class ConvergenceError(ArithmeticError):
    """A number could not be computed to an accuracy worth reporting, or a search found nothing.

    Examples
    --------
    >>> core.lqr(core.examples.samuelson(), observed=[0, 0, 0])
    Traceback (most recent call last):
    core._errors.ConvergenceError: No stabilising gain was found ... That proves nothing: ...
    """


class Cancelled(Exception):
    """A callback, or the check given to `cancellable`, asked for a stop.

    Examples
    --------
    >>> core.lqr(core.examples.samuelson(), callback=lambda _: True)
    Traceback (most recent call last):
    core._errors.Cancelled
    """
