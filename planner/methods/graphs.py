"""What hangs together."""

import numpy as np
from scipy import sparse

from planner.study.arrays import Ints


def components(starts: Ints, ends: Ints, size: int) -> Ints:
    """For each of so many vertices, a number that it shares with all those that these edges join it to."""
    from scipy.sparse.csgraph import connected_components  # Slow to load, and few solves need it.

    graph = sparse.coo_array((np.ones(len(starts), dtype=bool), (starts, ends)), shape=(size, size))
    return np.asarray(connected_components(graph, directed=False)[1], dtype=int)
