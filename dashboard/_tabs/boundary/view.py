"""What the tab shows, and what it follows."""

from functools import partial
from typing import Any

import numpy as np
import panel as pn
import panel_material_ui as pmui

import core
from dashboard._jobs.task import Publish
from dashboard._kit import widgets
from dashboard._kit.chart import Layer
from dashboard._kit.knob import Knob
from dashboard._kit.text import Text, note
from dashboard._state.case import INFINITE_NORM, Case
from dashboard._state.feedback import input_of
from dashboard._state.session import Session
from dashboard._state.source import Source
from dashboard._tabs.boundary.charts import BAND, curve_chart, map_chart
from dashboard._tabs.boundary.compute import Curve, Map, Study
from dashboard._tabs.shared.view import Question, View

_PREFERRED = ("friction", "stations", "n")  # where the first knob is not the telling one
_NO_PARAMETER = (
    "This example has no parameter to vary. Change an entry under Matrices, and it gets two."
)
_ABOUT_BAND = "In the green band almost every path decays, yet the mean square grows. "
_ABOUT_GAPS = " It is blank where a problem is not valid, is too large, or has no result."
_ABOUT_COLOURS = " Values beyond the colour bar take the colour of its end."


class Boundary(View):
    """Moving a swept parameter only moves its marker; the study is not computed again."""

    key, title, question = "boundary", "Boundary", Question.STABILITY

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.curve, self.map = self.plot(), self.plot(on_tap=self.move_to)
        self._curve_task, self._map_task = (
            self.task("the curve", self.curve),
            self.task("the map", self.map),
        )
        self._marker_task, self.caption = self.task("the marker"), Text()
        self._studies: list[Study | None] = [None, None]
        self._case = self.state.case  # that of the studies; out of sight, the state's moves on
        self._curve: Curve | None = None
        self._map: Map | None = None
        self._marker: tuple[Case, float, float] | None = None  # with the leading one's error
        self._menus = [
            pmui.Select(label=label, **widgets.COMPACT)
            for label in ("Parameter", "Second parameter")
        ]
        self._quantity = self.for_each_time(
            lambda time: widgets.select(
                self.state,
                "mapped",
                "Map of",
                {
                    "abscissa": time.leading_term,
                    "h2_norm": "H₂ norm",
                    "controller": "where a controller exists",
                },
            )
        )
        self._filling_menus = False
        for menu, name in zip(self._menus, ("sweep", "versus"), strict=True):
            menu.param.watch(partial(self._pick, name), "value")
        self.essentials, self.toolbar = [self.curve, self.map], [*self._menus, self._quantity]
        self.follow(self._study, "case", "sweep", "versus", "mapped")

    @classmethod
    def obstacle(cls, source: Source) -> str:
        return _NO_PARAMETER * (not any(knob.can_sweep for knob in source.knobs))

    def __panel__(self) -> Any:
        return pn.Column(
            self.tools(),
            pn.Row(self.curve, self.map, sizing_mode="stretch_both"),
            self.caption,
            sizing_mode="stretch_both",
        )

    def move_to(self, x: float, y: float) -> None:
        if found := self._map:
            cells = [
                axis[int(np.clip(round(at), 0, len(axis) - 1))]
                for at, axis in zip((x, y), found.axes, strict=True)
            ]
            self.state.adjust(
                **{knob.name: cell for knob, cell in zip(found.knobs, cells, strict=True)}
            )

    def _pick(self, name: str, event: Any) -> None:
        if not self._filling_menus:
            setattr(self.state, name, event.new)

    def _free_knobs(self) -> list[Knob]:
        """The chosen two, or defaults where the choice is not among this source's."""
        source = self.state.case.source
        left = {knob.name: knob for knob in source.knobs if knob.can_sweep}
        free = []
        self._filling_menus = True
        for menu, wanted in zip(self._menus, (self.state.sweep, self.state.versus), strict=True):
            likely = source.full_name(wanted), *_PREFERRED, *left
            name = next((name for name in likely if name in left), None)
            options = {knob.label: knob.name for knob in left.values()} or {"none": "none"}
            menu.param.update(options=options, value=name or "none", disabled=name is None)
            if name:
                free.append(left.pop(name))
        self._filling_menus = False
        return free

    def _study(self) -> None:
        case = self._case = self.state.case
        knobs = self._free_knobs()
        line = Study.of(case, knobs[:1])
        plane = Study.of(case, knobs, self.state.mapped)
        if line != self._studies[0]:
            self._curve = None
            self._curve_task.start(line.curve, self._show_curve)
        if plane != self._studies[1]:
            self._map = None
            self._map_task.start(partial(_map, case, plane), self._show_map)
        self._studies = [line, plane]
        self._marker_task.start(lambda _: (case, case.leading, case.error), self._show_marker)

    @property
    def _error(self) -> float:
        """That of the current point stands for the whole study's."""
        return self._marker[2] if self._marker and self._marker[0] is self._case else 0.0

    def _show_curve(self, found: Curve) -> None:
        self._curve, case = found, self._case
        here = (
            (case.values[found.knob.name], self._marker[1])
            if self._marker and self._marker[0] is case
            else None
        )
        self.curve.show(curve_chart(found, here, self._error))
        self._explain()

    def _show_map(self, found: Map) -> None:
        self._map = found
        x, y = (self._case.values[knob.name] for knob in found.knobs)
        self.map.show(map_chart(found, (x, y), self._error))
        self._explain()

    def _explain(self) -> None:
        """Only what is in sight."""
        chart, found = self.curve.chart, self._map
        words = _ABOUT_BAND * bool(chart and BAND in chart.drawn_labels)
        if found:
            cells = found.abscissas if found.remedies is None else found.remedies
            has_gaps = found.is_complete and bool(np.isnan(cells).any())
            words += f"Click the map to move the sliders.{_ABOUT_GAPS * has_gaps}"
            words += _ABOUT_COLOURS * bool(self.map.chart and _is_clipped(self.map.chart.layers[0]))
        self.caption.put(note(words))

    def _show_marker(self, marker: tuple[Case, float, float]) -> None:
        self._marker = marker
        if self._curve:
            self._show_curve(self._curve)
        if self._map:
            self._show_map(self._map)


def _map(case: Case, study: Study, publish: Publish) -> Map:
    if len(study.knobs) < 2:
        raise core.InputError("A map needs two parameters, and this problem has only one.")
    if study.mapped == "controller" and case.source.is_sparse:
        raise core.InputError("This map is drawn for dense systems only.")
    if study.mapped == "controller":
        input_of(case.plant.problem)
    if study.mapped == "h2_norm" and not case.has_h2_norm:
        raise core.InputError("The H₂ norm needs a system with both B and C.")
    if study.mapped == "h2_norm" and case.has_infinite_h2_norm:
        raise core.InputError(f"{INFINITE_NORM} Set D to zero under Matrices to get a map.")
    return study.map(publish)._replace(is_complete=True)


def _is_clipped(cells: Layer) -> bool:
    (values,), (low, high) = cells.columns["image"], cells.options["clim"]
    slack = 0.01 * (high - low)
    return bool(((values < low - slack) | (values > high + slack)).any())
