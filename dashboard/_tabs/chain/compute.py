"""The two pictures of a problem's chain. Charts are plain arrays, so a worker can make them."""

from typing import Any

import core
from dashboard._kit.arrays import System, chain_of, dense
from dashboard._kit.chart import Chart
from dashboard._kit.heatmap import heatmap
from dashboard._state.case import Case
from dashboard._state.catalogue import CARTS
from dashboard._tabs.chain.charts import distribution_chart, graph_chart

_GRAPH_MODES, _GRAPH_JUMPS, _DISTRIBUTION_MODES = 10, 30, 300
_AXES = ("from mode", "to mode")


def structure(case: Case) -> Chart:
    """The graph while it can be read, and else the pattern of the jumps."""
    problem, labels, time = case.problem, case.labels.modes, case.time
    chain = chain_of(problem)
    jumps = time.arrows(chain)
    if case.N > _GRAPH_MODES or jumps.count_nonzero() > _GRAPH_JUMPS:
        if case.N > 50:  # small entries would be invisible
            return heatmap((jumps > 0) * 1.0, labels, "Pattern of the jumps", _AXES, signed=False)
        title = f"{time.chain.capitalize()} of the jumps"
        return heatmap(jumps, labels, title, _AXES, signed=False)
    shares = core.stationary_distribution(problem) if isinstance(problem, System) else None
    return graph_chart(time, dense(chain), shares, labels)


def probabilities(case: Case) -> Chart:
    """The carts' Θ, and for other systems the stationary distribution."""
    if case.source is CARTS:
        given: dict[str, Any] = {
            k: v for k, v in case.values.items() if k.startswith(("stations", "memory", "error"))
        }
        theta = core.examples.cart_transitions(**given)
        return heatmap(theta, case.labels.modes, "Transition probabilities Θ", _AXES, signed=False)
    system = case.system("A stationary distribution needs")
    if case.N > _DISTRIBUTION_MODES:
        raise core.InputError(
            f"The stationary distribution is drawn for up to {_DISTRIBUTION_MODES} modes."
        )
    return distribution_chart(core.stationary_distribution(system), case.labels.modes)
