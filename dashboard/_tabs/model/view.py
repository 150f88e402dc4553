"""What the tab shows, and what it follows."""

from typing import Any

import panel as pn

from dashboard._kit.text import Text
from dashboard._state.session import Session
from dashboard._tabs.model import typeset
from dashboard._tabs.shared.chains import structure
from dashboard._tabs.shared.view import Question, View


class Model(View):
    """A CSS grid places its three parts: S for the system, C the chain, and O the operators."""

    key, title, question = "model", "Model", Question.SYSTEM

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.system, self.operators, self.chain = Text(), Text(), self.plot()
        self._texts = self.task("the model", self.system), self.task("L and Π", self.operators)
        self._chain = self.task("the chain", self.chain)
        self.essentials = [self.system, self.chain, self.operators]
        cells = (
            pn.Column(part, styles={"grid-area": name}, sizing_mode="stretch_both")
            for part, name in zip(self.essentials, "SCO", strict=True)
        )
        self._grid = pn.Row(*cells, sizing_mode="stretch_both")
        self.follow(self._arrange, "case", "presenting")
        self.follow(self._write, "case")

    def __panel__(self) -> Any:
        return self._grid

    def presented(self) -> Any:
        return self._grid

    def stacked(self) -> list[Any]:
        return self.essentials

    def _arrange(self) -> None:
        """The graph of two modes is flat, so it goes below the system, and any other beside it."""
        if self.state.case.N > 2:
            template = '"S C" max-content "O C" 1fr / 54% 46%'
        elif self.state.presenting:  # large letters leave no room for a third row
            template = '"S S" max-content "O C" 1fr / 54% 46%'
        else:
            template = '"S" max-content "O" max-content "C" 1fr / 100%'
        self._grid.styles = {"display": "grid", "grid-template": template}

    def _write(self) -> None:
        case, (system, operators) = self.state.case, self._texts
        system.start(lambda _: typeset.system(case), self.system.put)
        operators.start(lambda _: typeset.operators(case), self.operators.put)
        self._chain.start(lambda _: structure(case), self.chain.show)
