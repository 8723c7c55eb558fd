"""Names for the array types used throughout."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.integer[Any]]
Flags: TypeAlias = NDArray[np.bool_]
# A scipy.sparse.csr_array. SciPy ships no type information.
Sparse: TypeAlias = Any


def sums_by(groups: Ints, amounts: Floats | Flags, count: int) -> Floats:
    """The amounts added up by group, along their last axis."""
    rows = np.reshape(amounts, (int(np.prod(amounts.shape[:-1])), len(groups)))
    sums = np.array([np.bincount(groups, row, count) for row in rows], dtype=float)
    return sums.reshape(*amounts.shape[:-1], count)
