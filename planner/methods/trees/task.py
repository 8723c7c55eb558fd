"""A stochastic program on a scenario tree."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from planner.methods.trees.extensive_form import Fixed
from planner.methods.trees.risk import TailRisk
from planner.program.monitor import Executor, Monitor
from planner.program.staged import StagedProgram
from planner.solvers.highs import Accuracy, Solution
from planner.study.arrays import Flags, Floats
from planner.uncertainty.tree import ScenarioTree


@dataclass(frozen=True)
class Task:
    """Its solution has the root's columns, with NaN for the others. So has `start`, a plan to begin from."""

    program: StagedProgram
    tree: ScenarioTree
    risk: TailRisk
    fixed: Fixed
    accuracy: Accuracy
    executor: Executor
    start: Floats | None = None
    # The least probability of having no shortage at all.
    service: float = 0.0

    @property
    def size(self) -> int:
        return len(self.tree) * int((~self.program.row_committed[self.program.entry_rows]).sum())

    @property
    def free_integers(self) -> Flags:
        return self.program.free_integers


TreeSolver: TypeAlias = Callable[[Task, Monitor], Solution]
