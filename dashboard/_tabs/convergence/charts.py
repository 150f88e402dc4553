"""Why methods converge as they do."""

from collections.abc import Mapping

import numpy as np

import core
from dashboard._kit.arrays import Array
from dashboard._kit.chart import Chart, curve, equal_axes, hover
from dashboard._kit.planes import unit_circle
from dashboard._kit.style import GREY, log_limits
from dashboard._state.methods import LOOKS, METHODS
from dashboard._tabs.convergence.compute import Conditioning
from dashboard._tabs.shared.spectra import points
from dashboard._time import Time

_NOISE = 1e-16  # relative to the largest singular value
_AVERAGED = LOOKS["krylov-averaged"].colour


def iteration_chart(spectra: Mapping[str, core.Spectrum]) -> Chart:
    layers = [unit_circle()]
    for name, marker in (("jacobi", "circle"), ("gauss-seidel", "x")):
        look = METHODS[name]
        layers.append(
            points(
                spectra[name].eigenvalues,
                look.title,
                color=look.colour,
                marker=marker,
                size=7,
                line_width=1.5,
                fill_alpha=0.5,
            )
        )
    averaged, complete = spectra["averaged"], spectra["jacobi"].complete
    label = "averaged" + " (the largest)" * (complete and not averaged.complete)
    layers.append(points(averaged.eigenvalues, label, color=_AVERAGED, marker="diamond", size=9))
    title = "Spectra of the iteration operators" + ("" if complete else " (partial: the largest)")
    return Chart(layers, title, xlabel="real part", ylabel="imaginary part", hooks=[equal_axes])


def condition_number(values: Array) -> float:
    return float(values[0] / values[-1]) if values[-1] > _NOISE * values[0] else np.inf


def conditioning_chart(time: Time, found: Conditioning) -> Chart:
    """Each set of singular values relative to its largest, so that a curve's drop is its κ."""
    layers = []
    for values, power, name, colour in (
        (found.preconditioned, 1, "preconditioned", METHODS["krylov"].colour),
        (found.plain, 1, time.equation_operator, GREY),
        (found.plain, 2, "Hessian of f", METHODS["steepest-descent"].colour),
        (found.averaged, 1, "averaged", _AVERAGED),
    ):
        if not len(values):
            continue
        relative = np.maximum(values / (values.max(initial=0) or 1), _NOISE) ** power
        ranks = np.arange(1, len(values) + 1)
        layers.append(
            curve(ranks, relative, name, color=colour, line_width=2.5, **hover((name, "@y{%.3g}")))
        )
    return Chart(
        layers,
        "Conditioning",
        xlabel="singular value number",
        ylabel="σ / largest σ",
        logy=True,
        xlim=(0.5, len(found.plain) + 0.5),
        ylim=log_limits(np.concatenate([layer.columns["y"] for layer in layers])),
    )
