"""Solvers for one mode's equation A Z + Z Aᵀ + s Z + R = 0, which factor A once for every s."""

from core._arrays import Array
from core._operators.modes.closed_form import ClosedForm
from core._operators.modes.eigenbasis import Eigenbasis
from core._operators.modes.protocol import Factors


def factor(A: Array) -> Factors:
    return ClosedForm(A) if A.shape[-1] <= 2 else Eigenbasis(A)
