"""All that the page says and draws differently in continuous and in discrete time."""

from typing import Any

from dashboard._time.continuous import Continuous
from dashboard._time.discrete import Discrete
from dashboard._time.kind import Time

__all__ = ["CONTINUOUS", "DISCRETE", "Time", "time_of"]

CONTINUOUS, DISCRETE = Continuous(), Discrete()


def time_of(problem_or_source: Any) -> Time:
    return DISCRETE if problem_or_source.discrete else CONTINUOUS
