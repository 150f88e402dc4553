"""What the plots for notebooks have in common."""

from collections.abc import Sequence
from typing import Any

import core
from dashboard._compat.notebook_assets import prepare_notebook
from dashboard._kit.arrays import Problem
from dashboard._kit.chart import Chart
from dashboard._state.case import Case
from dashboard._state.own import given_source


def case_of(problem: Problem) -> Case:
    source = given_source(problem, limited=False)
    return Case(source, source.defaults, limited=False)


def shown(chart: Chart) -> Any:
    prepare_notebook()
    return chart.element(responsive=False, width=560, height=400)


def one_of(name: str, value: Any, allowed: Sequence[str]) -> None:
    if not isinstance(value, str) or value not in allowed:
        raise core.InputError(
            f"{name} must be one of {', '.join(map(repr, allowed))}, not {value!r}."
        )
