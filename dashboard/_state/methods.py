"""The methods as the page names and colours them, in the order in which they run."""

from typing import NamedTuple


class Look(NamedTuple):
    title: str
    colour: str  # Okabe and Ito's palette for the colour-blind


METHODS = {
    "krylov": Look("Krylov", "#0082c8"),
    "gauss-seidel": Look("Gauss-Seidel", "#e69f00"),
    "jacobi": Look("Jacobi", "#009e73"),
    "direct": Look("Direct", "#8c8c8c"),
    "trust-region": Look("Trust region", "#cc79a7"),
    "conjugate-gradient": Look("Conjugate gradient", "#56b4e9"),
    "steepest-descent": Look("Steepest descent", "#d55e00"),
}
