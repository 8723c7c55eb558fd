"""Column-and-constraint generation: commit against the futures found so far, then find a worse one."""

import math
from dataclasses import dataclass, replace

import numpy as np

from planner.methods.extensive import Fixed
from planner.methods.risk import WorstPath
from planner.methods.robust.adversary import Adversary, WorstCase
from planner.methods.robust.moves import moves_of
from planner.methods.robust.recourse import check_supported
from planner.methods.whole_tree import solve_whole_tree
from planner.program.highs import Accuracy, Solution
from planner.program.monitor import Bounds, Monitor
from planner.program.staged import StagedProgram
from planner.program.status import Status, is_closed
from planner.study.arrays import Floats
from planner.uncertainty.sets import UncertaintySet
from planner.uncertainty.tree import fan


@dataclass(frozen=True)
class RobustSolution:
    # Its columns are the committed ones, with NaN for the others.
    root: Solution
    # For an infeasible problem, the last of the futures that no commitments can serve together.
    worst: WorstCase | None = None


def solve_by_ccg(
    program: StagedProgram, uncertainty: UncertaintySet, fixed: Fixed, accuracy: Accuracy, monitor: Monitor
) -> RobustSolution:
    """The commitments of least worst-case cost.

    The master holds a copy of the recourse for each future found, so its bound is valid even with integer
    recourse. A future in which the commitments fail joins it in the same way, and cuts them off.
    """
    moves = moves_of(uncertainty)
    check_supported(program, moves)
    weight = uncertainty.worst_case_weight
    # Master, search and operation each leave a gap, and together they must stay inside the whole.
    inner = replace(accuracy, gap=accuracy.gap / 4)
    points = [uncertainty.base]
    best = RobustSolution(Solution(Status.NO_SOLUTION))
    bound = -math.inf

    def raise_bound(bounds: Bounds) -> None:
        nonlocal bound
        bound = max(bound, bounds.bound)
        monitor.report(Bounds(best.root.objective, min(bound, best.root.objective)))

    while not is_closed(best.root.objective, bound, accuracy.gap) and not monitor.should_stop():
        # All the probability is on the base values, which take the weight that the worst case leaves.
        tree = fan([""] * len(points), np.eye(len(points))[0], np.array(points), program.periods)
        watching = monitor.telling(raise_bound if monitor.listener else None)
        master = solve_whole_tree(program, tree, WorstPath(weight), fixed, inner, watching, best.root.columns).root
        if master.status in (Status.INFEASIBLE, Status.UNBOUNDED):
            return RobustSolution(master, WorstCase(math.inf, math.inf, points[-1], None))
        raise_bound(Bounds(bound=master.bound))
        if master.columns is None or is_closed(best.root.objective, bound, accuracy.gap):
            break

        adversary = Adversary(program, moves, master.columns, inner, monitor)
        worst = adversary.search()
        # The dear bounding of integer recourse waits until the cheap search has nothing new.
        if len(points) == 1 or not _is_news(worst, adversary, points, master, weight, inner):
            worst = adversary.bound_integer_recourse()
        ceiling = _blend(worst.ceiling, adversary.at_base.objective, weight)
        is_better = ceiling < best.root.objective or best.root.objective == math.inf
        if is_better and worst.columns is not None:
            best = RobustSolution(Solution(Status.FEASIBLE, ceiling, columns=master.columns), worst)
            monitor.report(Bounds(ceiling, min(bound, ceiling), master.columns))
        if not _is_news(worst, adversary, points, master, weight, inner):
            break
        points.append(worst.values)

    objective = best.root.objective
    status = Status.OPTIMAL if is_closed(objective, bound, accuracy.gap) else best.root.status
    return replace(best, root=replace(best.root, status=status, bound=min(bound, objective)))


def _blend(worst: float, at_base: float, weight: float) -> float:
    # Even with no weight on its cost, the worst case must be shown to be feasible.
    if math.isinf(worst) or weight == 1:
        return worst
    return weight * worst + (1 - weight) * at_base


def _is_news(
    worst: WorstCase, adversary: Adversary, points: list[Floats], master: Solution, weight: float, accuracy: Accuracy
) -> bool:
    """Whether the worst future found would change the master's mind."""
    if any(np.array_equal(worst.values, point) for point in points):
        return False
    floor = _blend(worst.floor, adversary.at_base.bound, weight)
    return worst.fails or (floor > master.objective and not is_closed(floor, master.objective, accuracy.gap / 4))
