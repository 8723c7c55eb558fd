"""Checks of an answer that share nothing with the method that found it."""

import math

import numpy as np

from planner.methods.evaluation.second_stage import Effort, Operator, SecondStage
from planner.methods.robust.deviations import Deviations
from planner.methods.trees.extensive_form import decided_at_root
from planner.methods.trees.risk import TailRisk
from planner.program.monitor import Monitor
from planner.program.staged import StagedProgram
from planner.solvers.highs import Accuracy
from planner.study.arrays import Floats
from planner.uncertainty.tree import ScenarioTree

# As a share of a row's terms. Scaling by powers of two leaves that share as it is in the planner's own units.
_VIOLATION = 2e-6
_BLOCK = 2_000_000
_PROBES, _PROBES_IN_DOUBT = 3, 60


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


class Prober:
    """A quick search of the set for a plan's costliest future. What it finds is a lower bound on the worst case."""

    def __init__(self, program: StagedProgram, commitments: Floats, moves: Deviations, monitor: Monitor) -> None:
        self._commitments, self._moves = commitments, moves
        self._operator = Operator(SecondStage(program, ~np.isnan(commitments)), Accuracy(0.0), monitor)
        self._costs: dict[bytes, float] = {}
        self.worst, self.values = -math.inf, moves.base

    def cost_at(self, values: Floats) -> float:
        """With later whole numbers relaxed."""
        if (key := values.tobytes()) not in self._costs:
            self._costs[key] = self._operator.operate(self._commitments, values, Effort.BOUND).bound
        return self._costs[key]

    def consider(self, values: Floats) -> float:
        if (cost := self.cost_at(values)) > self.worst:
            self.worst, self.values = cost, values
        return cost

    def search(self, *, is_thorough: bool) -> None:
        """Vertices that take the moves in a random order. If thorough, the best order is then changed move by move."""
        moves, random = self._moves, np.random.default_rng(0)
        if not len(moves):
            self.consider(moves.base)
            return
        best, priorities = -math.inf, np.ones(len(moves))
        for probe in range(_PROBES_IN_DOUBT if is_thorough else _PROBES):
            trial = random.uniform(1, 2, len(moves)) * (1 + (moves.step > 0) * (probe % 2))
            if probe >= _PROBES_IN_DOUBT // 3:
                trial = priorities.copy()
                trial[random.integers(len(moves))] = random.choice(np.sort(priorities)[-3:]) * random.uniform(
                    0.99, 1.01
                )
            if (cost := self.consider(moves.point(moves.greediest(trial)))) > best:
                best, priorities = cost, trial
            if best == math.inf:
                return
