"""Everything that belongs to one visitor."""

from dashboard._state.intake import Intake
from dashboard._state.state import State
from dashboard._work.jobs import Jobs


class Session:
    def __init__(self, state: State, jobs: Jobs) -> None:
        self.state, self.jobs = state, jobs
        self.intake = Intake(state, jobs)
