"""Column-and-constraint generation: min_x c x + max_(u in U) min_(y in Y(x, u)) d y (Zeng and Wang, section 2.2).

The master commits against the scenarios found so far, and the subproblem finds a worse one.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from planner.methods.robust.adversary import Adversary
from planner.methods.robust.dependence import DependentSet
from planner.methods.robust.dependent_master import DependentMaster
from planner.methods.robust.master import RobustMaster
from planner.program.monitor import Bounds, Monitor, StoppedError
from planner.program.staged import StagedProgram
from planner.program.status import Status, is_closed, relative_gap
from planner.program.worst_case import WorstCase
from planner.solvers.highs import Accuracy, Solution
from planner.study.arrays import Floats
from planner.uncertainty.sets import UncertaintySet

# Only the last master needs a proof. A solution this near its bound is good enough to reveal the next future.
_RIPE_GAP = 0.005
# A plan that is known not to be the last needs only a rough guarantee.
_ROUGHEST = 0.03
_REACHES = (1e3, 1e6, 1e9)


@dataclass(frozen=True)
class RobustSolution:
    # Its columns are the committed ones, with NaN for the others.
    root: Solution
    # For an infeasible problem, the last future found.
    worst: WorstCase | None = None
    # For an infeasible problem, the futures that no commitments can serve together, in the order found.
    futures: Sequence[Floats] = ()

    def times(self, money: float) -> "RobustSolution":
        return RobustSolution(self.root.times(money), self.worst and self.worst.times(money), self.futures)


class Generation:
    """Finds the commitments of least worst-case cost, with either kind of master.

    A future in which the commitments fail joins the master like any other, and so cuts them off.
    """

    def __init__(
        self,
        program: StagedProgram,
        deviations: DependentSet,
        uncertainty: UncertaintySet,
        master: RobustMaster | DependentMaster,
        accuracy: Accuracy,
        monitor: Monitor,
    ) -> None:
        self._program, self._set, self._master = program, deviations, master
        self._base, self._weight = uncertainty.base, uncertainty.worst_case_weight
        self._monitor = monitor
        self._gap = accuracy.gap
        # The master, the search and the operation each leave a gap, and together they must fit in the whole.
        self._final = replace(accuracy, gap=0.7 * accuracy.gap)
        self._inner = replace(self._final, gap=0.1 * accuracy.gap)
        self._best = RobustSolution(Solution(Status.NO_SOLUTION))
        self._bound, self._best_lower_bound = -math.inf, math.inf
        # How far apart a worst case's own bounds have stayed. Chasing much less than that gains nothing.
        self._blur = 0.0
        self._latest: Floats | None = None
        self._start: Floats | None = None
        self._withstood: set[bytes] = set()

    def run(self) -> RobustSolution:
        monitor, master = self._monitor, self._master
        master.warm_up(monitor.with_listener(None))
        while not self._is_closed() and not monitor.should_stop():
            if self._latest is not None:
                nearby = master.solve_near(self._latest, self._final, monitor.with_listener(None))
                self._raise_bound(nearby.bound)
                if nearby.columns is not None and self._challenge(nearby.columns, nearby.objective):
                    continue
            solution, is_overtaken = self._solve_master()
            if is_overtaken:
                continue
            if solution.status is Status.UNBOUNDED and self._challenge_far_out():
                continue
            if solution.status in (Status.INFEASIBLE, Status.UNBOUNDED) and not monitor.should_stop():
                return RobustSolution(solution, WorstCase(math.inf, math.inf, master.futures[-1], None), master.futures)
            if solution.columns is None or self._is_closed():
                break
            if not self._challenge(solution.columns, solution.objective):
                break
        root = self._best.root
        status = Status.OPTIMAL if self._is_closed() else root.status
        return replace(self._best, root=replace(root, status=status, bound=min(self._bound, root.objective)))

    def _solve_master(self) -> tuple[Solution, bool]:
        """Solve the master, but give up its proof as soon as a new future overtakes its best solution."""
        candidate: Bounds | None = None
        is_overtaken = False

        def follow(bounds: Bounds) -> None:
            nonlocal candidate, is_overtaken
            self._raise_bound(bounds.bound)
            candidate = candidate if bounds.columns is None else bounds
            is_ripe = is_closed(bounds.objective, bounds.bound, _RIPE_GAP)
            if candidate and candidate.columns is not None and is_ripe and not is_overtaken:
                is_overtaken = self._challenge(candidate.columns, candidate.objective)
                candidate = None

        def is_cancelled() -> bool:
            return is_overtaken or self._is_closed() or self._monitor.is_cancelled()

        monitor = replace(self._monitor, is_cancelled=is_cancelled, listener=follow)
        solution = self._master.solve(self._final, monitor, self._start)
        self._raise_bound(solution.bound)
        return solution, is_overtaken

    def _challenge_far_out(self) -> bool:
        """The futures so far allow a cost without limit, but others may punish such a plan. Try ever larger ones."""
        for reach in _REACHES:
            solution = self._master.solve(self._final, self._monitor.with_listener(None), None, reach)
            if solution.columns is not None and self._challenge(solution.columns, solution.objective):
                return True
        return False

    def _challenge(self, commitments: Floats, promised: float) -> bool:
        """Look for a future that breaks the master's promise, and say whether one was added."""
        self._latest = commitments
        if commitments.tobytes() in self._withstood:
            return False
        adversary = Adversary(
            self._program, self._set.open_to(commitments), commitments, self._base, self._inner, self._monitor
        )

        def lower_bound() -> float:
            return self._blend(adversary.worst.lower_bound, adversary.at_base.bound)

        def is_broken() -> bool:
            is_new = not self._master.has_copy(adversary.worst.values, commitments)
            return is_new and not is_closed(lower_bound(), promised, max(self._inner.gap, self._blur / 10))

        # Proof is dear, and waits until cheaper searches find nothing. A rough one keeps a plan ready for a stop.
        incumbent, worst_so_far = self._best.root.objective, self._best_lower_bound
        if is_broken() and lower_bound() < (worst_so_far + self._bound) / 2:
            adversary.bound_roughly(min(_ROUGHEST, relative_gap(lower_bound(), promised)))
        elif not is_broken():
            adversary.search_exactly()
            if not is_broken():
                adversary.bound_integer_recourse()
            if math.isfinite(adversary.worst.upper_bound):
                self._blur = relative_gap(adversary.worst.upper_bound, adversary.worst.lower_bound)
        worst = adversary.worst
        upper_bound = self._blend(worst.upper_bound, adversary.at_base.objective)
        if worst.columns is not None and upper_bound <= incumbent:
            self._best = RobustSolution(Solution(Status.FEASIBLE, upper_bound, columns=commitments), worst)
            self._best_lower_bound = lower_bound()
            self._monitor.report(Bounds(upper_bound, min(self._bound, upper_bound), commitments))
        if not is_broken():
            self._withstood.add(commitments.tobytes())
            self._start = commitments
            return False
        # A sketch will do if it shows most of the excess.
        wanted = worst.lower_bound if worst.fails else worst.lower_bound - (lower_bound() - promised) / 4
        try:
            self._master.add(worst.values, commitments, wanted, self._inner, self._monitor)
        except StoppedError:
            return False
        return True

    def _blend(self, worst: float, at_base: float) -> float:
        # Even with no weight on its cost, the worst case must be shown to be feasible.
        if math.isinf(worst) or self._weight == 1:
            return worst
        return self._weight * worst + (1 - self._weight) * at_base

    def _is_closed(self) -> bool:
        return is_closed(self._best.root.objective, self._bound, self._gap)

    def _raise_bound(self, bound: float) -> None:
        self._bound = max(self._bound, bound)
        objective = self._best.root.objective
        self._monitor.report(Bounds(objective, min(self._bound, objective)))
