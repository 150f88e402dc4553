"""The whole dashboard in a plain layout, since page templates do not work in notebooks."""

import asyncio
from typing import Any

import panel as pn
import panel_material_ui as pmui

from dashboard._compat.material_design import in_material
from dashboard._compat.notebook_assets import prepare_notebook, use_embedded_material
from dashboard._jobs.jobs import Jobs, Post
from dashboard._jobs.workers import keep_a_spare
from dashboard._kit.arrays import Problem
from dashboard._shell.address import state_from, written
from dashboard._shell.main_area import Tabs
from dashboard._shell.progress import Progress
from dashboard._shell.screen import Screen
from dashboard._shell.sidebar import Sidebar
from dashboard._state.own import given_source
from dashboard._state.session import Session

_FIRST_RESULTS = 3.0  # seconds that the cell waits for them


def show(problem: Problem | str | None = None, *, height: int = 720, **settings: Any) -> Any:
    """The dashboard as a Panel layout, on a system, an equation or the example of that name.

    `settings` are those of the page's address: `show("cycle", rate=2, view="paths")`.
    """
    prepare_notebook()
    query = {name: written(value) for name, value in settings.items()}
    if isinstance(problem, str):
        query["example"] = problem
    if problem is None or isinstance(problem, str):
        state = state_from(query)
    else:
        state = state_from(query, given_source(problem))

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
