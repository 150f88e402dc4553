"""The numbers that explain how fast each method converges."""

from typing import NamedTuple

import core
from core._analysis.iteration import iteration_spectrum, singular_values, spectral_radius
from core._analysis.subject import operator_of
from core._arrays import Array
from core._operators.splitting import SingularMode
from core._problems import Equation

SCHEMES = {"gauss-seidel": True, "jacobi": False}


class Conditioning(NamedTuple):
    plain: Array  # the singular values of L+Π
    preconditioned: Array  # and of I minus the Gauss-Seidel iteration operator


def radii(equation: Equation) -> dict[str, float]:
    operator, _ = operator_of(equation)
    return {name: spectral_radius(operator, gauss_seidel=flag) for name, flag in SCHEMES.items()}


def iteration_spectra(equation: Equation) -> dict[str, core.Spectrum]:
    operator, _ = operator_of(equation)
    try:
        return {
            name: iteration_spectrum(operator, gauss_seidel=flag) for name, flag in SCHEMES.items()
        }
    except SingularMode as cause:
        raise core.InputError(f"The iteration operators do not exist. {cause}") from None


def conditioning(equation: Equation) -> Conditioning:
    if (values := singular_values(equation)) is None:
        raise core.InputError(
            "Singular values need the operator's matrix, and this problem is too large."
        )
    return Conditioning(*values)
