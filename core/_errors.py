"""The exceptions of the public interface."""


class InputError(ValueError):
    """Bad input. The message names the matrix, the place in it and the mend."""


class NotStableError(ValueError):
    """The quantity asked for exists only for a mean-square stable system."""


class ConvergenceError(ArithmeticError):
    """A number could not be computed to an accuracy that is worth reporting."""


class Cancelled(Exception):
    """The check given to `cancellable` asked for a stop."""
