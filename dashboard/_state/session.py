"""Everything that belongs to one visitor."""

from dashboard._jobs.jobs import Jobs
from dashboard._state.downloads import Downloads
from dashboard._state.state import State
from dashboard._state.upload import Upload

_LARGE_ENTRIES = 1_000_000
_SPARSE_WIDTH = 40  # about the numbers that a sparse state costs in each factor


class Session:
    def __init__(self, state: State, jobs: Jobs, on_screen: bool = True) -> None:
        self.state, self.jobs, self.on_screen = state, jobs, on_screen
        self.upload, self.downloads = Upload(state, jobs), Downloads(jobs)
        state.builder = jobs.task("the model", state)
        state.param.watch(self._weigh, "case")
        self._weigh()

    def _weigh(self, *_: object) -> None:
        case = self.state.case
        width = _SPARSE_WIDTH if case.source.is_sparse else max(case.n, case.signals)
        self.jobs.large = case.N * max(case.n, case.signals) * width > _LARGE_ENTRIES
