"""The cost of a whole solution, checked and added up without any solver."""

import math

import numpy as np

from planner.methods.trees.extensive_form import decided_at_root
from planner.methods.trees.risk import TailRisk
from planner.program.staged import StagedProgram
from planner.study.arrays import Floats
from planner.uncertainty.tree import ScenarioTree

# As a share of a row's terms. Scaling by powers of two leaves that share as it is in the planner's own units.
_VIOLATION = 2e-6
_BLOCK = 2_000_000


def cost_of_paths(program: StagedProgram, tree: ScenarioTree, risk: TailRisk, paths: Floats) -> float:
    """By arithmetic alone, from every column on every path. Infinite if they break a row, a bound or integrality."""
    margin = _VIOLATION * (1 + np.abs(paths))
    is_fractional = np.abs(paths - np.round(paths))[:, program.integer] > _VIOLATION
    if (paths < program.lower - margin).any() or (paths > program.upper + margin).any() or is_fractional.any():
        return math.inf
    symbols = np.array([program.symbols(values) for values in tree.values]).reshape(len(tree), -1)
    step = max(1, _BLOCK // max(1, len(program.entry_columns)))
    if not all(_holds(program, symbols[at : at + step], paths[at : at + step]) for at in range(0, len(tree), step)):
        return math.inf
    unit_costs = program.cost.constant + (program.cost.slopes @ symbols.T).T
    amounts = unit_costs * np.pad(paths, ((0, 0), (0, 1)), constant_values=1.0)
    # What every path pays alike today escapes the probabilities, which matters where they are taken as written.
    is_shared = np.append(decided_at_root(program, tree), False) & (amounts == amounts[0]).all(axis=0)
    costs, chances = amounts[:, ~is_shared].sum(axis=1), tree.probabilities
    tail = risk.weight * float(risk.tail_weights(costs, chances) @ costs) if risk.weight else 0.0
    return float(amounts[0, is_shared].sum() + (1 - risk.weight) * chances @ costs + tail)


def _holds(program: StagedProgram, symbols: Floats, paths: Floats) -> bool:
    entries = program.entries.constant[:, None] + (
        program.entries.slopes @ symbols.T if program.entries.slopes.nnz else 0
    )
    terms = entries * paths.T[program.entry_columns]
    shift = program.shift @ symbols.T
    applies = (program.row_switch < 0)[:, None] | (np.pad(symbols, ((0, 0), (0, 1))).T[program.row_switch] == 0)
    with np.errstate(invalid="ignore"):
        activity = program.row_sums @ terms + shift
        excess = np.fmax(program.row_lower[:, None] - activity, activity - program.row_upper[:, None])
        return not (applies & (excess > _VIOLATION * (1 + program.row_sums @ np.abs(terms) + np.abs(shift)))).any()
