"""From a file's variables and the caller's choices to a problem, one role after the other."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from core._errors import InputError
from core._files import saving
from core._files.entry import variable_of
from core._files.inventory import Inventory
from core._files.layouts import LAYOUTS, Arranged, Arranger, Size
from core._files.limits import Budget
from core._files.roles import channels, large
from core._files.roles.assignment import ROLES, RoleAssignment
from core._files.roles.chain import cast_chain
from core._files.roles.content import content_of
from core._files.roles.initial import cast_initial
from core._files.roles.modes import cast_modes
from core._files.roles.omissions import note_omissions
from core._files.roles.sources import Sources
from core._files.roles.time import ChainReader
from core._files.roles.weights import find_weights
from core._files.values import ABOUT_TIME
from core._problems import CoupledLyapunov, CoupledStein, DiscreteJumpSystem, JumpSystem, Problem
from core._problems.sparse_modes import SparsePlusLowRank
from core._problems.sparse_system import SparseJumpSystem

_ONLY_DENSE = (
    "These modes are too large to be dense, or were asked for as sparse. A sparse system is in "
    "continuous time, and has no D and no Y."
)


class Assembly:
    """Its attributes hold what has been settled, also if `problem` raises an `InputError`."""

    def __init__(
        self,
        inventory: Inventory,
        choices: Mapping[str, Any],
        saved: saving.Extras | None,
        budget: Budget,
    ) -> None:
        self.choices, self._saved, self._budget = choices, saved, budget
        self._inventory = inventory
        self.arranged: dict[str, Arranged] = {}
        self.assignment = RoleAssignment(
            inventory.entries, {role: choices.get(role) for role in ROLES}
        )
        self.discrete = choices["time"] == "discrete" if "time" in choices else None
        self.transposed = bool(choices.get("transpose"))
        self.has_probabilities = False
        self.layout: str | None = choices.get("layout")
        self.layouts: list[str] = []  # that would fit
        self.weights: dict[str, np.ndarray] = {}
        self.is_sparse = False

    @np.errstate(all="ignore")
    def problem(self) -> Any:
        assignment, choices, stated = self.assignment, self.choices, self.discrete
        rate, for_equation = (
            choices.get("probability_rate"),
            channels.looks_like_equation(assignment),
        )
        chain = cast_chain(assignment, self._budget, for_equation, True if rate else stated)
        self.has_probabilities = content_of(chain.value, for_equation).discrete
        N = chain.value.shape[0]
        arranger = Arranger(N, chain.entry.name, self.layout, self._budget)
        stacks = self._stacks(arranger, N)
        if (mass := assignment.cast.get("E")) and not self.is_sparse:
            stacks = large.without_mass(stacks, mass.value)
        A, is_equation = stacks.pop("A"), "Y" in stacks
        if is_equation and mass:
            raise assignment.question("E", "An equation has no mass matrix.", [], mass.entry.name)
        if self.is_sparse and (stated or is_equation or np.any(stacks.pop("D", 0))):
            raise InputError(_ONLY_DENSE)
        stated = False if self.is_sparse else stated

        sign = next(
            (remark.text for remark in self._inventory.remarks if remark.about == ABOUT_TIME), ""
        )
        transpose = choices.get("transpose")
        reader = ChainReader(
            chain.entry.name, assignment.notes, is_equation, stated, transpose, rate, sign
        )
        coupling, self.discrete = reader.settled(chain.value, A)
        self.transposed = reader.has_transposed
        problem: Any
        if self.is_sparse:
            problem = self._sparse_system(A, coupling, stacks)
        elif is_equation:
            equation = CoupledStein if self.discrete else CoupledLyapunov
            solution = self._saved and self._saved.solution
            problem = equation(A, coupling, stacks["Y"], solution=solution)
        else:
            system = DiscreteJumpSystem if self.discrete else JumpSystem
            problem = system(A, coupling, initial=cast_initial(assignment, N), **stacks)
            like = self.arranged["A"][1]
            self.weights = find_weights(assignment, arranger.on_trial(), problem, like)
        cast = {role: found.entry for role, found in assignment.cast.items()}
        self.sources = Sources(cast, self._inventory.variables)
        assignment.helpers = self.sources.helpers(self._inventory.scripts.values())
        if not is_equation:
            channels.note_other_signals(assignment)
        large.note_what_is_left(assignment, problem.n, self.is_sparse)
        if not self.is_sparse:
            note_omissions(assignment)
        used = {"", *map(variable_of, assignment.taken())}
        assignment.notes += [
            remark.text for remark in self._inventory.remarks if remark.about in used
        ]
        return problem

    def roles(self, problem: Problem) -> dict[str, str]:
        """Which variable became which part, and in what layout."""
        titles = {"rates": "probabilities"} if isinstance(problem, DiscreteJumpSystem) else {}
        layouts = {role: LAYOUTS.get(layout) for role, (_, layout) in self.arranged.items()}
        return {
            titles.get(role, role): cast.entry.name
            + (f" ({how})" if (how := layouts.get(role)) else "")
            for role in ROLES
            if (cast := self.assignment.cast.get(role))
        }

    def _sparse_system(self, A: Any, rates: Any, stacks: dict[str, Any]) -> SparseJumpSystem:
        mass, modes = self.assignment.cast.get("E"), A.modes
        if self._saved and self._saved.feedback:
            modes = list(map(SparsePlusLowRank, modes, *self._saved.feedback))
        initial = cast_initial(self.assignment, len(A))
        return SparseJumpSystem(modes, rates, initial=initial, E=mass and mass.value, **stacks)

    def _stacks(self, arranger: Arranger, N: int) -> dict[str, np.ndarray]:
        assignment = self.assignment
        self.is_sparse = self.choices.get(
            "sparse", large.are_too_large(assignment, N, self._budget)
        )
        if self.is_sparse:
            self.arranged["A"] = large.cast_sparse_modes(assignment, N), "list"
        else:
            discrete = self.has_probabilities if self.discrete is None else self.discrete
            cast_modes(assignment, arranger, discrete)
            self._budget.spend([N, *self._arrange(arranger, "A", Size()).shape[-2:]])
        n = self.arranged["A"][0].shape[-1]
        large.cast_mass(assignment, n, self.is_sparse)
        for role in "BCY":
            candidates = channels.look_for(assignment, arranger, role, n)
            if role == "Y" and assignment.cast.keys() & {"B", "C"}:
                break
            if role == "Y" or not assignment.chosen("Y"):  # which makes it an equation
                channels.cast_stack(assignment, role, candidates)
            if role in assignment.cast:
                self._arrange(arranger, role, Size.of(role, n))
        if not self.is_sparse:
            self._account_for_layout(arranger)
        # Where their shapes leave a doubt, D and control are laid out like the others.
        like = next((way for _, way in self.arranged.values() if way.startswith("mode-")), "")
        for role in ("D", "control"):
            channels.cast_spare(assignment, arranger, role)
            if role in assignment.cast:
                self._arrange(arranger, role, channels.spare_size(assignment, role), like)
        return {role: stack for role, (stack, _) in self.arranged.items()}

    def _arrange(self, arranger: Arranger, role: str, size: Size, like: str = "") -> np.ndarray:
        cast = self.assignment.cast[role]
        ways = arranger.readings(role, cast.entry, size)
        if is_first_doubt := len(ways) > 1 and not self.layouts:
            self.layouts = list(ways)
        layout = arranger.layout_of(cast.entry, list(ways), like)
        self.layout = layout if is_first_doubt else self.layout
        self.arranged[role] = ways[layout], layout
        self.assignment.cast[role] = cast._replace(value=ways[layout])
        return ways[layout]

    def _account_for_layout(self, arranger: Arranger) -> None:
        (A, layout), entry = self.arranged["A"], self.assignment.cast["A"].entry
        notes = [] if self._saved else self.assignment.notes
        if may_be_lags := arranger.fits_as_lags(entry):
            self.layouts = [*arranger.plain_layouts(entry), "lags"]
            self.layout = layout
        if layout == "shared":
            advice = " If it holds the lags of an autoregression, pass layout='lags'." * may_be_lags
            notes.append(
                f"{entry.name} is a single matrix, and was taken to serve all modes.{advice}"
            )
        if layout == "lags":
            notes.append(arranger.lags_in_words(entry))
        if len(set(A.shape)) > 1 or "layout" in self.choices:
            return
        if layout == "columns":
            notes.append(
                f"Since n = N = {len(A)}, each column of {entry.name} was assumed to hold one "
                "mode, as in the paper's listing. If not, pass layout='stacked'."
            )
        if layout.startswith("mode-"):
            other = "mode-last" if layout == "mode-first" else "mode-first"
            if any(way == other for _, way in self.arranged.values()):  # B or C contradicts it
                raise arranger.question(entry, [other, layout])
            custom = "first, as in NumPy" if layout == "mode-first" else "last, as in MATLAB"
            notes.append(
                f"Since n = N = {len(A)}, the mode of {entry.name} was assumed to come {custom}. "
                f"If not, pass layout={other!r}."
            )
