"""What both methods do to a policy: cut along drawn paths or at given states, and bound the optimum."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from planner.methods.multistage.policy import NO_STATE, Policy
from planner.methods.multistage.problem import Multistage
from planner.methods.multistage.strengthening import decide_with_care, strengthen
from planner.methods.multistage.subproblem import Decision, Effort
from planner.methods.multistage.team import Team
from planner.methods.multistage.walking import Visit
from planner.program.monitor import Bounds, Monitor
from planner.program.status import is_closed
from planner.solvers import highs
from planner.solvers.highs import Accuracy, checked
from planner.study.arrays import Floats
from planner.uncertainty.lattice import START

# Between two poolings of cuts. A cluster has to build its LPs anew each time.
_PASSES_EACH, _PASSES_EACH_ON_A_CLUSTER = 2, 10
_ROUNDS_FOR_TODAY, _NODES_FOR_TODAY = 12, 500
# With whole numbers, the relaxation is taken at least this far before they are first tried.
RELAXED_GAP = 2e-3


class Training:
    def __init__(self, team: Team, accuracy: Accuracy) -> None:
        self.team, self.accuracy, self.passes = team, accuracy, 0
        # The best that is proven. Infinite where there is no plan.
        self.bound = -math.inf
        program = team.problem.stages.program
        self.effort = Effort(max(accuracy.gap / 2, 1e-7)) if program.free_integers.any() else None

    @property
    def problem(self) -> Multistage:
        return self.team.problem

    def sample(
        self, passes: int, monitor: Monitor, starts: Sequence[tuple[int, Floats]] = ((START, NO_STATE),)
    ) -> None:
        """About so many passes, from each of the forks and states in turn."""
        team, seed = self.team, self.accuracy.seed
        step = len(team.members) * (_PASSES_EACH if team.is_local else _PASSES_EACH_ON_A_CLUSTER)

        def run(policy: Policy, number: int) -> None:
            policy.run_pass(*starts[number % len(starts)], np.random.default_rng([seed, 6, number]), monitor)

        for _ in range(math.ceil(passes / step)):
            team.each(run, range(self.passes, self.passes + step))
            self.passes += step
        self.raise_bound(monitor)

    def refine(self, visits: Sequence[Visit], monitor: Monitor) -> None:
        self.team.each(lambda policy, visit: policy.refine(visit.fork, visit.state, monitor), visits)

    def raise_bound(self, monitor: Monitor) -> None:
        self.bound = max(self.bound, self.team.alone(lambda policy: policy.bound(monitor)))

    @cached_property
    def has_binary_state(self) -> bool:
        problem = self.problem
        forks = (each for each in range(len(problem.lattice.forks)) if not problem.is_end(each))
        return any(problem.stage(each).is_binary_state.any() for each in forks)

    def decide(self, visits: Sequence[Visit], monitor: Monitor, effort: Effort | None) -> list[list[Decision | None]]:
        if effort and effort.is_wide and self.has_binary_state:
            careful = replace(effort, gap=effort.gap / 5)
            return self.team.each(lambda policy, visit: decide_with_care(policy, visit, careful, monitor), visits)
        return self.team.each(
            lambda policy, visit: policy.decide(visit.fork, visit.state, visit.outcomes, monitor, effort), visits
        )

    def settle_today(self, passes: int, monitor: Monitor, *, aim: float = math.inf) -> None:
        """Benders' method on the first stage in whole numbers, with all later ones relaxed, for a stronger bound.

        With a cost to aim at, it goes on until that is within the gap, and strengthens the cuts that today faces.
        """
        is_careful = aim < math.inf and self.has_binary_state
        gap = self.accuracy.gap / (30 if is_careful else 4)
        lattice, problem, quiet = self.problem.lattice, self.problem, monitor.with_listener(None)
        root = int(lattice.forks[START].children[0])
        # Where today is only a place to commit, the first stage is the one after it.
        fork = START if len(problem.stage(START).columns) else int(lattice.fork_after[root])
        accuracy = Accuracy(gap, seed=self.accuracy.seed, is_lean=True, most_nodes=_NODES_FOR_TODAY)
        afters, before = lattice.fork_after[lattice.forks[fork].children].tolist(), -math.inf
        for _ in range(_ROUNDS_FOR_TODAY):
            first = self.team.members[0].together(fork)
            found = highs.solve(first.with_every_cut(), accuracy, quiet)
            self.bound = max(self.bound, found.bound)
            monitor.report(Bounds(aim, min(aim, self.bound)))
            is_stalled = is_closed(found.objective, before, 1e-6 if is_careful else max(self.accuracy.gap / 10, 1e-4))
            if checked(found).columns is None or is_stalled or is_closed(aim, self.bound, self.accuracy.gap):
                return
            assert found.columns is not None
            states, before = found.columns[first.bundle.positions[:, first.stage.outgoing]], found.objective
            if not (starts := [each for each in zip(afters, states, strict=True) if not problem.is_end(each[0])]):
                return
            self.sample(max(passes, len(starts)) // (1 + is_careful), quiet, starts)
            if is_careful:
                self.team.each(lambda policy, start: strengthen(policy, *start, max(gap, 1e-4), quiet), starts)

    def wider(self) -> Effort | None:
        return self.effort and replace(self.effort, is_wide=True)
