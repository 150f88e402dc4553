"""Which variable is the chain. Its contents and its size count for more than its name."""

from functools import partial
from math import isqrt
from operator import itemgetter
from typing import NamedTuple

from core._arrays import Matrix
from core._errors import InputError
from core._files import names
from core._files.entry import Entry, shape_of
from core._files.layouts import checked_shape
from core._files.limits import Budget
from core._files.roles import modes
from core._files.roles.assignment import Candidate, Naming, RoleAssignment, formula_advice
from core._files.roles.content import Content, chain_matrix, content_of, is_near_miss, never_jumps
from core._files.roles.rounding import sums_to


class _Rank(NamedTuple):
    """What speaks against a candidate, the gravest first."""

    is_no_chain: bool
    has_other_size: bool
    is_scalar: bool
    is_of_other_time: bool
    never_jumps: bool  # zeros and identities fit by accident, as weights and as space for results
    is_far_fetched: bool
    is_unnamed: bool
    content: Content


def cast_chain(
    assignment: RoleAssignment, budget: Budget, for_equation: bool, discrete: bool | None
) -> Candidate:
    candidates = assignment.candidates("rates", _naming, partial(_read, budget))
    counts = _mode_counts(assignment)
    rank = partial(_rank, counts, for_equation, discrete)
    offers = sorted(((rank(c), c) for c in assignment.offers["rates"]), key=itemgetter(0))
    chains = [c for r, c in offers if not (r.is_no_chain or r.has_other_size or r.is_scalar)]
    assignment.offers["rates"] = [
        c for r, c in offers if _claims(c) or not (r.is_no_chain or r.has_other_size)
    ]
    # Under a name for the chain, a matrix that is none goes on to have its fault named.
    eligible = [
        (r, c)
        for r, c in offers
        if (c.naming is Naming.CHOSEN) == assignment.is_chosen("rates")
        and (not r.has_other_size or _claims(c) or (c.is_named and not r.is_scalar))
    ]
    misfits = [c for c in candidates if not c.fits]
    if not eligible or (
        eligible[0][0].is_no_chain and not for_equation and _is_stray(eligible[0][1])
    ):
        _refuse_for_a_misfit(misfits, near_misses_too=True)
        raise _missing(assignment, misfits)
    best = eligible[0][0]
    leaders = [c for r, c in eligible if r == best]
    if assignment.is_chosen("rates"):
        return assignment.decide("rates", leaders)
    if (best.is_no_chain or best.never_jumps) and not any(map(_claims, leaders)):
        _refuse_for_a_misfit(misfits, near_misses_too=best.is_no_chain)
    _ask_if_in_doubt(assignment, leaders, candidates, chains, bool(counts), discrete)
    chain = assignment.decide("rates", leaders)
    _account_for(assignment, chain, candidates, chains)
    return chain


def _read(budget: Budget, entry: Entry, on_trial: bool) -> Matrix:
    if not on_trial:
        budget.spend([max(checked_shape(entry.name, entry.value), default=1)])
        return chain_matrix(entry.name, entry.value)
    if entry.side > 1 and not names.is_of_modes(entry.stem):  # a consensus has a chain's sums
        matrix = chain_matrix(entry.name, entry.value)
        if not never_jumps(matrix) and content_of(matrix, False) is not Content.OTHER:
            return matrix
    raise InputError(f"{entry.name} is no chain.")


def _rank(
    counts: set[int], for_equation: bool, discrete: bool | None, candidate: Candidate
) -> _Rank:
    matrix = candidate.value
    content = content_of(matrix, for_equation)
    return _Rank(
        is_no_chain=content is Content.OTHER,
        has_other_size=bool(counts) and matrix.shape[0] not in counts,
        is_scalar=candidate.entry.is_scalar,
        is_of_other_time=discrete is not None and content.discrete != discrete,
        never_jumps=never_jumps(matrix),
        is_far_fetched=not candidate.is_named and _is_far_fetched(candidate),
        is_unnamed=not candidate.is_named,
        content=content,
    )


def _naming(entry: Entry) -> Naming:
    if entry.members and not entry.aside:  # a family or a row of cells
        return Naming.OTHER
    if names.among(entry.stem, names.RATES):
        return Naming.PLAIN
    return Naming.SPELLED if names.among(entry.stem, names.RATES_BY_CONTENT) else Naming.OTHER


def _claims(candidate: Candidate) -> bool:
    """Whether its name says that it is the chain. A single gamma or lambda says little."""
    entry = candidate.entry
    if candidate.naming is Naming.CHOSEN:
        return True
    is_square = entry.side > 1 or (entry.is_unreadable and not isinstance(entry.value, list))
    return candidate.naming is Naming.PLAIN and is_square


def _is_far_fetched(candidate: Candidate) -> bool:
    """Permutations and selections hold probabilities too."""
    entry, matrix = candidate.entry, candidate.value
    only_ones = (matrix == 1).sum() == (matrix != 0).sum()
    return bool(only_ones or entry.aside or entry.scope.version)


