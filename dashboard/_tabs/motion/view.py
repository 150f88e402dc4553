"""What the tab shows, and what it follows."""

from importlib.resources import files
from typing import Any, ClassVar

import panel as pn
import param
from panel.custom import JSComponent

from dashboard._kit.text import CSS
from dashboard._state.session import Session
from dashboard._tabs.motion.compute import film
from dashboard._tabs.shared.sampling import dice, initial_state, start_field
from dashboard._tabs.shared.view import Question, View


class Player(JSComponent):
    """The browser gets the whole path once, and needs the server no more."""

    film = param.Dict({})
    message = param.String("Computing…")
    dimmed = param.Boolean()

    _esm = "".join(
        files(__package__).joinpath(name).read_text(encoding="utf-8")
        for name in ("pen.js", "scenes.js", "instruments.js", "player.js")
    )
    _stylesheets: ClassVar[list[str]] = [CSS]

    def play(self, film: dict[str, Any]) -> None:
        self.param.update(film=film, message="", dimmed=False)

    def dim(self) -> None:
        self.dimmed = True

    def explain(self, message: str) -> None:
        self.param.update(message=message, dimmed=False)


class Motion(View):
    key, title, question = "motion", "Motion", Question.SYSTEM
    needs_dense = "Motion plays dense systems only."
    needs_system = "So it has no motion to play."
    exportable = False

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.player = Player(sizing_mode="stretch_both", min_height=380, margin=(0, 10))
        self._task = self.task("the path", self.player)
        self.essentials = [self.player]
        self.toolbar = [start_field(self.state), dice(self.state, "New path")]
        self.follow(self._simulate, "case", "x0", "draw")

    def __panel__(self) -> Any:
        return pn.Column(self.tools(), self.player, sizing_mode="stretch_both")

    def _simulate(self) -> None:
        case, x0, seed = self.state.case, self.state.x0, self.state.draw
        self._task.start(lambda _: film(case, initial_state(x0, case.n), seed), self.player.play)
