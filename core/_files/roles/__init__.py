"""Which variable is which: by its name and by its contents, and never by a silent guess."""

from core._files.roles.assembly import Assembly
from core._files.roles.assignment import ROLES

__all__ = ["ROLES", "Assembly"]
