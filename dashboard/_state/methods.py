"""The methods as the page names and colours them, in the order in which they run."""

from typing import Any, NamedTuple

import core


class Look(NamedTuple):
    title: str
    colour: str  # Okabe and Ito's palette for the colour-blind
    options: tuple[str, ...] = ()  # those that the page offers


METHODS = {
    "krylov": Look("Krylov", "#0082c8", ("variant", "preconditioner", "restart")),
    "gauss-seidel": Look("Gauss-Seidel", "#e69f00"),
    "jacobi": Look("Jacobi", "#009e73"),
    "direct": Look("Direct", "#8c8c8c"),
    "trust-region": Look("Trust region", "#cc79a7", ("initial_radius", "max_radius")),
    "conjugate-gradient": Look("Conjugate gradient", "#56b4e9", ("exact_steps", "c1", "c2")),
    "steepest-descent": Look(
        "Steepest descent", "#d55e00", ("initial_step", "shrink", "sufficient_decrease")
    ),
}

QUICK_METHODS = ("krylov", "gauss-seidel", "jacobi")
PAPERS_METHODS = tuple(name for name in METHODS if name != "direct")

SOLVERS: dict[str, Any] = {
    solver.name: solver
    for solver in (
        core.Krylov,
        core.GaussSeidel,
        core.Jacobi,
        core.Direct,
        core.TrustRegion,
        core.ConjugateGradient,
        core.SteepestDescent,
    )
}

# The Krylov method with one preconditioner throughout, for plots that compare the two.
RIVALS = {"krylov-gauss-seidel": "gauss-seidel", "krylov-averaged": "averaged"}
LOW_RANK = "low-rank"  # the one method for sparse modes, which is never a choice
LOOKS = METHODS | {
    LOW_RANK: Look("Low rank", "#a550dc"),
    "krylov-gauss-seidel": Look("Krylov, the paper's", METHODS["krylov"].colour),
    "krylov-averaged": Look("Krylov, averaged", "#a550dc"),
}
