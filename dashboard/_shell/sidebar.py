"""The sidebar: the example, its parameters, and the controls that act on the open view."""

from typing import Any

import panel as pn
import panel_material_ui as pmui

from dashboard._kit import widgets
from dashboard._kit.text import Text, note
from dashboard._shell.export.controls import export_section
from dashboard._shell.knobs import Knobs
from dashboard._shell.lesson import lesson_menu
from dashboard._state.session import Session
from dashboard._tabs import TABS
from dashboard._tabs.matrices.reading import drop_zone
from dashboard._tabs.shared import controls


class Sidebar(pn.viewable.Viewer):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._state = state = session.state
        self._session = session
        self.example = pmui.Select(label="Example", sx=widgets.WRAPPING, **widgets.COMPACT)
        self._story = Text()
        self._loop = widgets.switch(state, "closed_loop", "close the loop", margin=(0, 10))
        self._controls: dict[controls.Control, Any] = {}
        self._of_view = pn.Column(sizing_mode="stretch_width")
        self._show_source()
        self._show_controls()
        self.example.param.watch(self._pick, "value")
        state.param.watch(self._show_source, "source")
        state.param.watch(self._show_controls, ["source", "view"])

    def __panel__(self) -> Any:
        state = self._state
        expert = pn.Column(
            self._of_view,
            export_section(self._session),
            drop_zone(
                self._session.upload, "Drop your own matrices here", height=36, margin=(4, 10)
            ),
            sizing_mode="stretch_width",
        )
        return pn.Column(
            lesson_menu(state),
            self.example,
            widgets.hide_while(state, "presenting", self._story),
            Knobs(state),
            self._loop,
            widgets.hide_while(state, "presenting", expert),
            sizing_mode="stretch_width",
            margin=(8, 4, 0, 4),
        )

    def _pick(self, event: Any) -> None:
        if event.new != self._state.source.name:
            self._state.choose_afresh(self._state.sources[event.new])

    def _show_source(self, *_: Any) -> None:
        source = self._state.source
        options: dict[str, str] = {}
        for name, example in self._state.sources.items():
            options[example.title + f" ({name})" * (example.title in options)] = name
        self.example.param.update(options=options, value=source.name)
        self._story.put(note(source.story))
        self._loop.visible = source.has_input

    def _show_controls(self, *_: Any) -> None:
        state = self._state
        (tab,) = (tab for tab in TABS if tab.view.key == state.view)
        wanted = [] if tab.view.obstacle(state.source) else list(tab.controls)
        if state.source.is_equation and controls.gramian in wanted:
            wanted.remove(controls.gramian)
        self._controls |= {make: make(state) for make in wanted if make not in self._controls}
        if (shown := [self._controls[make] for make in wanted]) != self._of_view.objects:
            self._of_view.objects = shown
