"""How the methods' time grows."""

import numpy as np

from dashboard._kit.chart import Chart, curve, dots, hover
from dashboard._kit.style import log_limits
from dashboard._state.methods import LOOKS
from dashboard._tabs.scaling.compute import Timings


def scaling_chart(found: Timings) -> Chart:
    layers = []
    for name, times in found.seconds.items():
        look, sizes, seconds = LOOKS[name], list(times), list(times.values())
        tip = hover((look.title, "@y{%.3g} s"), (found.axis, "@x"))
        layers += [
            curve(sizes, seconds, look.title, color=look.colour, line_width=2.5),
            dots(sizes, seconds, color=look.colour, size=8, **tip),
        ]
    xs, ys = (np.concatenate([layer.columns[axis] for layer in layers]) for axis in "xy")
    low, high = log_limits(ys)
    steps = (1, 2, 5) if high < 300 * low else (1,)
    ticks = [step * 10.0**power for power in range(-5, 4) for step in steps]
    return Chart(
        layers,
        "Time to convergence",
        xlabel=found.axis,
        ylabel="seconds",
        logx=True,
        logy=True,
        xticks=[(int(size), str(int(size))) for size in np.unique(xs)] or [(1, "1")],
        xlim=log_limits(xs),
        ylim=(low, high),
        yticks=[(tick, f"{tick:g}") for tick in ticks if low <= tick <= high],
    )
