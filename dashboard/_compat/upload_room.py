"""The memory that all visitors' uploads share, from their first chunk until they are let go."""

import threading
from weakref import WeakSet

from core import InputError

MB = 2**20
SERVER_BYTES = 2048 * MB


class Quota:
    """A number of bytes, `size`, that the live claims may not exceed together."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._claims: WeakSet[Claim] = WeakSet()
        self._lock = threading.Lock()

    @property
    def taken(self) -> int:
        return sum(claim.size for claim in self._claims)

    def grant(self, claim: "Claim", size: int) -> None:
        with self._lock:
            if size > claim.size and size - claim.size > self.size - self.taken:
                raise InputError(self._refusal(size))
            claim.size = size
            self._claims.add(claim)

    def _refusal(self, size: int) -> str:
        limit = f"{self.size // MB} MB"
        if size > self.size:
            return f"This upload takes more than the {limit} that the server has for uploads."
        return (
            f"The server has no room for this upload: open pages share {limit} for their files. "
            "Try a smaller file, or try again when a page has been closed for a minute."
        )


QUOTA = Quota(SERVER_BYTES)  # each server process has its own


class Claim:
    """A part of the quota. It is given back at the latest when nothing refers to it."""

    size = 0

    def resize(self, size: int) -> None:
        """Raises `InputError`, and stays as it was, if there is no room."""
        QUOTA.grant(self, size)
