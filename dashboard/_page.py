"""One visitor's page on a server."""

from collections.abc import Callable
from functools import cache
from typing import Any

import panel as pn
import panel_material_ui as pmui
from panel.io.state import set_curdoc
from threadpoolctl import threadpool_limits

from dashboard._parts import widgets
from dashboard._session import Session
from dashboard._state.address import SETTINGS, apply_query, query_of
from dashboard._state.state import State
from dashboard._views.controls import Controls
from dashboard._views.progress import Progress
from dashboard._views.tabs import Tabs
from dashboard._work.jobs import Jobs, Post

_FIRST_RESULTS = 0.25  # seconds that a new page waits for them
_PLOT_FONT = 14  # pixels
_NAVY = "#17507c"
THEME = {
    "light": {"palette": {"primary": {"main": _NAVY}}},
    "dark": {"palette": {"primary": {"main": "#7dbbe8"}}},
}


def served_page() -> Any:
    _share_the_cores()
    state = State()
    apply_query(
        state, {k: v[-1].decode(errors="replace") for k, v in pn.state.session_args.items()}
    )
    jobs = Jobs(_poster(pn.state.curdoc))
    pn.state.on_session_destroyed(lambda _: jobs.close())
    session = Session(state, jobs)
    location = pn.state.location
    state.param.watch(
        lambda *_: setattr(location, "search", query_of(state)), ["values", "source", *SETTINGS]
    )
    pn.state.onload(jobs.page_ready.set)
    present = widgets.switch(
        state,
        "presenting",
        "Present",
        color="warning",
        sizing_mode=None,
        width=130,
        align="center",
        stylesheets=[
            ".MuiFormControlLabel-label, .MuiFormControlLabel-label * { color: white !important }"
        ],
    )
    page = pmui.Page(
        title="mjls-lab",
        header=[
            pn.Row(
                pn.HSpacer(), Progress(jobs, color="light"), present, sizing_mode="stretch_width"
            )
        ],
        sidebar=[Controls(session).__panel__()],
        main=[Tabs(session).__panel__()],
        busy_indicator=None,
        sx={"& .header": {"backgroundColor": _NAVY, "backgroundImage": "none", "color": "white"}},
    )

    def set_size(*_: Any) -> None:
        scale = 1.3 if state.presenting else 1.0
        # Material gives htmlFontSize to the plots, and divides its own sizes by it.
        look = {
            "typography": {
                "htmlFontSize": _PLOT_FONT * scale,
                "fontSize": _PLOT_FONT * 14 / 16 * scale**2,
            }
        }
        page.param.update(
            theme_config={name: colours | look for name, colours in THEME.items()},
            styles={"--text-scale": str(scale)},
            sidebar_width=round(300 * scale**0.5),
        )

    state.param.watch(set_size, "presenting")
    set_size()
    jobs.settle(_FIRST_RESULTS)
    return page


@cache
def _share_the_cores() -> None:
    # Workers run side by side, and BLAS threads that spin would take the event loop's core.
    threadpool_limits(1, user_api="blas")


def _poster(document: Any) -> Post:
    def post(draw: Callable[[], None]) -> None:
        # A coroutine always runs on the event loop, so no two pages use HoloViews at once.
        async def on_loop() -> None:
            with set_curdoc(document), pn.io.hold(document):
                draw()

        document.add_next_tick_callback(on_loop)

    return post
