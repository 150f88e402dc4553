"""Each method's own options, shown while the method is chosen."""

from typing import Any

import panel as pn

from dashboard._kit import widgets
from dashboard._kit.knob import steps
from dashboard._state.methods import METHODS
from dashboard._state.state import State


def _powers(low: int, high: int) -> tuple[float, ...]:
    return tuple(float(f"1e{power}") for power in range(low, high + 1))


_TENTHS = steps(0.1, 0.9, 0.1)
_SLIDERS = {
    "max_iterations": (
        "iteration budget",
        (0, 1, 2, 3, 5, 10, 20, 50, 100, 300, 1000, 3000, 10_000, 30_000, 100_000),
    ),
    "restart": ("GMRES restart", (0, 1, 2, 3, 5, 10, 20, 50, 100)),
    "initial_step": ("Armijo ᾱ", (0.0, *_powers(-6, 2))),
    "shrink": ("Armijo β", steps(0.05, 0.95, 0.05)),
    "sufficient_decrease": ("Armijo σ", (*_powers(-6, -2), *_TENTHS)),
    "c1": ("Wolfe c₁", (*_powers(-6, -2), *_TENTHS)),
    "c2": ("Wolfe c₂", (*_powers(-3, -2), *_TENTHS, 0.99)),
    "initial_radius": ("first trust radius", (0.0, *_powers(-4, 3))),
    "max_radius": ("largest trust radius", (0.0, *_powers(-4, 3))),
}
_MENUS = {
    "start": ("Starting point", {"zero": "X = 0", "identity": "X = I", "random": "random"}),
    "variant": ("Krylov variant", {"bicgstab": "BiCGSTAB", "gmres": "GMRES"}),
    "preconditioner": (
        "Preconditioner",
        {
            "auto": "automatic",
            "gauss-seidel": "Gauss-Seidel (the paper's)",
            "jacobi": "Jacobi",
            "averaged": "averaged",
            "none": "none",
        },
    ),
}


def options_column(state: State) -> Any:
    column = pn.Column(width=250, sizing_mode="stretch_height", scroll="y-auto")
    controls: dict[str, Any] = {}

    def fill(*_: Any) -> None:
        chosen = [
            option
            for name, look in METHODS.items()
            if name in state.methods
            for option in look.options
        ]
        names = ["start", "max_iterations", *chosen]
        controls.update(
            {name: pn.panel(_control(state, name)) for name in names if name not in controls}
        )
        column.objects = [controls[name] for name in names]

    state.param.watch(fill, "methods")
    fill()
    return column


def _control(state: State, name: str) -> Any:
    if name in _SLIDERS:
        return widgets.slider(state, name, *_SLIDERS[name])
    if name in _MENUS:
        return widgets.select(state, name, *_MENUS[name])
    return widgets.switch(state, name, "CG tries the exact step")
