"""The frame of a served page: Material's `Page`, its header and its look."""

from typing import Any

import panel as pn
import panel_material_ui as pmui

from dashboard._compat.material_design import in_material
from dashboard._compat.panel_internals import unlink_from_server
from dashboard._kit import widgets
from dashboard._shell.connection import Connection
from dashboard._shell.progress import Progress
from dashboard._shell.screen import Screen
from dashboard._state.session import Session
from dashboard._state.state import State

_PLOT_FONT = 14  # pixels
_PRESENTATION_SCALE = 1.3
_FONT = "Roboto, sans-serif"
_NAVY = "#17507c"
_PRIMARY = {"light": _NAVY, "dark": "#7dbbe8"}


def header(session: Session, connection: Connection) -> Any:
    state = session.state
    white = ".MuiFormControlLabel-label, .MuiFormControlLabel-label * { color: white !important }"
    present = widgets.switch(
        state,
        "presenting",
        "Present",
        color="warning",
        sizing_mode=None,
        width=130,
        align="center",
        stylesheets=[white, "@media (max-width: 599px) { :host { display: none !important } }"],
    )
    return pn.Row(
        pn.HSpacer(),
        Progress(session.jobs, styles={"color": "white"}),
        present,
        connection,
        Screen(state, owns_window=True),
        sizing_mode="stretch_width",
    )


def empty_frame(state: State) -> Any:
    page = pmui.Page(
        title="mjls-lab",
        busy_indicator=None,
        sx={"& .header": {"backgroundColor": _NAVY, "backgroundImage": "none", "color": "white"}},
        **_look(state.presenting),
    )
    unlink_from_server(page)
    state.param.watch(lambda event: page.param.update(_look(event.new)), "presenting")
    return in_material(page)


def _look(presenting: bool) -> dict[str, Any]:
    scale = _PRESENTATION_SCALE if presenting else 1.0
    # Material gives htmlFontSize to the plots, and divides its own sizes by it.
    typography = {
        "fontFamily": _FONT,
        "htmlFontSize": _PLOT_FONT * scale,
        "fontSize": _PLOT_FONT * 14 / 16 * scale**2,
    }
    return {
        "theme_config": {
            theme: {"palette": {"primary": {"main": colour}}, "typography": typography}
            for theme, colour in _PRIMARY.items()
        },
        "styles": {
            "--text-scale": str(scale),
            "--small-print": "none" if presenting else "initial",
        },
        "sidebar_width": round(300 * scale**0.5),
    }