def _mode_counts(assignment: RoleAssignment) -> set[int]:
    """The numbers of modes that A may have; none if one matrix may serve any number."""
    entries = assignment.chosen("A") or [
        entry for entry in assignment.entries if modes.naming(entry) <= Naming.SPELLED
    ]
    stacks = [
        e
        for e in assignment.entries
        if isinstance(e.value, list) or len(shape_of(e.value) or ()) == 3
    ]
    counts: set[int] = set()
    for entry in entries or stacks:
        shape = shape_of(entry.value) or ()
        if isinstance(entry.value, list) and (entry.members or len(entry.value) > 1):
            counts.add(len(entry.value))
        elif len(shape) >= 3:
            counts |= {shape[0], shape[-1]}
        elif len(shape) == 1 and shape[0] > 1:
            counts.add(shape[0])
        elif len(shape) == 2 and not entry.side and min(shape):
            counts.add(max(shape) // min(shape))
            counts |= {shape[1]} if isqrt(shape[0]) ** 2 == shape[0] else set()
    return counts


def _refuse_for_a_misfit(misfits: list[Candidate], near_misses_too: bool) -> None:
    """With no true chain in sight, the likeliest cause is a fault in the one that was meant."""
    for misfit in misfits:
        if _claims(misfit) or (near_misses_too and _looks_meant(misfit)):
            raise InputError(str(misfit.refusal))


def _looks_meant(candidate: Candidate) -> bool:
    matrix = candidate.entry.value
    return candidate.entry.side > 1 and (is_near_miss(matrix) or is_near_miss(matrix.T))


def _is_stray(candidate: Candidate) -> bool:
    """A G or a Q that is nothing like a chain was not meant as one."""
    is_for_chains = names.among(candidate.entry.stem, names.PROBABILITIES + names.RATES)
    return not (is_for_chains or _claims(candidate) or _looks_meant(candidate))


def _missing(assignment: RoleAssignment, misfits: list[Candidate]) -> InputError:
    if not assignment.entries:
        return InputError(
            "No variables were found. Give a matrix for each mode and the chain, as in "
            "A1 = [0.6 0.2; 0 0.3], A2 = [0.4 0; -0.1 0.7] and P = [0.9 0.1; 0.3 0.7]. "
            "If a program computes them, run it and save them to .mat or .npz."
        )
    causes = [str(misfit.refusal) for misfit in misfits if not misfit.entry.is_scalar]
    lacks = {entry.lack: entry.name for entry in assignment.entries[::-1] if entry.lack}
    causes = causes or [f"{name} cannot be used: {lack}." for lack, name in lacks.items()][::-1]
    advice = _advice_on_a_formula(assignment)
    account = " ".join([*causes[:3], assignment.found()])
    return InputError(
        f"There is no rate matrix or matrix of probabilities. {account} "
        "The chain is a square matrix with one row for each mode, under any name, such as Pi, "
        f"Lambda or P. Its rows sum to 0, or to 1 in discrete time.{advice}"
    )


def _advice_on_a_formula(assignment: RoleAssignment) -> str:
    numbers = assignment.names_of(lambda entry: isinstance(entry.value, float) and entry.value > 0)
    chances = assignment.names_of(
        lambda entry: isinstance(entry.value, float) and 0 < entry.value < 1
    )
    p, q = ((sorted(chances, key=lambda name: name[0] not in "pq") or numbers or [""]) * 2)[:2]
    if chances:
        return formula_advice("probabilities", f"[{p} 1-{p}; 1-{q} {q}]")
    return formula_advice("rates", f"[-{p} {p}; {q} -{q}]") if p else ""


def _ask_if_in_doubt(
    assignment: RoleAssignment,
    leaders: list[Candidate],
    candidates: list[Candidate],
    chains: list[Candidate],
    size_is_known: bool,
    discrete: bool | None,
) -> None:
    leader = leaders[0]
    name, matrix = leader.entry.name, leader.value
    if leader.entry.scope.version and not leader.is_named:
        cause = f"{name} was overwritten, but nothing later fits the modes as their chain."
        raise assignment.question("rates", cause, chains)
    if not leader.is_named and (_is_far_fetched(leader) or not size_is_known):
        raise assignment.question("rates", f"{name} may be the chain, but nothing says so.", chains)
    is_identity = never_jumps(matrix) and (matrix.diagonal() == 1).all()
    is_expected = discrete is not None and (leader.naming is Naming.PLAIN or leader.entry.is_scalar)
    if is_identity and not (is_expected or names.among(leader.entry.stem, names.PROBABILITIES)):
        cause = f"{name} is the identity, which as a chain would never jump."
        raise assignment.question("rates", cause, leaders)
    # A matrix that needs a mend, or a rival that once was a chain, leaves more than a note's doubt.
    is_exact = any(sums_to(side, total) for side in (matrix, matrix.T) for total in (0, 1))
    for rival in assignment.likelier_but_spoiled("rates", leader):
        earlier = [c for c in chains if c.entry.stem == rival.entry.stem]
        if earlier or not (is_exact or leader.is_named):
            raise assignment.question("rates", rival.refusal, [*earlier, *leaders])
    if any(map(_claims, leaders)):
        return
    for rival in filter(_looks_meant, filter(_claims, candidates)):
        if not rival.fits:
            raise assignment.question("rates", rival.refusal, leaders)
        if discrete is None or content_of(rival.value, False).discrete == discrete:
            cause = f"{rival.entry.name} and {name} could each be the chain."
            raise assignment.question("rates", cause, [rival, *leaders])


def _account_for(
    assignment: RoleAssignment,
    chain: Candidate,
    candidates: list[Candidate],
    chains: list[Candidate],
) -> None:
    name = chain.entry.name
    if not chain.is_named:
        assignment.notes.append(f"{name} was taken for the chain, by its contents and its size.")
    elif not _claims(chain) and chain.entry.side > 1 and not abs(chain.value).sum():
        assignment.notes.append(
            f"{name} was taken for the chain, though it is zero and never jumps."
        )
    assignment.notes += [
        f"{name} was taken for the chain, not {rival.entry.name}. {rival.refusal or ''}".strip()
        for rival in candidates
        if rival is not chain and _claims(rival) and not any(rival is other for other in chains)
        if not (rival.entry.is_unreadable and (_claims(chain) or rival.entry.is_small))
    ]
    others = [c for c in chains if not c.entry.scope.version and not never_jumps(c.value)]
    assignment.suggest("rates", f"{name} was taken for the chain, but {{}} would fit too.", others)
