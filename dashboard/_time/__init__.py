"""All that the page says and draws differently in continuous and in discrete time."""

from core._problems import Problem
from dashboard._state.source import Source
from dashboard._time.continuous import Continuous
from dashboard._time.discrete import Discrete
from dashboard._time.kind import Time

__all__ = ["CONTINUOUS", "DISCRETE", "Time", "time_of"]

CONTINUOUS, DISCRETE = Continuous(), Discrete()


def time_of(subject: Problem | Source) -> Time:
    return DISCRETE if subject.discrete else CONTINUOUS
