"""The model in plain HTML: Panel's typesetters fetch fonts, or weigh megabytes."""

import re
from collections.abc import Iterator
from html import escape

import numpy as np

from dashboard._kit.arrays import Array, Equation, chain_of, dense
from dashboard._kit.numbers import count, setting
from dashboard._kit.style import MODE_COLOURS
from dashboard._kit.text import heading, note
from dashboard._state.case import Case

_LARGEST_SIDE, _MOST_ENTRIES, _CHANNEL_ENTRIES = 6, 72, 12
_TALLEST_CHANNEL = 4  # rows; a taller one is printed transposed


def system(case: Case) -> str:
    problem, time = case.problem, case.time
    if isinstance(problem, Equation):
        story = "Find a symmetric X for each mode. The matrix Γ of the sum's weights couples them."
        parts = [heading("The equation"), _line(time.equation), note(story)]
    else:
        mass = "E " * (getattr(problem, "E", None) is not None)
        drive = "u" if problem.control is None else "w"
        rest = f" + B_r {drive}" * (problem.B is not None) + " + F_r u" * (drive == "w")
        if problem.C is not None:
            rest += ", &emsp; y = C_r x" + f" + D_r {drive}" * (problem.D is not None)
        story = f"The mode r jumps at random, and starts by the distribution μ. {time.chain_story}"
        story += f" {case.source.input_story}" * (drive == "w")
        story += " The matrices are those of the closed loop." * bool(case.feedback)
        parts = [heading("The system"), _line(f"{mass}{time.dynamics}{rest}"), note(story)]
    small = (
        [_matrix(_math(time.chain_symbol), dense(chain_of(problem)))]
        if case.N <= _LARGEST_SIDE
        else []
    )
    if small and not isinstance(problem, Equation):
        small.append(_matrix("μ", problem.initial[None]))
    modes, remark = _modes(case)
    matrices = "".join([*modes, *_channels(case), *small])
    return f'{"".join(parts)}<div class="matrices">{matrices}</div>{note(remark)}'


def operators(case: Case) -> str:
    time = case.time
    own, jumps = time.operators(transposed=not case.source.is_equation)
    return (
        heading("What decides stability")
        + _line(f"ℒ(X)_i = {own}", "within a mode")
        + _line(f"Π(X)_i = {jumps}", "by the jumps")
        + note(time.operator_story)
    )


def _modes(case: Case) -> tuple[list[str], str]:
    """As many as fit, and a sentence on the others."""
    A, names = case.problem.A, case.labels.modes
    if case.n > _LARGEST_SIDE or case.source.is_sparse:
        return [], f"The {case.n}×{case.n} matrices are too large to print here."
    if case.N > 1 and (A[0] == A).all():
        return [_matrix(_math("A_r"), A[0])], f"All {count(case.N)} modes have this A."
    shown = min(case.N, _MOST_ENTRIES // case.n**2, len(MODE_COLOURS))
    modes = [
        _matrix(f"<i>A</i><sub>{escape(names[i])}</sub>", A[i], MODE_COLOURS[i])
        for i in range(shown)
    ]
    return modes, f"These are the first {shown} of {count(case.N)} modes." * (shown < case.N)


def _channels(case: Case) -> Iterator[str]:
    """The inputs' and the output's matrices, where they are few and tiny."""
    for name, part in {"B": "B", "F": "control", "C": "C", "D": "D"}.items():
        if (stack := getattr(case.problem, part, None)) is None:
            continue
        if not (stack[0] == stack).all():
            if stack.size <= _CHANNEL_ENTRIES:
                yield from (_matrix(_math(f"{name}_{i}"), M) for i, M in enumerate(stack, 1))
        elif stack[0].size == case.n**2 and np.array_equal(stack[0], np.eye(case.n)):
            yield f'<div class="math"><span>{_math(f"{name}_r = I")}</span></div>'
        elif stack[0].size <= _CHANNEL_ENTRIES:
            is_tall = len(stack[0]) > _TALLEST_CHANNEL
            yield _matrix(_math(f"{name}_r{'ᵀ' * is_tall}"), stack[0].T if is_tall else stack[0])


def _matrix(name: str, entries: Array, colour: str = "currentColor") -> str:
    cells = "".join(
        f"<span>{setting(float(f'{entry:.3g}'))}</span>" for entry in np.ravel(entries).tolist()
    )
    style = f"--columns: {entries.shape[1]}; --bracket: {colour}"
    grid = f'<div class="matrix" style="{style}">{cells}</div>'
    return f'<div class="math"><span>{name} =</span>{grid}</div>'


def _line(formula: str, remark: str = "") -> str:
    aside = f'<span class="muted">{remark}</span>'
    return f'<p class="formula"><span class="math">{_math(formula)}</span> {aside}</p>'


def _math(formula: str) -> str:
    """Single letters become italic, and what follows an underscore a subscript."""
    formula = re.sub(r"_([^\s(),ᵀ]+)", r"<sub>\1</sub>", formula)
    formula = re.sub(r"(?<![a-zA-Z&</])([A-Za-zγẋ]|ii|ij)(?![a-z])", r"<i>\1</i>", formula)
    return formula.replace("ᵀ", "<sup>T</sup>")
