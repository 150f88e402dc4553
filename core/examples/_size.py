"""A guard against examples that no ordinary machine could hold."""

from core._errors import InputError

_MOST_ENTRIES = 10**9  # 8 GB for a single stack of matrices


def check_size(n: int, N: int, couplings: int) -> None:
    if max(N * n * n, couplings) > _MOST_ENTRIES:
        modes = N if N < 10**15 else "more than 10¹⁵"
        raise InputError(
            f"This example would have n = {n} states and N = {modes} modes, which is past the "
            f"limit of {_MOST_ENTRIES:.0e} matrix entries. Choose a smaller one."
        )
