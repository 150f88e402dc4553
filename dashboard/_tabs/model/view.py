"""What the tab shows, and what it follows."""

from typing import Any

import panel as pn

from dashboard._kit.text import Text
from dashboard._state.session import Session
from dashboard._tabs.model import typeset
from dashboard._tabs.shared.chains import structure
from dashboard._tabs.shared.view import Question, View


class Model(View):
    key, title, question = "model", "Model", Question.SYSTEM

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.system, self.operators, self.chain = Text(), Text(), self.plot()
        self._texts = self.task("the model", self.system), self.task("L and Π", self.operators)
        self._chain = self.task("the chain", self.chain)
        words = pn.Column(self.system, self.operators, sizing_mode="stretch_width")
        self._grid = pn.Row(words, self.chain, sizing_mode="stretch_both")
        self.essentials = [self.system, self.chain, self.operators]
        self.follow(self._write, "case")

    def __panel__(self) -> Any:
        return self._grid

    def presented(self) -> Any:
        return self._grid

    def stacked(self) -> list[Any]:
        return self.essentials

    def _write(self) -> None:
        case, (system, operators) = self.state.case, self._texts
        # The graph of two modes is flat, so it fills a row better than a column.
        rows_and_columns = "max-content 1fr / 100%" if case.N <= 2 else "100% / 54% 46%"
        self._grid.styles = {"display": "grid", "grid-template": rows_and_columns}
        system.start(lambda _: typeset.system(case), self.system.put)
        operators.start(lambda _: typeset.operators(case), self.operators.put)
        self._chain.start(lambda _: structure(case), self.chain.show)
