"""A point of a map, for a script's family beside the same model as a Python function."""

from functools import partial
from typing import Any

import numpy as np
from scipy.linalg import expm

import core
from benchmarks.measure import machine, print_head, print_row, timed, typical

_LOSSES = {
    ".m": """p = 0.2; q = 0.3; k = 1.0;
F = [1.1 0.2; 0 0.9]; Bu = [0; 1]; K = k*[0.9 0.8];
A = {F - Bu*K, F};
P = [1-p p; 1-q q];
""",
    ".py": """import numpy as np
p, q, k = 0.2, 0.3, 1.0
F = np.array([[1.1, 0.2], [0, 0.9]])
Bu, K = np.array([[0], [1]]), k * np.array([[0.9, 0.8]])
A = [F - Bu @ K, F]
P = np.array([[1 - p, p], [1 - q, q]])
""",
}
_SIMULATION = {
    ".m": """x = [1; 1]; r = 1;
for t = 1:100000, x = A{r}*x + randn(2, 1); r = 1 + (rand > P(r, 1)); end""",
    ".py": """x, r = np.ones(2), 0
for t in range(100000):
    x, r = A[r] @ x + np.random.randn(2), np.random.choice(2, p=P[r])""",
}
_SAMPLED = """h = 0.1; q = 0.3;
[F, G] = c2d([0 1; 10 0], [0; 1], h);
for i = 1:2, A{i} = F - (2 - i)*G*[20 6]; end
P = [0.8 0.2; 1-q q];"""
_IN_A_FUNCTION = "import numpy as np\ndef plant(p=0.2, q=0.3, k=1.0):\n" + "".join(
    f"    {line}\n" for line in _LOSSES[".py"].splitlines()[2:]
)


def _losses(p: float = 0.2, q: float = 0.3, k: float = 1.0) -> Any:
    F, Bu, K = np.array([[1.1, 0.2], [0, 0.9]]), np.array([[0], [1]]), k * np.array([[0.9, 0.8]])
    return core.DiscreteJumpSystem([F - Bu @ K, F], [[1 - p, p], [1 - q, q]], control=Bu)


def _sampled(h: float = 0.1, q: float = 0.3) -> Any:
    F, G = np.hsplit(expm(h * np.array([[0, 1, 0], [10, 0, 1], [0, 0, 0]]))[:2], [2])
    return core.DiscreteJumpSystem([F - G @ [[20, 6]], F], [[0.8, 0.2], [1 - q, q]])


def _seconds_for_a_point(family: Any, names: str) -> float:
    axis = np.linspace(0.05, 0.95, 20)
    sweep = partial(core.sweep, lambda x, y: family(**{names[0]: x, names[1]: y}), axis, axis)
    return typical(partial(timed, sweep), 1)[1] / axis.size**2


def main() -> None:
    print_head(f"{machine()}.", ["script", "map over", "µs", "as a function", "ratio"])
    cases: list[Any] = [
        (f"lossy loop, {suffix}{', simulated' * bool(rest)}", suffix, text + rest, _losses, names)
        for suffix, text in _LOSSES.items()
        for rest, names in (("", "pq"), (_SIMULATION[suffix], "pq"), ("", "kq"))
    ]
    cases += [
        ("sampled in a loop, .m", ".m", _SAMPLED, _sampled, "hq"),
        ("inside a function, .py", ".py", _IN_A_FUNCTION, _losses, "pq"),
    ]
    for title, suffix, text, function, names in cases:
        family = core.read({f"model{suffix}": text}).family
        ours, plain = (_seconds_for_a_point(model, names) for model in (family, function))
        cells = [f"{1e6 * ours:.0f}", f"{1e6 * plain:.0f}", f"{ours / plain:.2f}"]
        print_row([title, ", ".join(names), *cells])


if __name__ == "__main__":
    main()
