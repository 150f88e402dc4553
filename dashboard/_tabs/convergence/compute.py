"""The numbers that explain how fast each method converges."""

from dataclasses import replace
from typing import Final, NamedTuple

import numpy as np

import core
from dashboard._kit.arrays import Array, Equation
from dashboard._state.methods import RIVALS
from dashboard._state.race import Entrant, Race
from dashboard._state.state import State

SCHEMES: Final = ("gauss-seidel", "jacobi")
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
    return {scheme: core.iteration_radius(equation, scheme) for scheme in SCHEMES}


def iteration_spectra(equation: Equation) -> dict[str, core.Spectrum]:
    return {scheme: core.iteration_spectrum(equation, scheme) for scheme in (*SCHEMES, "averaged")}


def conditioning(equation: Equation) -> Conditioning:
    plain, swept = core.singular_values(equation), core.singular_values(equation, "gauss-seidel")
    try:
        return Conditioning(plain, swept, core.singular_values(equation, "averaged"))
    except core.InputError:  # it reaches less far than the others
        return Conditioning(plain, swept, np.empty(0))
