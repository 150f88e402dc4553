"""Everything that one visitor has chosen."""

from functools import partial
from typing import Any, Self

import param

import core
from dashboard._jobs.task import Task
from dashboard._kit.arrays import KINDS
from dashboard._kit.knob import Knob
from dashboard._state.case import Case
from dashboard._state.catalogue import CARTS, EXAMPLES
from dashboard._state.feedback import DESIGNS, FEEDBACK, KNOBS, SIGHTS, Feedback
from dashboard._state.lessons import LESSONS, Course, Lesson
from dashboard._state.methods import METHODS, QUICK_METHODS
from dashboard._state.source import MAX_MODES, Source, Values

_NOT_COPIED = {"name", "message", "presenting", "narrow"}
_LOOP = ("closed_loop", *FEEDBACK)


class State(param.Parameterized):
    """`source` and `values` are what the controls show; `case` is the last valid problem.

    The tabs add their own settings to these, in `PageState`.
    """

    source = param.Parameter(CARTS)
    values = param.Parameter()
    case = param.Parameter()
    message = param.String(doc="Why the last choice was refused")

    methods = param.ListSelector(list(QUICK_METHODS), objects=list(METHODS))
    tol = param.Number(1e-10, bounds=(1e-16, 1e-2))
    time_limit = param.Number(10.0, bounds=(0.1, 120), doc="Seconds for each method")
    gramian = param.Selector(objects=list(KINDS))
    mode = param.Integer(0, bounds=(0, MAX_MODES), doc="Counted from 1; 0 is the weighted sum")
    view = param.Selector(doc="The open tab")
    lesson = param.String(doc="A key of `lessons`, or empty")
    presenting = param.Boolean(False)
    narrow = param.Boolean(False, doc="Whether the window is a phone's")

    closed_loop = param.Boolean(False)  # whether `case` is the controlled system
    state_weight = param.Number(1.0, bounds=(1e-3, 1e3))
    input_weight = param.Number(1.0, bounds=(1e-3, 1e3))
    file_weights = param.Boolean(True)
    design = param.Selector(objects=list(DESIGNS))
    sees = param.Selector(objects=list(SIGHTS))
    groups = param.String(doc="A label for each mode, between commas")
    detector_error = param.Number(0.01, bounds=KNOBS["detector_error"].ends)
    level_margin = param.Number(0.01, bounds=KNOBS["level_margin"].ends)

    start = param.Selector(objects=["zero", "identity", "random"])

    # The methods' options, under their names in `core`. Zero leaves the choice to the method.
    max_iterations = param.Integer(0, bounds=(0, 100_000))
    variant = param.Selector(objects=["bicgstab", "gmres"])
    preconditioner = param.Selector(objects=["auto", "gauss-seidel", "jacobi", "averaged", "none"])
    restart = param.Integer(0, bounds=(0, 100))
    initial_step = param.Number(0.0, bounds=(0, 100))
    shrink = param.Number(0.5, bounds=(0.05, 0.95))
    sufficient_decrease = param.Number(1e-4, bounds=(1e-6, 0.9))
    c1 = param.Number(1e-4, bounds=(1e-6, 0.9))
    c2 = param.Number(0.1, bounds=(1e-3, 0.99))
    exact_steps = param.Boolean(True)
    initial_radius = param.Number(0.0, bounds=(0, 1000))
    max_radius = param.Number(0.0, bounds=(0, 1000))

    def __init__(self, course: Course = LESSONS, **settings: Any) -> None:
        super().__init__(**settings)
        self.course, self.lessons = course, dict(course)  # the latter with an uploaded one
        self.examples = EXAMPLES | {lesson.source.name: lesson.source for lesson in course.values()}
        self.sources = dict(self.examples)  # and the visitor's own, so that they are never lost
        self.builder: Task | None = None  # builds a visitor's model off the event loop
        self.complaints: dict[str, str] = {}  # by the name of the slider whose value was refused
        if self.case is None:
            self.choose(self.source, self.values)
        self._close_or_open()
        self.param.watch(self._close_or_open, list(_LOOP))

    @property
    def taught(self) -> Lesson | None:
        return self.lessons.get(self.lesson)

    def choose(self, source: Source, values: Values | None = None, remark: str = "") -> None:
        """Show `source`, with its defaults where `values` is silent, and `remark` as a message."""
        values = source.defaults | dict(values or {})
        changes: dict[str, Any] = {"values": values}
        if source is not self.source:  # Param would announce even the same object as a change
            changes["source"] = self.sources[source.name] = source
            kept = (
                name for name, usual in self.source.usual.items() if getattr(self, name) == usual
            )
            changes |= {name: source.usual[name] for name in kept}
            if self.lesson and (not self.taught or self.taught.source.name != source.name):
                changes["lesson"] = ""
        moved = [name for name in values if values[name] != (self.values or {}).get(name)]
        build, show = partial(_case_of, source, values), partial(self._show, moved, remark)
        if self.builder and not source.size and values != source.defaults:
            self.param.update(changes)
            self.builder.start(build, show)
            return
        if self.builder:
            self.builder.drop()
        with param.parameterized.batch_call_watchers(self):
            self.param.update(changes)
            show(build(None))

    def set_range(self, name: str, low: float, high: float) -> None:
        source = self.source.with_range(name, low, high)
        self.choose(source, self.values | {name: min(max(self.values[name], low), high)})

    def dim(self) -> None:
        self.explain("The model is being built.")

    def explain(self, message: str) -> None:
        self.message = f"{message} The results below are still those of: {self.case.description}."

    def choose_afresh(self, source: Source) -> None:
        """With the loop open, so that the first verdict is the problem's own."""
        with param.parameterized.batch_call_watchers(self):
            self.closed_loop = False
            self.choose(source)

    def teach(self, name: str) -> None:
        """Set the stage for a lesson; "" ends the current one."""
        with param.parameterized.batch_call_watchers(self):
            if name:
                lesson = self.lessons[name]
                self.param.update({name: self.param[name].default for name in _LOOP})
                self.choose(lesson.source, lesson.values)
                self.param.update(lesson.settings)
                self._close_or_open()
            self.lesson = name

    def adopt(self, name: str, lesson: Lesson | None) -> None:
        """The lesson that an upload brings, if any, takes the place of the one before."""
        self.lessons = {**self.course, **({name: lesson} if lesson else {})}

    def step_lesson(self, step: int) -> None:
        """To the next or the one before, with free exploring between the last and the first."""
        names = ["", *self.lessons]
        self.teach(names[(names.index(self.lesson) + step) % len(names)])

    def copy(self) -> Self:
        """With a case of its own, for work that moves the sliders."""
        settings = self.param.values() | {"case": self.case.afresh()}
        settings["values"], settings["source"] = dict(self.case.values), self.case.source
        kept = {name: settings[name] for name in settings.keys() - _NOT_COPIED}
        return type(self)(self.lessons, **kept)

    @property
    def knobs(self) -> dict[str, Knob]:
        """All that a lesson or an export can move: the source's, and two of the controller's."""
        return {knob.name: knob for knob in self.source.knobs} | KNOBS

    def value_of(self, knob: str) -> Any:
        return getattr(self, knob) if knob in KNOBS else self.values[knob]

    def adjust(self, **changes: Any) -> None:
        self.param.update({name: changes.pop(name) for name in KNOBS.keys() & changes})
        if self.values | changes != self.values:
            self.choose(self.source, self.values | changes)

    def _show(self, moved: list[str], remark: str, found: Case | str) -> None:
        if isinstance(found, str):
            self.complaints = dict.fromkeys(moved[:1], found.rpartition("no valid problem. ")[2])
            self.explain(f"{remark} {found}".strip())
        else:
            self.complaints, mode = {}, self.mode if self.mode <= found.N else 0
            self.param.update(case=self._controlled(found), mode=mode, message=remark)

    def _controlled(self, case: Case) -> Case:
        is_closed = self.closed_loop and case.source.has_input
        return case.under(Feedback.of(self)) if is_closed else case.plant

    def _close_or_open(self, *_: Any) -> None:
        if (case := self._controlled(self.case)) is not self.case:
            self.case = case


def _case_of(source: Source, values: Values, _: Any) -> Case | str:
    """Or why there is none."""
    try:
        return Case(source, values)
    except core.InputError as refusal:
        return str(refusal)
