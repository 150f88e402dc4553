"""One sample path, with all that the browser needs to play it."""

from typing import Any

import numpy as np

from dashboard._kit.arrays import Array, Indices, chain_of, dense, stored
from dashboard._kit.style import MODE_COLOURS
from dashboard._state.case import Case
from dashboard._tabs.shared.sampling import MOST_JUMPS, sample_paths

_FRAMES, _SHOWN_STATES, _GRAPH_MODES = 1501, 20, 10
_SWINGS, _STEPS, _E_FOLDS = 100, 60, 150  # a film's length: in the modes' own time, and at most
_SCENES = {"networked_carts": "carts", "lossy_pendulum": "pendulum", "failing_damper": "springs"}
_PENDULUM_SECONDS, _PENDULUM_START, _PENDULUMS = 40, 0.1, 100
_FLAT = np.pi / 2
_VANISHED_SIZE, _FEWEST_JUMPS, _LONGEST_STRETCH = 1e-120, 4, 6


def film(case: Case, x0: Array, seed: int) -> dict[str, Any]:
    system, time = case.system("A path needs"), case.time
    scene = _SCENES.get(case.source.name, "plane" if case.n == 2 else "bars")
    times = time.instants(_horizon(case, scene), _FRAMES)
    story = ""
    if scene == "pendulum":  # which takes only the modes from the paths, and its own pushes
        all_modes = sample_paths(case, 0 * x0, times, _PENDULUMS, seed).modes
        states, modes, story = _telling_pendulum(system, _PENDULUM_START * x0, all_modes, seed)
    else:
        path = sample_paths(case, x0, times, 1, seed)
        alive = np.flatnonzero(abs(path.states[0]).max(axis=1) > _VANISHED_SIZE).max(initial=0)
        states, modes = path.states[0, : alive + 3], path.modes[0, : alive + 3]
    visited = np.unique(modes)
    return {
        "scene": scene,
        "discrete": system.discrete,
        "variable": time.variable,
        "times": times[: len(states)].tolist(),
        "states": [[float(f"{x:.4g}") for x in row] for row in states[:, :_SHOWN_STATES].tolist()],
        "sizes": np.log10(np.maximum(np.linalg.norm(states, axis=1), 1e-150)).round(3).tolist(),
        "story": story,
        "modes": modes.tolist(),
        "stateNames": case.labels.states[:_SHOWN_STATES],
        "modeNames": {
            str(i): case.labels.modes[i]
            for i in {*visited.tolist(), *range(min(case.N, _GRAPH_MODES))}
        },
        "colours": MODE_COLOURS,
        "fields": {str(i): _field(system, i) for i in visited.tolist()} if scene == "plane" else {},
        "arrows": dense(time.arrows(chain_of(system))).tolist() if case.N <= _GRAPH_MODES else [],
    }


def _horizon(case: Case, scene: str) -> float:
    if scene == "pendulum":
        return min(round(_PENDULUM_SECONDS / case.values["period"]), _FRAMES - 1)
    longest = _E_FOLDS / case.abscissa if case.abscissa > 0 else np.inf
    if case.source.discrete:
        return min(_STEPS, longest)
    A = stored(case.problem.A)[:50]
    # Between the eigenvalues and the norm, which a shear sets far apart.
    speed = (abs(np.linalg.eigvals(A)).max() * np.linalg.norm(A, 2, axis=(1, 2)).max()) ** 0.5
    jumps = case.time.most_jumps(chain_of(case.problem), 1)
    swings = _SWINGS / (speed or jumps or 1)
    wanted = np.clip(_FEWEST_JUMPS / (jumps or np.inf), swings, _LONGEST_STRETCH * swings)
    return min(float(wanted), longest, MOST_JUMPS / 2 / (jumps or 1e-300))


def _field(system: Any, mode: int) -> list[list[float]]:
    """The velocity, or the change in one step."""
    return (system.A[mode] - system.discrete * np.eye(2)).tolist()


def _telling_pendulum(
    system: Any, x0: Array, modes: Indices, seed: int
) -> tuple[Array, Indices, str]:
    """One of many, since instability shows only on rare paths; and how it was chosen."""
    pushes = np.random.default_rng([seed, 1]).standard_normal((*modes.T.shape, 1, 1))
    states = [np.tile(x0[:, None], (len(modes), 1, 1))]
    for mode, push in zip(modes.T[:-1], pushes, strict=False):
        moved = system.A[mode] @ states[-1] + system.B[mode] @ push
        states.append(np.where(abs(states[-1][:, :1]) < _FLAT, moved, states[-1]))
    paths = np.array(states)[..., 0]
    lean = abs(paths[..., 0])
    if not len(fallen := np.flatnonzero(lean[-1] >= _FLAT)):
        shown = lean.max(axis=0).argmax()
        return (
            paths[:, shown],
            modes[shown],
            f"Of {len(modes)} paths none falls. This leans furthest.",
        )
    ends = (lean[:, fallen] >= _FLAT).argmax(axis=0)
    at = abs(ends - len(paths) // 4).argmin()  # which wobbles for a while first
    kept, count = slice(max(ends[at], 1) + 1), len(fallen)
    story = f"Of {len(modes)} paths {count} fall{'s' * (count == 1)}, as this one does."
    return paths[kept, fallen[at]], modes[fallen[at], kept], story
