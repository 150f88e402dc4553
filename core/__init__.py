"""Stability, Gramians and coupled Lyapunov equations of Markov jump linear systems.

The names listed here, and those of `core.examples`, are the public interface.
"""

from core import examples
from core._analysis.evolution import second_moment
from core._analysis.gramians import gramian, h2_norm
from core._analysis.pairs import Spectrum
from core._analysis.simulation import Paths, simulate
from core._analysis.spectrum import spectrum
from core._analysis.stability import Certificate, StabilityReport, Verdict, stability
from core._analysis.sweeps import critical_values, sweep
from core._errors import Cancelled, ChoiceError, ConvergenceError, InputError, NotStableError
from core._files.loading import load, read
from core._files.saving import save
from core._files.survey import Reading
from core._interrupt import cancellable
from core._problems import CoupledLyapunov, CoupledStein, DiscreteJumpSystem, JumpSystem
from core._problems.statespace import from_statespace
from core._solvers.conjugate_gradient import ConjugateGradient
from core._solvers.direct import Direct
from core._solvers.fixed_point import GaussSeidel, Jacobi
from core._solvers.krylov import Krylov
from core._solvers.result import History, Progress, Result, Status
from core._solvers.solve import solve
from core._solvers.steepest_descent import SteepestDescent
from core._solvers.trust_region import TrustRegion

__all__ = [
    "Cancelled",
    "Certificate",
    "ChoiceError",
    "ConjugateGradient",
    "ConvergenceError",
    "CoupledLyapunov",
    "CoupledStein",
    "Direct",
    "DiscreteJumpSystem",
    "GaussSeidel",
    "History",
    "InputError",
    "Jacobi",
    "JumpSystem",
    "Krylov",
    "NotStableError",
    "Paths",
    "Progress",
    "Reading",
    "Result",
    "Spectrum",
    "StabilityReport",
    "Status",
    "SteepestDescent",
    "TrustRegion",
    "Verdict",
    "cancellable",
    "critical_values",
    "examples",
    "from_statespace",
    "gramian",
    "h2_norm",
    "load",
    "read",
    "save",
    "second_moment",
    "simulate",
    "solve",
    "spectrum",
    "stability",
    "sweep",
]
