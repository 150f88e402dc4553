"""What the tab shows, and what it follows."""

from typing import Any

import panel as pn

from dashboard._state.session import Session
from dashboard._tabs.chain import compute as chain
from dashboard._tabs.shared.view import Question, View


class Chain(View):
    key, title, question = "chain", "Chain", Question.SYSTEM

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.structure, self.probabilities = self.plot(), self.plot()
        self._structure = self.task("the chain", self.structure)
        self._probabilities = self.task("its probabilities", self.probabilities)
        self.essentials = [self.structure, self.probabilities]
        self.follow(self._draw, "case")

    def __panel__(self) -> Any:
        return pn.Row(self.structure, self.probabilities, sizing_mode="stretch_both")

    def _draw(self) -> None:
        case = self.state.case
        self._structure.start(lambda _: chain.jumps(case), self.structure.show)
        self._probabilities.start(lambda _: chain.shares(case), self.probabilities.show)
