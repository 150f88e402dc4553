"""The tab for the theorem: five statements that hold or fail together."""

from html import escape
from typing import Any

import panel as pn

from dashboard._charts.modes import ellipse_chart, modes_chart
from dashboard._charts.style import MODE_COLOURS
from dashboard._parts.text import Text, table
from dashboard._session import Session
from dashboard._views.view import View
from dashboard._work.theorem import PENDING, Finding, findings, lyapunov_forms, mode_eigenvalues

# Plain HTML, because the typesetters that Panel offers fetch fonts or weigh megabytes.
_STATEMENTS = (
    "E‖<i>x</i>(<i>t</i>)‖² → 0 from every start",
    "<i>σ</i>(ℒ + Π) ⊂ ℂ<sub>−</sub>",
    "<i>σ</i>(ℒ) ⊂ ℂ<sub>−</sub> and <i>ρ</i>(ℒ<sup>−1</sup>Π) &lt; 1",
    "∃ <i>X</i> ⪰ 0: (ℒ + Π)(<i>X</i>) ≺ 0",
    "∀ <i>Y</i> ⪰ 0 ∃ <i>X</i> ⪰ 0: (ℒ + Π)(<i>X</i>) = −<i>Y</i>",
)
_MARKS = {
    True: '<span class="holds">✓ holds</span>',
    False: '<span class="fails">✗ fails</span>',
    None: "?",
}


class Theorem(View):
    key, title = "theorem", "Theorem"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.statements, self.modes, self.ellipses = (
            Text(_html([PENDING] * 5)),
            self.plot(),
            self.plot(),
        )
        self._tasks_by_part = [
            self.task("the theorem", self.statements),
            self.task("the modes", self.modes),
            self.task("the ellipses", self.ellipses),
        ]
        self.follow(self._evaluate, "case")

    def __panel__(self) -> Any:
        plots = pn.Row(self.modes, self.ellipses, sizing_mode="stretch_both")
        return pn.Column(self.statements, plots, sizing_mode="stretch_both")

    def _evaluate(self) -> None:
        case = self.state.case
        statements, modes, ellipses = self._tasks_by_part
        statements.start(
            lambda publish: findings(case, publish), lambda found: self.statements.put(_html(found))
        )
        modes.start(
            lambda _: mode_eigenvalues(case),
            lambda values: self.modes.show(modes_chart(values, case.labels)),
        )
        ellipses.start(
            lambda _: lyapunov_forms(case, len(MODE_COLOURS)),
            lambda forms: self.ellipses.show(ellipse_chart(forms, case.labels)),
        )


def _html(found: list[Finding]) -> str:
    rows = (
        [f'<span class="math">({letter})&ensp;{statement}</span>', _MARKS[holds], escape(evidence)]
        for letter, statement, (holds, evidence) in zip("abcde", _STATEMENTS, found, strict=True)
    )
    return table(["These five are equivalent", "here", "because"], rows)
