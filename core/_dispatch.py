"""Public functions are written for dense modes. `core._lowrank` registers their sparse versions."""

from collections.abc import Callable
from functools import wraps
from inspect import signature
from typing import Any, ParamSpec, TypeVar

from core._errors import InputError

P = ParamSpec("P")
T = TypeVar("T")

_sparse_versions: dict[Callable[..., Any], Callable[..., Any]] = {}


class Sparse:
    """The base of the problems with sparse modes."""


def needs_dense(name: str) -> InputError:
    return InputError(
        f"{name} needs dense modes, and this problem is sparse. If it has up to about a thousand "
        "states, use the JumpSystem that its to_dense() gives."
    )


def dispatched(dense: Callable[P, T]) -> Callable[P, T]:
    """A sparse problem as the first argument goes to the sparse version, or is refused."""
    first = next(iter(signature(dense).parameters))

    @wraps(dense)
    def either(*arguments: P.args, **keywords: P.kwargs) -> T:
        if not isinstance(arguments[0] if arguments else keywords.get(first), Sparse):
            return dense(*arguments, **keywords)
        if either not in _sparse_versions:
            raise needs_dense(dense.__name__)
        return _sparse_versions[either](*arguments, **keywords)

    return either


def sparse_version_of(public: Callable[..., Any]) -> Callable[[Callable[P, T]], Callable[P, T]]:
    return lambda version: _sparse_versions.setdefault(public, version)
