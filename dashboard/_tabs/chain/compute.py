"""The chain's probabilities. Charts are plain arrays, so a worker can make them."""

from typing import Any

import core
from dashboard._kit.chart import Chart
from dashboard._kit.heatmap import heatmap
from dashboard._state.case import Case
from dashboard._state.catalogue import CARTS
from dashboard._tabs.chain.charts import distribution_chart
from dashboard._tabs.shared.chains import JUMP_AXES, structure

_DISTRIBUTION_MODES = 300


def jumps(case: Case) -> Chart:
    """The carts show the paper's Θ, from which their rates follow."""
    if case.source is CARTS:
        given: dict[str, Any] = {
            k: v for k, v in case.values.items() if k.startswith(("stations", "memory", "error"))
        }
        theta = core.examples.cart_transitions(**given)
        return heatmap(
            theta, case.labels.modes, "Transition probabilities Θ", JUMP_AXES, signed=False
        )
    return structure(case)


def shares(case: Case) -> Chart:
    system = case.system("A stationary distribution needs")
    if case.N > _DISTRIBUTION_MODES:
        raise core.InputError(
            f"The stationary distribution is drawn for up to {_DISTRIBUTION_MODES} modes."
        )
    return distribution_chart(core.stationary_distribution(system), case.labels.modes)
