"""The names under which people keep each part of a problem."""

import re
from functools import lru_cache

RATES = (
    "Pi", "Pig", "Lambda", "RateMatrix", "rates", "generator", "Gamma", "Π", "Λ", "Γ",
)  # fmt: skip
# These often mean something else, so they count only if their contents fit.
RATES_BY_CONTENT = ("G", "Q", "P", "T", "Theta", "Θ", "Pr", "Prob", "probabilities")
CHAINS = RATES + RATES_BY_CONTENT
# Under any other name, an identity matrix is a weight or a constant rather than a chain.
PROBABILITIES = ("probabilities", "Prob", "Pr", "P", "Pi", "Π", "Theta", "Θ")
INITIAL = ("mu", "μ", "mu0", "pi0", "π0", "pi00", "p0", "p_ic", "init_distrib", "initial")
INITIAL_BY_CONTENT = ("pi", "π")
STACKS = ("A", "B", "C", "D", "Y")

_NUMBERED = re.compile(r"(.*[^\W\d_])[_ ]?[({\[]?(\d{1,6})[)}\]]?")
_PLURAL = re.compile(r"(?<=.)(s|list|modes?|cells?|all|set|vec|mats?|matri(x|ces)|array)$")


@lru_cache(maxsize=4096)
def key(name: str) -> str:
    """A name without its file, its struct, its case and its underscores."""
    return re.split(r"[.:]", name)[-1].casefold().replace("_", "").replace(" ", "")


def singular(name: str) -> str:
    """The key of "A" for As, A_list or Amodes."""
    return _PLURAL.sub("", key(name)[:100])


def among(name: str, names: tuple[str, ...]) -> bool:
    return key(name) in map(key, names)


def numbered(name: str) -> tuple[str, int] | None:
    """("A", 10) for A10, A_10 or A{10}."""
    match = _NUMBERED.fullmatch(name) if len(name) < 300 else None
    if not match or among(name, INITIAL):
        return None
    return match[1], int(match[2])


def is_of_modes(name: str) -> bool:
    """As A and B2 are, even where they hold a single number."""
    return among((numbered(name) or [name])[0], STACKS)


def is_known(name: str) -> bool:
    """Whether it is surely a label. "control" and a small d may as well be titles or headings."""
    if "." in name or ":" in name or name.startswith("d"):
        return False
    return is_of_modes(name) or among(name, CHAINS + INITIAL)
