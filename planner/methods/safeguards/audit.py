"""A check of a robust answer that shares nothing with the method that found it."""

import math

import numpy as np

from planner.methods.evaluation.second_stage import Effort, Operator, SecondStage
from planner.methods.robust.deviations import Deviations
from planner.program.monitor import Monitor
from planner.program.staged import StagedProgram
from planner.solvers.highs import Accuracy
from planner.study.arrays import Floats

_PROBES, _PROBES_IN_DOUBT = 3, 60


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
