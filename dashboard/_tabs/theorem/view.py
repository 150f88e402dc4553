"""What the tab shows, and what it follows."""

from html import escape
from typing import Any

import panel as pn

from dashboard._kit.style import MODE_COLOURS
from dashboard._kit.text import Text, table
from dashboard._state.session import Session
from dashboard._tabs.shared.view import Question, View
from dashboard._tabs.theorem.charts import ellipse_chart, modes_chart
from dashboard._tabs.theorem.compute import (
    PENDING,
    Finding,
    findings,
    lyapunov_forms,
    mode_eigenvalues,
)
from dashboard._time import Time

_MARKS = {
    True: '<span class="holds">✓ holds</span>',
    False: '<span class="fails">✗ fails</span>',
    None: "?",
}


class Theorem(View):
    key, title, question = "theorem", "Theorem", Question.STABILITY
    needs_dense = "The five statements are evaluated for dense systems only."

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.statements, self.modes, self.ellipses = (
            Text(_html(self.state.case.time, [PENDING] * 5)),
            self.plot(),
            self.plot(),
        )
        self._tasks_by_part = [
            self.task("the theorem", self.statements),
            self.task("the modes", self.modes),
            self.task("the ellipses", self.ellipses),
        ]
        self.essentials = [self.statements, self.modes]
        self.follow(self._evaluate, "case")

    def __panel__(self) -> Any:
        plots = pn.Row(self.modes, self.ellipses, sizing_mode="stretch_both")
        return pn.Column(self.statements, plots, sizing_mode="stretch_both")

    def presented(self) -> Any:
        return pn.Column(*self.essentials, sizing_mode="stretch_both")

    def stacked(self) -> list[Any]:
        return [self.ellipses, self.statements, self.modes]

    def _evaluate(self) -> None:
        case = self.state.case
        statements, modes, ellipses = self._tasks_by_part
        pn.panel(self.ellipses).visible = case.n == 2
        statements.start(
            lambda publish: findings(case, publish),
            lambda found: self.statements.put(_html(case.time, found)),
        )
        modes.start(
            lambda _: mode_eigenvalues(case),
            lambda values: self.modes.show(modes_chart(case.time, values, case.labels)),
        )
        ellipses.start(
            lambda _: lyapunov_forms(case, len(MODE_COLOURS)),
            lambda forms: self.ellipses.show(ellipse_chart(forms, case.labels)),
        )


def _html(time: Time, found: list[Finding]) -> str:
    rows = (
        [f'<span class="math">({letter})&ensp;{statement}</span>', _MARKS[holds], escape(evidence)]
        for letter, statement, (holds, evidence) in zip(
            "abcde", time.statements, found, strict=True
        )
    )
    return table([time.theorem_heading, "here", "because"], rows)
