"""The paper's four families of examples, and four small systems that teach."""

from core.examples._carts import cart_modes, cart_transitions, networked_carts
from core.examples._equations import known_solution, random_nonsymmetric, random_symmetric
from core.examples._teaching import cycle, resonant_pair, stable_pair, unstable_pair

__all__ = [
    "cart_modes",
    "cart_transitions",
    "cycle",
    "known_solution",
    "networked_carts",
    "random_nonsymmetric",
    "random_symmetric",
    "resonant_pair",
    "stable_pair",
    "unstable_pair",
]
