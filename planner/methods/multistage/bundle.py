"""A stage's LP over several outcomes: one copy of the state and the commitments, and one of the rest for each outcome.

With the commitments inside the LP, only what outlasts the stage is state, and cuts in so few dimensions converge fast.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from planner.methods.multistage.stages import Stage
from planner.program.linear import Assembly, LinearProgram
from planner.study.arrays import Floats, Ints


@dataclass(frozen=True)
class Bundle:
    linear: LinearProgram
    # For each outcome: where the stage's columns and then its θ lie, what they cost, and what no decision changes.
    positions: Ints
    costs: Floats
    offsets: Floats
    # Of the symbols in the matrix. Bundles with the same key differ only in their costs and their rows' bounds.
    key: bytes


def bundle_of(stage: Stage, values: Floats, weights: Floats | None, futures: Sequence[tuple[float, float]]) -> Bundle:
    """With no weights, for the worst outcome. `futures` are the least and the most that each θ can be."""
    program, assembly = stage.program, Assembly()
    shared, own = stage.columns[: stage.shared], stage.columns[stage.shared :]
    first = assembly.columns(len(shared), program.lower[shared], program.upper[shared], program.integer[shared])
    is_repeated = ~program.row_committed[stage.rows]
    positions, costs, key = [], [], b""
    for at, (row, ends) in enumerate(zip(values, futures, strict=True)):
        later = assembly.columns(len(own), program.lower[own], program.upper[own], program.integer[own])
        positions.append(np.concatenate([first, later, assembly.columns(1, *ends)]))
        symbols = program.symbols(row)
        matrix, (lower, upper) = stage.matrix_at(symbols), stage.row_bounds_at(symbols)
        if at:
            matrix, lower, upper = matrix[np.flatnonzero(is_repeated)], lower[is_repeated], upper[is_repeated]
        assembly.rows((matrix, positions[-1][:-1]), lower=lower, upper=upper)
        costs.append(stage.cost.at(symbols))
        key += symbols[stage.matrix_symbols].tobytes()
    prices, offsets = np.array(costs), np.array(costs)[:, -1]
    prices[:, -1] = 1.0
    # What is paid whatever happens escapes the weights, which matters where they are taken as written.
    is_certain = (prices == prices[0]).all(axis=0) & (np.arange(prices.shape[1]) < stage.shared)
    assembly.charge(positions[0][is_certain], prices[0, is_certain])
    if weights is None:
        worst = assembly.columns(1, -np.inf)
        assembly.charge(worst, 1.0)
        for at, columns in enumerate(positions):
            cost = sparse.csr_array(prices[[at]] * ~is_certain)
            assembly.rows((cost, columns), (-1.0, worst), upper=-offsets[at])
    else:
        assembly.charge(np.concatenate(positions), (weights[:, None] * prices * ~is_certain).ravel())
        assembly.offset = float(weights @ offsets)
    return Bundle(assembly.finish(), np.array(positions), prices, offsets, key)


def moved(bundle: Bundle, stage: Stage, values: Floats) -> Bundle | None:
    """A bundle of one outcome, for other values. None where they change the matrix."""
    symbols = stage.program.symbols(values)
    if symbols[stage.matrix_symbols].tobytes() != bundle.key:
        return None
    cost, (lower, upper) = stage.cost.at(symbols), stage.row_bounds_at(symbols)
    offset, cost[-1] = float(cost[-1]), 1.0
    linear = replace(bundle.linear, cost=cost, row_lower=lower, row_upper=upper, offset=offset)
    return replace(bundle, linear=linear, costs=cost[None], offsets=np.array([offset]))
