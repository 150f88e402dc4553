"""Which statements of a script some variables depend on, told without following them.

Each language describes its statements by an `Effect`. The description may say too much, which
costs only time. It must never say too little.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence, Set
from typing import Any, NamedTuple, Self

from core._files.script.meter import afford, metered
from core._files.values import Variables

# A jump is described as a change to one of these, which every statement after it reads.
EXIT, LOOP = "(exit)", "(loop)"
ANYTHING = "*"

Body = list[Any]
# The `key` of a `Literal` → the value that replaces it.
Numbers = Mapping[str, float]
Run = Callable[[Numbers], Variables]


class Effect(NamedTuple):
    """Of one statement, without the statements in its `blocks`."""

    reads: Set[str] = frozenset()
    sets: Set[str] = frozenset()  # wholly and for certain, so that the old value is gone
    changes: Set[str] = frozenset()  # in part, or perhaps
    blocks: Sequence[Body] = ()
    repeats: bool = False
    shows: Set[str] | None = None  # for a function: the names in it that others can see


class Literal(NamedTuple):
    """A number that the script gives a name. In an opened script, `key` stands in its place."""

    key: str
    name: str
    value: float
    line: int


class Script(ABC):
    """A parsed script."""

    lines: list[str]
    body: Body
    literals: Sequence[Literal] = ()

    def read(self) -> Variables:
        with metered():
            return self.variables(self.body, {})

    @abstractmethod
    def opened(self) -> Self:
        """A copy in which each named number is a variable, and is listed in `literals`."""

    @abstractmethod
    def variables(self, body: Body, numbers: Numbers) -> Variables:
        """All that a reader finds in these statements."""

    @abstractmethod
    def prepared(self, fixed: Body, moving: Body, names: Set[str]) -> Run:
        """Follows `fixed` once. Each call then follows `moving`, and gives these variables."""

    @abstractmethod
    def effect(self, statement: Any) -> Effect:
        """Unless the script is opened, only what the statement itself spells out."""

    @abstractmethod
    def with_blocks(self, statement: Any, blocks: list[Body]) -> Any: ...


class Slice:
    """The statements that the `wanted` variables depend on.

    `fields` are wanted inside functions too. With `at_all_times`, so are overwritten values.
    """

    def __init__(
        self, script: Script, wanted: Set[str], fields: Set[str], at_all_times: bool
    ) -> None:
        self._script, self._fields = script, fields
        self.mentioned: set[str] = set()  # the names that the kept statements read or write
        self.updated: set[str] = set()  # the variables that are computed from themselves
        live = {*wanted, *(f"{name}()" for name in wanted)}  # a model may lie in a function
        self.body, _ = self._needed(script.body, live, wanted if at_all_times else set())

    def split(self, keys: Set[str]) -> tuple[Body, Body, set[str]]:
        """The statements that can run once, those to run whenever these literals move, and
        what the latter write."""
        effects = [self._whole_effect(statement) for statement in self.body]
        # A statement is "moving" if it must run again when a literal changes. The objects that such
        # statements change in place must be created anew on each run too.
        shared: set[str] = set()
        while True:
            moving, written, read, changed = [], {*keys}, set[str](), set[str]()
            for effect in effects:
                writes = effect.sets | effect.changes
                is_tied = bool(effect.reads & written or writes & (written | read | shared))
                is_after = bool({ANYTHING, EXIT} & written or (ANYTHING in writes and read))
                moving.append(is_tied or is_after or EXIT in writes)
                if moving[-1]:
                    written, read = written | writes, read | effect.reads
                    changed |= effect.changes
            if changed <= shared:
                pairs = list(zip(self.body, moving, strict=True))
                return [s for s, m in pairs if not m], [s for s, m in pairs if m], written
            shared |= changed

    def _needed(self, body: Body, live: set[str], pinned: Set[str]) -> tuple[Body, set[str]]:
        """`live` are the names whose values matter after the body. Gives those before it."""
        kept = []
        for statement in reversed(body):
            # This asks for no memory. It only checks the time limit and cancellation.
            afford(())
            effect = self._script.effect(statement)
            writes = effect.sets | effect.changes
            matters = bool(writes & live) or (ANYTHING in writes and bool(live))
            blocks, inside = self._needed_blocks(effect, live, pinned, matters)
            if matters or any(blocks):
                kept.append(self._script.with_blocks(statement, blocks) if blocks else statement)
                live = live - (effect.sets - pinned) | effect.reads | inside | {EXIT, LOOP}
                self.mentioned |= effect.reads | writes
                self.updated |= effect.reads & writes
        return kept[::-1], live

    def _needed_blocks(
        self, effect: Effect, live: set[str], pinned: Set[str], matters: bool
    ) -> tuple[list[Body], set[str]]:
        if effect.shows is not None:
            shown = {*effect.shows, *self._fields, EXIT}
            bodies = effect.blocks if matters else ()
            return [self._needed(body, shown, shown)[0] for body in bodies], set()
        after = live - {LOOP} if effect.repeats and not matters else live
        while True:
            parts = [self._needed(block, after, pinned) for block in effect.blocks]
            blocks, before = [part[0] for part in parts], after.union(*(part[1] for part in parts))
            if any(blocks):
                before |= effect.reads
            if not effect.repeats or before == after:
                return blocks, before if blocks else set()
            after = before

    def _whole_effect(self, statement: Any) -> Effect:
        effect = self._script.effect(statement)
        if effect.shows is not None:
            return effect
        inner = [self._whole_effect(part) for block in effect.blocks for part in block]
        reads = {*effect.reads}.union(*(part.reads for part in inner))
        sets = {*effect.sets}.union(*(part.sets for part in inner))
        return Effect(reads, sets, {*effect.changes}.union(*(part.changes for part in inner)))
