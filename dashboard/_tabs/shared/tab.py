"""What a tab declares. The address, the sidebar and `dashboard.plots` follow from it."""

from collections.abc import Callable
from typing import Any, NamedTuple

import param

from dashboard._tabs.shared.controls import Control
from dashboard._tabs.shared.view import View


class Tab(NamedTuple):
    view: type[View]
    settings: type[param.Parameterized] | None = None  # they join the state, and the address
    controls: tuple[Control, ...] = ()  # those in the sidebar that act on it
    plots: tuple[Callable[..., Any], ...] = ()  # for notebooks
