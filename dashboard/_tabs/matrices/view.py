"""What the tab shows, and what it follows."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as pmui

from dashboard._kit import widgets
from dashboard._kit.text import Text, heading, note
from dashboard._state.race import Race
from dashboard._state.session import Session
from dashboard._tabs.matrices import downloads as exports
from dashboard._tabs.matrices.editor import Editor
from dashboard._tabs.matrices.reading import ReadingPanel
from dashboard._tabs.shared.view import Question, View

_ABOUT_DOWNLOADS = "Both files load back exactly. The problem alone serves as a template."


class Matrices(View):
    key, title, question = "matrices", "Matrices", Question.SYSTEM
    exportable = False

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.reading, self.editor = ReadingPanel(session), Editor(self.state)
        self._offer = session.downloads.offer
        self.follow(self.editor.refresh, "case")
        self.follow(self.reading.refresh, "case")

    def __panel__(self) -> Any:
        suffix = pmui.Select(
            label="Format", options=[".mat", ".npz", ".json"], size="small", width=115
        )

        def download(label: str, make: Callable[..., bytes], ending: str) -> Any:
            def start() -> None:
                name = f"{self.state.case.source.name}{ending}{suffix.value}"
                self._offer(name, partial(make, self.state.case, suffix.value))

            return button(label, start)

        button = partial(widgets.button, icon="download", align="center", margin=4)
        downloads = pn.FlexBox(
            suffix,
            download("Problem", exports.problem_file, ""),
            download("With results", exports.results_file, "_results"),
            button("Histories (CSV)", self._download_histories),
            align_items="center",
            sizing_mode="stretch_width",
        )
        right = [Text(heading("Download")), downloads, Text(note(_ABOUT_DOWNLOADS)), self.editor]
        half = {"styles": {"flex": "1 1 460px", "min-width": "0"}}  # or one below the other
        return pn.FlexBox(
            pn.Column(self.reading, max_width=720, **half),
            pn.Column(self.reading.notes, *right, **half),
            sizing_mode="stretch_width",
        )

    def _download_histories(self) -> None:
        self._offer("histories.csv", partial(exports.histories_file, Race.of(self.state)))
