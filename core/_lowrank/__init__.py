"""Large sparse modes, by projection on one growing basis for all modes: X_i = V Y_i Vᵀ.

`solver.py` has the main loop. `basis.py` holds V and the small matrices, `residual.py` measures
what they miss, and `directions.py` turns that into new columns by the solves of `pencils.py`. The
same steps, around another small problem, give the abscissa, the certificate and the regulator.
Importing this package registers its versions of the public functions.
"""

from core._lowrank import analysis, regulator  # noqa: F401
from core._lowrank.matrix import LowRank

__all__ = ["LowRank"]
