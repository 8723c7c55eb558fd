"""A stochastic program on a scenario tree, and where decomposing it starts to pay."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from planner.methods.decomposition.stages import TwoStages, branches_once, split
from planner.methods.extensive import Fixed, decided_at_root
from planner.methods.risk import TailRisk
from planner.program.highs import Accuracy, Solution
from planner.program.monitor import Executor, Monitor
from planner.program.staged import StagedProgram
from planner.study.arrays import Flags, Floats
from planner.uncertainty.tree import ScenarioTree

# From benchmarks/stochastic.py. Sizes are nonzeros of the extensive form.
_SIZE_TO_DECOMPOSE, _SIZE_TO_DECOMPOSE_AN_LP, _PATHS_TO_DECOMPOSE_AN_LP = 15_000, 100_000, 100
_INTEGER_RECOURSE_TO_DECOMPOSE = 500
# A search tree without the solver's cuts copes with only so many.
_MOST_BINARIES_IN_A_MASTER = 100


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

    @property
    def size(self) -> int:
        return len(self.tree) * int((~self.program.row_committed[self.program.entry_rows]).sum())

    @property
    def free_integers(self) -> Flags:
        return self.program.integer & (self.program.lower < self.program.upper)

    def stages(self) -> TwoStages:
        return split(self.program, self.tree, self.fixed)

    def is_worth_decomposing(self, *, integer_recourse: bool) -> bool:
        if not branches_once(self.tree) or (stages := self.stages()).has_whole_recourse != integer_recourse:
            return False
        is_first, integers = decided_at_root(self.program, self.tree), self.free_integers
        is_small = stages.is_binary_where_whole and bool((integers & is_first).sum() <= _MOST_BINARIES_IN_A_MASTER)
        if integer_recourse:
            later = len(self.tree) * int((integers & ~is_first).sum())
            return is_small and stages.is_binary and later >= _INTEGER_RECOURSE_TO_DECOMPOSE
        if integers.any():
            return is_small and self.size >= _SIZE_TO_DECOMPOSE
        return len(self.tree) >= _PATHS_TO_DECOMPOSE_AN_LP and self.size >= _SIZE_TO_DECOMPOSE_AN_LP


TreeSolver: TypeAlias = Callable[[Task, Monitor], Solution]
