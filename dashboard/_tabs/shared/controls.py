"""The sidebar's controls, which a tab names if they act on it."""

from collections.abc import Callable
from typing import Any, TypeAlias

import panel as pn
import panel_material_ui as pmui

from dashboard._kit import widgets
from dashboard._kit.knob import decades
from dashboard._kit.text import Text, link_button
from dashboard._state.methods import METHODS, PAPERS_METHODS
from dashboard._state.state import State

Control: TypeAlias = Callable[[State], Any]

_TOLERANCES = tuple(float(f"1e{power}") for power in range(-16, -1))
_TIME_LIMITS = (0.1, 0.3, 1.0, 3.0, 10.0, 30.0, 60.0, 120.0)


def methods(state: State) -> Any:
    menu = pmui.MultiChoice(
        label="Methods",
        options={look.title: name for name, look in METHODS.items()},
        value=list(state.methods),
        sizing_mode="stretch_width",
        margin=(6, 10),
        sx={"& .MuiSelect-select": {"py": 1}, "& .MuiChip-root": {"height": 22}},
    )
    race = Text(
        link_button("race", "Race all of the paper's methods"),
        lambda _: setattr(state, "methods", list(PAPERS_METHODS)),
        margin=(-8, 0, 2, 0),
    )
    return pn.Column(widgets.tied(menu, state, "methods"), race, sizing_mode="stretch_width")


def gramian(state: State) -> Any:
    return widgets.select(state, "gramian", "Gramian")


def weights(state: State) -> Any:
    from_file = widgets.switch(state, "file_weights", "", margin=(0, 10))

    def name_them(*_: Any) -> None:
        offered = " and ".join(state.source.weights)
        from_file.param.update(visible=bool(offered), label=f"times the model's {offered}")

    name_them()
    state.param.watch(name_them, "source")
    return pn.Column(
        widgets.slider(state, "state_weight", "weight Q on the state", decades(-3, 3)),
        widgets.slider(state, "input_weight", "weight R on the input", decades(-3, 3)),
        from_file,
        sizing_mode="stretch_width",
    )


def limits(state: State) -> Any:
    return widgets.folded(
        "Tolerance and time",
        lambda: [
            widgets.slider(state, "tol", "tolerance", _TOLERANCES),
            widgets.slider(state, "time_limit", "seconds for each method", _TIME_LIMITS),
        ],
    )
