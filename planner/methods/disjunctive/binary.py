"""D² and D²-BAC: min c x + E min {q y : W y >= h(ξ) − T(ξ) x, y mixed binary}, x binary (Ntaimo, chapters 3, 4).

This is what they add to the integer L-shaped search, at each point before any MIP is solved.
"""

import numpy as np

from planner.methods.decomposition.l_shaped import Search
from planner.methods.decomposition.stages import TwoStages, split
from planner.methods.disjunctive.convexifying import Convexified
from planner.methods.disjunctive.envelopes import region_of
from planner.methods.disjunctive.subproblems import SubproblemSolution, subproblems_of
from planner.methods.trees.task import Task
from planner.program.monitor import Monitor
from planner.solvers.highs import Resolver, Solution
from planner.study.arrays import Floats

_CUTS_AT_A_POINT = 2
_BRANCHINGS = 5


def solve_by_disjunctions(task: Task, monitor: Monitor, *, branches: bool) -> Solution:
    (stages := split(task.program, task.tree, task.fixed)).require_binary()
    step = Disjunctions(stages, _BRANCHINGS * branches, monitor.with_listener(None))
    return Search(task, stages, monitor, step.bound).run(task.start)


class Disjunctions:
    def __init__(self, stages: TwoStages, branchings: int, monitor: Monitor) -> None:
        self.state = Convexified(subproblems_of(stages), region_of(stages.first, with_rows=False))
        self._probabilities, self._branchings, self._monitor = stages.tree.probabilities, branchings, monitor
        self._resolver = Resolver()

    def bound(self, point: Floats) -> tuple[Floats, bool] | None:
        """A cut for each scenario, and whether all give its true cost at the point. None where one fails."""
        for left in range(_CUTS_AT_A_POINT, -1, -1):
            answers = [self._solve(path, point) for path in range(len(self._probabilities))]
            solutions = [each.columns for each in answers if each.columns is not None]
            if len(solutions) < len(answers):
                return None
            tighter = (
                self.state.tightened(point, np.array(solutions), self._probabilities, self._monitor) if left else None
            )
            if tighter is None:
                break
            self.state = tighter
        cuts, are_exact = zip(*(self._from_leaves(path, point, each) for path, each in enumerate(answers)), strict=True)
        return np.array(cuts), all(are_exact)

    def _solve(self, path: int, point: Floats, box: Floats | None = None) -> SubproblemSolution:
        return self.state.problems.solve(path, point, self._resolver, self._monitor, box)

    def _from_leaves(self, path: int, point: Floats, root: SubproblemSolution) -> tuple[Floats, bool]:
        """Section 4.3: the cost is at least that of some leaf of a truncated search, so it is above their envelope."""
        problems, extended = self.state.problems, np.append(point, 1.0)
        leaves = [(root, problems.box)]
        for left in range(self._branchings, -1, -1):
            leaves.sort(key=lambda leaf: leaf[0].cut @ extended)
            best, box = leaves[0]
            is_exact = best.columns is not None and not problems.fractions(best.columns).any()
            if is_exact or best.columns is None or not left:
                break
            column, leaves = int(problems.fractions(best.columns).argmax()), leaves[1:]
            for value in (0, 1):
                child = box.copy()
                child[:, column] = value
                answer = self._solve(path, point, child)
                if answer.columns is None:
                    # Any multiple of a failure can be added, since it is at most zero wherever the leaf is possible.
                    rise = 1 + abs(best.cut @ extended)
                    answer = SubproblemSolution(best.cut + answer.cut * rise / max(answer.cut @ extended, 1e-3), None)
                leaves.append((answer, child))
        cut = self.state.region.envelope(np.array([each.cut for each, _ in leaves]), point, self._monitor)
        return cut, is_exact and bool(np.isclose(cut @ extended, best.cut @ extended, rtol=1e-9, atol=1e-9))
