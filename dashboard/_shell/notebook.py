"""The whole dashboard in a plain layout, since page templates do not work in notebooks."""

import asyncio
from collections.abc import Callable, Mapping

import panel as pn
import panel_material_ui as pmui

import core
from dashboard._compat.material_design import in_material
from dashboard._compat.notebook_assets import prepare_notebook, use_embedded_material
from dashboard._jobs.jobs import Jobs, Post
from dashboard._jobs.workers import keep_a_spare
from dashboard._kit.arrays import Equation, System
from dashboard._shell.address import state_from
from dashboard._shell.main_area import Tabs
from dashboard._shell.progress import Progress
from dashboard._shell.screen import Screen
from dashboard._shell.sidebar import Sidebar
from dashboard._state.model import function_source
from dashboard._state.own import given_source
from dashboard._state.query import written
from dashboard._state.session import Session

_FIRST_RESULTS = 3.0  # seconds that the cell waits for them


def show(
    problem: System | Equation | Callable[..., System | Equation] | str | None = None,
    *,
    ranges: Mapping[str, tuple[float, float]] | None = None,
    height: int = 720,
    **settings: float | str | list[str],
) -> pn.viewable.Viewable:
    """The whole dashboard as a Panel layout, which a notebook displays.

    Parameters
    ----------
    problem : system, equation, Family, function or str, optional
        What it opens on; a string names an example. Each parameter of a family gets a slider, and
        so does each argument of a function whose default is a number.
    ranges : dict, optional
        The (low, high) of such sliders, by name. An int default gives whole numbers, unless its
        range is in floats.
    height : int
        In pixels.
    **settings
        The fields of the page's address.

    Returns
    -------
    panel.viewable.Viewable

    Raises
    ------
    core.InputError
        If a setting is not valid, or the problem passes the page's limits.

    Examples
    --------
    >>> layout = dashboard.show("cycle", rate=2, view="paths")
    >>> def pair(a=0.5, rate=2.0):
    ...     return core.JumpSystem([[[a]], [[-2]]], [[-rate, rate], [1, -1]])
    >>> layout = dashboard.show(pair, ranges={"a": (-1, 1)}, view="boundary")
    """
    prepare_notebook()
    query, source = {name: written(value) for name, value in settings.items()}, None
    if callable(problem):
        source = function_source(problem, ranges or {})
    elif ranges:
        raise core.InputError("ranges needs a family or a function.")
    elif isinstance(problem, str):
        query["example"] = problem
    elif problem is not None:
        source = given_source(problem)
    state = state_from(query, source)

    jobs = Jobs(_kernel_poster())
    session = Session(state, jobs)
    progress = Progress(jobs, sizing_mode="stretch_width")
    sidebar = pn.Column(
        Sidebar(session),
        progress,
        Screen(state, owns_window=False),
        width=290,
        sizing_mode="stretch_height",
        scroll="y-auto",
    )
    layout = pmui.Row(
        sidebar, Tabs(session).__panel__(), sizing_mode="stretch_width", height=height
    )
    use_embedded_material(in_material(layout))
    jobs.settle(_FIRST_RESULTS)
    jobs.page_ready.set()
    keep_a_spare()
    return layout


def _kernel_poster() -> Post | None:
    try:
        loop = asyncio.get_running_loop()
    except RuntimeError:
        return None
    return lambda draw: loop.call_soon_threadsafe(draw)
