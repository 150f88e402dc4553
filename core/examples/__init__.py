"""The paper's four families of examples, and small systems that teach, in both kinds of time."""

from core.examples._carts import cart_modes, cart_transitions, networked_carts
from core.examples._discrete import deadbeat_pair, lossy_pendulum, samuelson
from core.examples._equations import known_solution, random_nonsymmetric, random_symmetric
from core.examples._plate import cooled_plate
from core.examples._structures import failing_damper
from core.examples._teaching import cycle, resonant_pair, stable_pair, unstable_pair

__all__ = [
    "cart_modes",
    "cart_transitions",
    "cooled_plate",
    "cycle",
    "deadbeat_pair",
    "failing_damper",
    "known_solution",
    "lossy_pendulum",
    "networked_carts",
    "random_nonsymmetric",
    "random_symmetric",
    "resonant_pair",
    "samuelson",
    "stable_pair",
    "unstable_pair",
]
