"""The main area: refusals, the verdict, and a tab for each view."""

from typing import Any

import panel as pn

from dashboard._compat.browser_patches import BrowserPatches
from dashboard._kit.text import Text, centred, refusal
from dashboard._shell.knobs import Knobs
from dashboard._shell.lesson import lesson_banner
from dashboard._shell.tab_menu import menu_html
from dashboard._shell.verdict import VerdictBar
from dashboard._state.session import Session
from dashboard._tabs import TABS
from dashboard._tabs.matrices.reading import notes_banner
from dashboard._tabs.shared.view import View

VIEWS = {tab.view.key: tab.view for tab in TABS}
_PHONE_HEIGHT = 400  # of a plot, in pixels


class Tabs(pn.viewable.Viewer):
    """A view is built when it is first opened."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        state, jobs = session.state, session.jobs
        self._state, self._session = state, session
        self.views: dict[str, View] = {}
        self._layouts: dict[tuple[str, str], Any] = {}
        self.message = Text(refusal(state.message))
        self.verdict = VerdictBar(state, jobs)
        self._menu = Text(on_action=self._pick)
        self._stage = pn.Column(sizing_mode="stretch_both", scroll="y-auto", css_classes=["stage"])
        # On top, where no growing answer moves a slider under the finger.
        self._knobs = pn.Column(sizing_mode="stretch_width", visible=False)
        self._area = pn.Column(
            self._knobs,
            self.message,
            lesson_banner(session),
            self.verdict,
            self._menu,
            notes_banner(session),
            session.downloads.status,
            session.downloads.saver,
            BrowserPatches(),
            self._stage,
            sizing_mode="stretch_both",
            margin=(6, 4),
        )
        self._open()
        state.param.watch(self._open, "view")
        state.param.watch(self._open_if_served_otherwise, "case")
        state.param.watch(lambda *_: jobs.later(self._arrange), ["presenting", "narrow", "lesson"])
        state.param.watch(lambda _: jobs.dim_outdated(), "source", precedence=1)
        # Through the jobs, which hold a change back while the page is still loading.
        state.param.watch(
            lambda _: jobs.later(lambda: self.message.explain(state.message)), "message"
        )

    def __panel__(self) -> Any:
        return self._area

    def _pick(self, key: str) -> None:
        if key in VIEWS:
            self._state.view = key

    def _open(self, *_: Any) -> None:
        key = self._state.view
        for view in self.views.values():
            view.leave()
        if key not in self.views:
            self.views[key] = VIEWS[key](self._session)
        self._menu.put(menu_html(key))
        self._obstacle = self.views[key].obstacle(self._state.case.source)
        if not self._obstacle:
            self.views[key].enter()
        self._session.jobs.dim_outdated()
        self._arrange()

    def _open_if_served_otherwise(self, _: Any) -> None:
        view = self.views.get(self._state.view)
        if view and view.obstacle(self._state.case.source) != self._obstacle:
            self._open()

    def _arrange(self) -> None:
        state, view = self._state, self.views[self._state.view]
        manner = "whole"
        if view.essentials and (state.narrow or state.presenting):
            manner = "phone" if state.narrow else "lesson" if state.lesson else "projector"
        if (place := (view.key, self._obstacle or manner)) not in self._layouts:
            self._layouts[place] = (
                Text(centred(self._obstacle), sizing_mode="stretch_both")
                if self._obstacle
                else _layout(view, manner)
            )
        if self._stage.objects != [self._layouts[place]]:
            self._stage.objects = []  # the layouts of one view share their parts
            self._stage.objects = [self._layouts[place]]
        if state.narrow and not self._knobs.objects:  # the sidebar is a drawer there
            self._knobs.append(Knobs(state, only_main=True))
        self._knobs.visible = state.narrow


def _layout(view: View, manner: str) -> Any:
    if manner == "whole":
        return view.__panel__()
    if manner == "phone":
        sized = [part if isinstance(part, Text) else _on_a_phone(part) for part in view.stacked()]
        return pn.Column(*sized, *view.toolbar, sizing_mode="stretch_width")
    tools = [view.tools()] * (manner == "projector" and bool(view.toolbar))
    return pn.Column(*tools, view.presented(), sizing_mode="stretch_both")


def _on_a_phone(plot: Any) -> Any:
    """A plot cannot stretch in a page that scrolls, so it gets a height, unless it is hidden."""
    visible = pn.panel(plot).param.visible
    return pn.Column(plot, height=_PHONE_HEIGHT, sizing_mode="stretch_width", visible=visible)
