"""The contract between a method and the driver."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from core._arrays import Array
from core._solvers.result import Status
from core._solvers.workspace import Workspace


class Iterate(NamedTuple):
    X: Array  # the driver may keep it, so the method must not change it afterwards
    iteration: float
    residual: float  # the norm of the true residual if `exact`, else the method's estimate of it
    exact: bool = False


class Stop(Exception):
    """Raised by a method that cannot go on."""

    def __init__(self, status: Status, message: str = "") -> None:
        super().__init__(message or status.advice)
        self.status = status


@dataclass(frozen=True, kw_only=True)
class Method(ABC):
    """A frozen set of options, and a generator of iterates that never decides when to stop."""

    name: ClassVar[str]
    default_iterations: ClassVar[int]
    balances_states: ClassVar[bool] = True
    singular_advice: ClassVar[str] = "So the system is not stable, and the equation is singular."

    @abstractmethod
    def _iterates(self, work: Workspace) -> Iterator[Iterate]:
        """The iterates that follow the starting point."""
