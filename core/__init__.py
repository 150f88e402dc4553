"""Stability, Gramians and coupled Lyapunov equations of Markov jump linear systems.

The names listed here, and those of `core.examples`, are the public interface.
"""

from core import examples
from core._analysis.analysis import Analysis
from core._analysis.evolution import second_moment
from core._analysis.exponent import Exponent, lyapunov_exponent
from core._analysis.gramians import gramian
from core._analysis.h2 import h2_norm
from core._analysis.iteration import iteration_radius, iteration_spectrum, singular_values
from core._analysis.pairs import Spectrum
from core._analysis.simulation import Paths, simulate
from core._analysis.spectrum import spectrum
from core._analysis.stability import Certificate, StabilityReport, Verdict, stability
from core._analysis.stationary import stationary_distribution
from core._analysis.sweeps import critical_values, crossings, margin, sweep
from core._control.estimator import Estimator, lqe
from core._control.hinf import hinf_norm
from core._control.regulator import Regulator, lqr
from core._control.worst_case import HinfDesign, hinf_design
from core._errors import (
    Cancelled,
    ChoiceError,
    ConvergenceError,
    InputError,
    NotStabilisableError,
    NotStableError,
)
from core._files.family import Family, Parameter
from core._files.loading import file_contents, load, load_family, read
from core._files.menus import Menu, Option
from core._files.saving import save, write
from core._files.survey import Draft, Reading, Survey
from core._interrupt import cancellable, checkpoint
from core._lowrank import LowRank
from core._memory import memory_limit
from core._problems import CoupledLyapunov, CoupledStein, DiscreteJumpSystem, JumpSystem
from core._problems.sparse_system import SparseJumpSystem
from core._problems.statespace import from_statespace
from core._solvers.conjugate_gradient import ConjugateGradient
from core._solvers.direct import Direct
from core._solvers.fixed_point import GaussSeidel, Jacobi
from core._solvers.krylov import Krylov
from core._solvers.result import History, Progress, Result, Status
from core._solvers.solve import solve
from core._solvers.steepest_descent import SteepestDescent
from core._solvers.trust_region import TrustRegion

__version__ = "0.2.0"

__all__ = [
    "Analysis",
    "Cancelled",
    "Certificate",
    "ChoiceError",
    "ConjugateGradient",
    "ConvergenceError",
    "CoupledLyapunov",
    "CoupledStein",
    "Direct",
    "DiscreteJumpSystem",
    "Draft",
    "Estimator",
    "Exponent",
    "Family",
    "GaussSeidel",
    "HinfDesign",
    "History",
    "InputError",
    "Jacobi",
    "JumpSystem",
    "Krylov",
    "LowRank",
    "Menu",
    "NotStabilisableError",
    "NotStableError",
    "Option",
    "Parameter",
    "Paths",
    "Progress",
    "Reading",
    "Regulator",
    "Result",
    "SparseJumpSystem",
    "Spectrum",
    "StabilityReport",
    "Status",
    "SteepestDescent",
    "Survey",
    "TrustRegion",
    "Verdict",
    "cancellable",
    "checkpoint",
    "critical_values",
    "crossings",
    "examples",
    "file_contents",
    "from_statespace",
    "gramian",
    "h2_norm",
    "hinf_design",
    "hinf_norm",
    "iteration_radius",
    "iteration_spectrum",
    "load",
    "load_family",
    "lqe",
    "lqr",
    "lyapunov_exponent",
    "margin",
    "memory_limit",
    "read",
    "save",
    "second_moment",
    "simulate",
    "singular_values",
    "solve",
    "spectrum",
    "stability",
    "stationary_distribution",
    "sweep",
    "write",
]
