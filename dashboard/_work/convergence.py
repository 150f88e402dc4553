"""The numbers that explain how fast each method converges."""

from dataclasses import replace
from typing import NamedTuple

import core
from core._analysis.iteration import (
    averaged_singular_values,
    averaged_spectrum,
    iteration_spectrum,
    singular_values,
    spectral_radius,
)
from core._analysis.subject import operator_of
from core._arrays import Array
from core._operators.splitting import SingularMode
from core._problems import Equation
from dashboard._state.methods import RIVALS
from dashboard._state.state import State
from dashboard._work.race import Entrant, Race

SCHEMES = {"gauss-seidel": True, "jacobi": False}
_ITERATIONS = 300  # enough to show a slope, and few enough to follow a slider


class Conditioning(NamedTuple):
    plain: Array  # the singular values of L+Π
    preconditioned: Array  # and of I minus the Gauss-Seidel iteration operator
    averaged: Array  # and of I minus the averaged one


def comparison(state: State) -> Race:
    """The fixed-point schemes, and the Krylov method with each rival preconditioner."""
    race = Race.of(state, list(SCHEMES))
    rivals = (Entrant("krylov", (("preconditioner", name),), key) for key, name in RIVALS.items())
    budget = race.max_iterations or _ITERATIONS
    return replace(race, entrants=(*race.entrants, *rivals), max_iterations=budget)


def radii(equation: Equation) -> dict[str, float]:
    operator, _ = operator_of(equation)
    return {name: spectral_radius(operator, gauss_seidel=flag) for name, flag in SCHEMES.items()}


def iteration_spectra(equation: Equation) -> dict[str, core.Spectrum]:
    operator, _ = operator_of(equation)
    try:
        return {
            name: iteration_spectrum(operator, gauss_seidel=flag) for name, flag in SCHEMES.items()
        } | {"averaged": averaged_spectrum(operator)}
    except SingularMode as cause:
        raise core.InputError(f"The iteration operators do not exist. {cause}") from None


def conditioning(equation: Equation) -> Conditioning:
    if (values := singular_values(equation)) is None:
        raise core.InputError(
            "Singular values need the operator's matrix, and this problem is too large."
        )
    return Conditioning(*values, averaged_singular_values(equation))
