"""A small problem, cell by cell."""

from typing import Any

import numpy as np
import panel as pn
import panel_material_ui as pmui

import core
from dashboard._kit import widgets
from dashboard._kit.arrays import System
from dashboard._kit.numbers import typed_number
from dashboard._kit.text import Text, heading, note
from dashboard._state.case import Case
from dashboard._state.own import MAX_EDITED_MODES, MAX_EDITED_STATES, chain_name, edited, part_of
from dashboard._state.state import State
from dashboard._tabs.matrices.grids import Grids

_WHOLE_CHAIN = 8  # modes, beyond which only the chosen mode's row is shown


class Editor(pn.viewable.Viewer):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self.status = Text()
        self.grids = Grids(self.edit, sizing_mode="stretch_width", margin=(4, 10))
        self._mode = pmui.Select(label="Mode", options=["1"], size="small", width=130)
        self._mode.param.watch(lambda _: self.refresh(), "value")
        self._undo = widgets.button(
            "Back to the original", self.restore, icon="undo", align="center"
        )

    def __panel__(self) -> Any:
        return pn.Column(
            Text(heading("Edit")),
            pn.Row(self._mode, self._undo),
            self.status,
            self.grids,
            sizing_mode="stretch_width",
        )

    def refresh(self) -> None:
        case = self._state.case.plant
        self._undo.disabled = case.source.original is None
        self._mode.visible = _is_small(case)
        if not _is_small(case):
            self.grids.grids = []
            self.status.put(
                note(
                    f"Editing is for up to {MAX_EDITED_STATES} states and {MAX_EDITED_MODES} "
                    "modes. Download this problem, change it, and upload it again."
                )
            )
            return
        modes, chosen = case.labels.modes, self._mode.value
        if modes != self._mode.options:
            self._mode.param.update(options=modes, value=chosen if chosen in modes else modes[0])
        hint = case.time.edit_hint * isinstance(case.problem, System)
        self.status.put(note(f"Type a number or a fraction, then press Enter or Tab. {hint}"))
        self.grids.grids = _grids(case, modes.index(self._mode.value))

    def edit(self, part: str, place: tuple[int, ...], text: str) -> None:
        case, value = self._state.case, typed_number(text)
        shown = {
            (g["part"], tuple(c["place"])) for g in self.grids.grids for r in g["cells"] for c in r
        }
        if (part, place) not in shown:
            return  # typed just before the problem changed
        try:
            if isinstance(value, str):
                raise core.InputError(f"“{value[:30]}” is not a number.")
            self._state.choose(edited(case, part, place, value))
        except core.InputError as refusal:
            self.status.explain(f"{refusal} The problem is unchanged.")

    def restore(self) -> None:
        if original := self._state.case.source.original:
            self._state.choose(*original)


def _is_small(case: Case) -> bool:
    return not case.source.is_sparse and case.n <= MAX_EDITED_STATES and case.N <= MAX_EDITED_MODES


def _grids(case: Case, mode: int) -> list[dict[str, Any]]:
    problem, label = case.problem, case.labels.modes[mode]
    grids = []
    for part in (*"ABCDY", "control"):
        stack = part_of(problem, part)
        if stack is not None and max(stack.shape[1:]) <= MAX_EDITED_STATES:
            places = [[(mode, p, q) for q in range(stack.shape[2])] for p in range(stack.shape[1])]
            grids.append(_grid(part, f"{part} of mode {label}", stack, places))

    part, entries = chain_name(problem), case.time.chain.capitalize()
    title = f"{entries}, from row to column" if isinstance(problem, System) else "Γ"
    places2 = [[(i, j) for j in range(case.N)] for i in range(case.N)]
    if case.N > _WHOLE_CHAIN:
        title = f"{entries} from mode {label} to each mode in turn"
        places2 = _wrapped(places2[mode])
    grids.append(_grid(part, title, np.asarray(part_of(problem, part)), places2))
    if isinstance(problem, System) and case.N <= _WHOLE_CHAIN:
        grids.append(_grid("initial", "μ", problem.initial, [[(i,) for i in range(case.N)]]))
    return grids


def _wrapped(places: list[Any]) -> list[list[Any]]:
    return [places[at : at + _WHOLE_CHAIN] for at in range(0, len(places), _WHOLE_CHAIN)]


def _grid(part: str, title: str, array: np.ndarray, places: list[list[Any]]) -> dict[str, Any]:
    def cell(place: tuple[int, ...]) -> dict[str, Any]:
        return {
            "place": list(place),
            "label": f"{part}({', '.join(str(at + 1) for at in place[-2:])})",
            "text": f"{array[place] + 0:.5g}",
            "locked": part == "rates" and place[0] == place[1],
        }

    return {"part": part, "title": title, "cells": [list(map(cell, row)) for row in places]}
