"""A staged program whose futures unfold period by period, and are too many to list."""

from dataclasses import dataclass, replace
from functools import cached_property, reduce

import numpy as np

from planner.methods.multistage.problem import Multistage
from planner.methods.multistage.restating import restated
from planner.methods.multistage.stages import Stages
from planner.methods.trees.extensive_form import Fixed
from planner.methods.trees.risk import EXPECTATION, TailRisk, WorstPath
from planner.program.monitor import Executor
from planner.program.staged import StagedProgram
from planner.solvers.highs import Accuracy
from planner.study.arrays import Flags, Floats
from planner.uncertainty.lattice import Lattice
from planner.uncertainty.unfolding import Unfolding

# With all the weight on the tail, nothing would keep the other futures cheap.
_HEAVIEST = 0.999


@dataclass(frozen=True)
class UnlistedTask:
    program: StagedProgram
    unfolding: Unfolding
    risk: TailRisk
    fixed: Fixed
    accuracy: Accuracy
    executor: Executor
    # Penalties that are lower here than in truth. A cost is only right if the policy pays none of them.
    capped: Flags

    @cached_property
    def stages(self) -> Stages:
        risk = self.risk if self.risk == WorstPath() else self.risk.weighing(min(self.risk.weight, _HEAVIEST))
        return Stages(restated(self.program, self.fixed, risk, self.lattice(1, 0).values))

    def lattice(self, size: int, *stream: int) -> Lattice:
        """Each stream is independent of the others."""
        return self.unfolding.lattice(np.random.default_rng([self.accuracy.seed, 7, *stream]), size)

    def problem(self, size: int, stream: int = 0) -> Multistage:
        return Multistage(self.stages, self.lattice(size, stream), self.risk == WorstPath())


def with_today(problem: Multistage, today: Floats) -> Multistage:
    """With these of the first columns fixed. Its cuts are the problem's."""
    program = problem.stages.program
    today = np.pad(today, (0, program.width - len(today)), constant_values=np.nan)
    return replace(problem, stages=Stages(program.within(today, today)))


def remembered_values(program: StagedProgram, values: Floats) -> Flags:
    """Those that a later period needs and that cannot be made part of the state, given rows of possible values."""
    stages = Stages(restated(program, {}, EXPECTATION, values))
    return reduce(np.logical_or, map(stages.remembered, range(program.periods)))
