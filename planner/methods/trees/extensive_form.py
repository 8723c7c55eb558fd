"""The extensive form: min Σ_n p_n c_n x_n subject to W_n x_n + Σ_(m before n) T_m x_m >= h_n for each node n.

One block of columns for each node makes nonanticipativity implicit.
"""

from collections.abc import Container, Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy import sparse

from planner.methods.trees.risk import PathCosts, RiskMeasure
from planner.program.linear import Assembly, LinearProgram
from planner.program.staged import StagedProgram
from planner.study.arrays import Flags, Floats, Ints
from planner.uncertainty.tree import ROOT, ScenarioTree

# Values for some of the program's columns, wherever the root decides them.
Fixed: TypeAlias = Mapping[int, float]


@dataclass(frozen=True)
class ExtensiveForm:
    linear: LinearProgram
    # For each path and each column of the staged program, its column here.
    positions: Ints
    # For each column of the staged program, its column here if the root decides it, or -1.
    root_positions: Ints
    # For each row that comes from the staged program: the first path that has it, and its row there.
    row_origins: Ints

    def root_values(self, columns: Floats) -> Floats:
        """The columns that the root decides, with NaN for the others."""
        return np.where(self.root_positions >= 0, columns[self.root_positions], np.nan)


def as_fixed(columns: Floats) -> Fixed:
    """The columns that are not NaN."""
    return {int(column): float(columns[column]) for column in np.flatnonzero(~np.isnan(columns))}


def as_columns(fixed: Fixed, width: int) -> Floats:
    """With NaN for the columns that are not fixed."""
    columns = np.full(width, np.nan)
    columns[list(fixed)] = list(fixed.values())
    return columns


def with_fixed(program: StagedProgram, fixed: Fixed) -> StagedProgram:
    columns = as_columns(fixed, program.width)
    return program.within(columns, columns)


def decided_at_root(program: StagedProgram, tree: ScenarioTree) -> Flags:
    owners = np.concatenate([tree.known_at, tree.committed_at], axis=1)
    at_root: Flags = (owners == ROOT).any(axis=0)[program.period + program.periods * program.committed]
    return at_root


def build_extensive_form(
    program: StagedProgram, tree: ScenarioTree, measure: RiskMeasure, fixed: Fixed, unlinked: Container[int] = ()
) -> ExtensiveForm:
    """On the `unlinked` paths, the rows that link periods are left out."""
    # Columns and rows of the same period and timing form a group, which one node owns on each path.
    owners = np.concatenate([tree.known_at, tree.committed_at], axis=1)
    column_group = program.period + program.periods * program.committed
    row_group = program.row_period + program.periods * program.row_committed
    groups = owners.shape[1]
    _, first_seen, block = np.unique(owners * groups + np.arange(groups), return_index=True, return_inverse=True)
    block = block.reshape(owners.shape)
    is_first = first_seen[block] // groups == np.arange(len(tree))[:, None]

    sizes = np.bincount(column_group, minlength=groups)
    block_sizes = sizes[first_seen % groups]
    rank = np.empty(program.width, dtype=int)
    rank[np.argsort(column_group, kind="stable")] = np.arange(program.width) - (sizes.cumsum() - sizes).repeat(sizes)
    positions = (block_sizes.cumsum() - block_sizes)[block][:, column_group] + rank
    root_positions = np.where(owners[:, column_group] == ROOT, positions, -1).max(axis=0)

    original = np.empty(block_sizes.sum(), dtype=int)
    original[positions] = np.arange(program.width)
    lower, upper = program.lower[original], program.upper[original]
    for column, value in fixed.items():
        if (position := root_positions[column]) >= 0:
            # A value outside its bounds crosses them, and so is infeasible rather than accepted.
            lower[position], upper[position] = max(lower[position], value), min(upper[position], value)

    assembly = Assembly()
    columns = assembly.columns(len(original), lower, upper, program.integer[original])
    origins = []
    costs = np.empty((len(tree), program.width + 1))
    for path, values in enumerate(tree.values):
        symbols = program.symbols(values)
        row_lower, row_upper = program.row_bounds_at(symbols)
        is_new = is_first[path, row_group] & (np.isfinite(row_lower) | np.isfinite(row_upper))
        rows = np.flatnonzero(is_new & ~program.row_links_periods if path in unlinked else is_new)
        assembly.rows((program.matrix_at(symbols)[rows], positions[path]), lower=row_lower[rows], upper=row_upper[rows])
        origins.append(np.stack([np.full(len(rows), path), rows]))
        costs[path] = program.cost.at(symbols)

    # What every path pays alike goes straight into the objective, which keeps the measure's rows sparse.
    shared = np.flatnonzero((positions == positions[0]).all(axis=0) & (costs[:, :-1] == costs[0, :-1]).all(axis=0))
    assembly.charge(positions[0, shared], costs[0, shared].copy())
    costs[:, shared] = 0
    paths, charged = np.nonzero(costs[:, :-1])
    matrix = sparse.csr_array(
        (costs[paths, charged], (paths, positions[paths, charged])), shape=(len(tree), len(columns))
    )
    measure.charge(assembly, PathCosts(matrix, columns, costs[:, -1], tree.probabilities))
    return ExtensiveForm(assembly.finish(), positions, root_positions, np.hstack(origins))
