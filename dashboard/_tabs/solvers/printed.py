"""The figures that Damm, Sato and Vierling print in their Tables 1, 2, 3 and 5.

They were measured in MATLAB R2016b on an Intel Core i7-7500U. Residuals are absolute. The paper
does not give its random matrices, so its figures for those are comparable with ours, not equal.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple


class Printed(NamedTuple):
    table: int
    example: str
    arguments: Mapping[str, Any]
    method: str
    seconds: float
    iterations: float
    residual: float
    error: float | None = None


PRINTED = (
    Printed(1, "known_solution", {}, "krylov", 0.0041, 3, 1.1e-11, 4.0e-13),
    Printed(1, "known_solution", {}, "steepest-descent", 2.5, 1116, 2.9e-5, 7.5e-6),
    Printed(1, "known_solution", {}, "conjugate-gradient", 0.93, 359, 1.9e-7, 2.5e-8),
    Printed(1, "known_solution", {}, "trust-region", 0.19, 14, 5.5e-8, 2.6e-9),
    Printed(2, "random_symmetric", {"n": 100}, "krylov", 0.11, 5, 7.1e-10),
    Printed(2, "random_symmetric", {"n": 100}, "steepest-descent", 113, 30000, 1.0e2),
    Printed(2, "random_symmetric", {"n": 100}, "conjugate-gradient", 131, 30000, 5.9),
    Printed(2, "random_symmetric", {"n": 100}, "trust-region", 33, 30, 6.9e-8),
    Printed(2, "random_symmetric", {"n": 300}, "krylov", 1.3, 4, 1.1e-9),
    Printed(2, "random_symmetric", {"n": 300}, "trust-region", 745, 35, 6.4e-8),
    Printed(2, "random_symmetric", {"n": 1200}, "krylov", 88.0, 3.5, 5.5e-8),
    Printed(3, "random_nonsymmetric", {"n": 200, "N": 20}, "krylov", 11.7, 6.5, 1.1e-7),
    Printed(3, "random_nonsymmetric", {"n": 100, "N": 100}, "krylov", 11.3, 6, 2.3e-8),
    Printed(3, "random_nonsymmetric", {"n": 200, "N": 100}, "krylov", 64.0, 7, 1.5e-7),
    Printed(3, "random_nonsymmetric", {"n": 1000, "N": 3}, "krylov", 241, 6, 3.7e-6),
    Printed(5, "networked_carts", {"stations": 3}, "krylov", 0.04, 3.5, 2.3e-11),
    Printed(5, "networked_carts", {"stations": 5}, "krylov", 1.1, 13.5, 2.2e-12),
    Printed(5, "networked_carts", {"stations": 10}, "krylov", 27.3, 14, 1.5e-10),
)
