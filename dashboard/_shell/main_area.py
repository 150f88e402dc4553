"""The main area: refusals, the verdict, and a tab for each view."""

from typing import Any

import panel as pn
import panel_material_ui as pmui

from dashboard._kit.text import Text, refusal
from dashboard._shell.lesson import lesson_banner
from dashboard._shell.verdict import VerdictBar
from dashboard._state.session import Session
from dashboard._tabs import TABS
from dashboard._tabs.matrices.reading import notes_banner
from dashboard._tabs.shared.view import View

VIEWS = tuple(tab.view for tab in TABS)


class Tabs(pn.viewable.Viewer):
    """A view is built when it is first opened."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        state, jobs = session.state, session.jobs
        self._state, self._session = state, session
        self.views: dict[str, View] = {}
        self._layouts: dict[str, Any] = {}
        self.message = Text(refusal(state.message))
        self.verdict = VerdictBar(state, jobs)
        self._menu = pmui.TabMenu(
            items=[{"label": view.title} for view in VIEWS],
            active=0,
            sizing_mode="stretch_width",
            margin=(0, 10, 6, 10),
            sx={
                "& .MuiTabs-scroller": {"overflowX": "auto !important"},
                "minHeight": 36,
                "& .MuiTab-root": {
                    "minHeight": 36,
                    "minWidth": 0,
                    "py": 0,
                    "px": 1.3,
                    "textTransform": "none",
                    "fontSize": "calc(var(--text-scale, 1) * 14.5px)",
                },
            },
        )
        self._stage = pn.Column(sizing_mode="stretch_both", scroll="y-auto")
        self._open()
        self._menu.param.watch(lambda event: setattr(state, "view", VIEWS[event.new].key), "active")
        state.param.watch(self._open, "view")
        state.param.watch(lambda _: jobs.dim_outdated(), "source", precedence=1)
        # Through the jobs, which hold a change back while the page is still loading.
        state.param.watch(
            lambda _: jobs.later(lambda: self.message.explain(state.message)), "message"
        )

    def __panel__(self) -> Any:
        return pn.Column(
            self.message,
            lesson_banner(self._state, self._session.jobs),
            self.verdict,
            self._menu,
            notes_banner(self._session),
            self._stage,
            sizing_mode="stretch_both",
            margin=(6, 4),
        )

    def _open(self, *_: Any) -> None:
        key = self._state.view
        place = [view.key for view in VIEWS].index(key)
        for view in self.views.values():
            view.leave()
        if key not in self.views:
            self.views[key] = VIEWS[place](self._session)
            self._layouts[key] = self.views[key].__panel__()
        self._menu.active = place
        self.views[key].enter()
        self._session.jobs.dim_outdated()
        self._stage.objects = [self._layouts[key]]
