"""Stochastic dual dynamic programming (Pereira and Pinto, 1991) on futures that are too many to list.

Where a period's outcomes are only sampled, the cuts bound the sample's optimum. On average that lies below the true
one, so independent lattices give a statistical bound (Shapiro, 2011).
"""

import math
import time
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from planner.methods.multistage.cuts import Cut
from planner.methods.multistage.estimating import PathEstimate, estimate_on_a_path
from planner.methods.multistage.policy import NO_STATE, Policy
from planner.methods.multistage.subproblem import Effort
from planner.methods.multistage.team import Team
from planner.methods.multistage.training import RELAXED_GAP, Training
from planner.methods.multistage.unlisted import UnlistedTask, with_today
from planner.program.certificate import CONFIDENCE, Certificate, lower_limit
from planner.program.monitor import Bounds, Monitor, StoppedError
from planner.program.status import Status, is_closed
from planner.solvers.highs import Solution
from planner.study.arrays import Floats
from planner.uncertainty.lattice import START

# Outcomes drawn for each period that cannot be listed, look by look.
SIZES = (30, 90)
FEWEST_PATHS = 100
_MOST_PATHS, _PATHS_AT_ONCE, _PILOT_PATHS = 1000, 10, 12
_FIRST_PASSES, _PASSES_FOR_THE_WORST, _GROWTH, _REPLICATIONS = 12, 48, 0.5, 5
# With no time limit, training ends after this long.
_PATIENCE = 60.0
# The final estimate's margin aims at this share of the gap, within this share of the time.
_SHARE_OF_GAP, _SHARE_OF_TIME, _MEMORY = 0.3, 0.35, 0.5


@dataclass(frozen=True)
class Trained:
    solution: Solution
    size: int = SIZES[0]
    cuts: tuple[Cut, ...] = ()
    certificate: Certificate | None = None
    pays_capped: bool = False


def solve_sddp(task: UnlistedTask, monitor: Monitor) -> Trained:
    """The final estimate is made on paths that played no part in training, or in the choice of when to end it."""
    patient = monitor.lasting(_PATIENCE) if monitor.deadline == math.inf else monitor
    sizes, best = SIZES[: 1 if task.unfolding.is_exact else None], None
    for size in sizes:
        began, left = time.monotonic(), patient.seconds_left
        run = Sddp(task, size)
        found = run.solve(patient if best else monitor, left, (1 - CONFIDENCE) / len(sizes))
        if best is None or found.solution.status is Status.INFEASIBLE or _gap(found) < _gap(best):
            best = found
        is_settled = best.certificate is None or _gap(best) <= task.accuracy.gap or run.training.effort
        if is_settled or patient.seconds_left < 4 * (time.monotonic() - began):
            break
    assert best is not None
    return best


def _gap(trained: Trained) -> float:
    return trained.certificate.gap if trained.certificate else math.inf


class Sddp:
    def __init__(self, task: UnlistedTask, size: int = SIZES[0]) -> None:
        self._task, self._size, self._paths = task, size, 0
        self.training = Training(Team(task.problem(size), task.executor), task.accuracy)
        # Of a pilot path's estimate: its mean above the bound, its standard deviation, and the seconds that it takes.
        self._error, self._spread, self._pace = 0.0, 0.0, 0.0
        self._today: Floats | None = None
        self._cuts: tuple[Cut, ...] = ()

    def solve(self, monitor: Monitor, seconds: float, doubt: float) -> Trained:
        """Within about so many seconds, though the first round may take longer."""
        task, training, patient = self._task, self.training, monitor.lasting(seconds)
        is_exact, is_worst_case = task.unfolding.is_exact, training.problem.is_worst_case
        with suppress(StoppedError):
            self.train(monitor, seconds / (1 if is_exact or is_worst_case else _REPLICATIONS + 1), reserves=True)
        if training.bound == math.inf or self._today is None:
            return Trained(Solution(Status.INFEASIBLE if training.bound == math.inf else Status.NO_SOLUTION))
        today, cuts = self._today[: task.program.width], tuple(training.team.cuts)
        trained = Trained(Solution(Status.FEASIBLE, columns=today), self._size, cuts)
        if is_worst_case:
            return replace(trained, solution=replace(trained.solution, objective=training.bound))
        paths = self._final_paths(monitor, patient.lasting(patient.seconds_left * (1 if is_exact else 0.4)))
        trained = replace(trained, cuts=self._cuts)
        bound = training.bound if is_exact else self._statistical_bound(doubt / 2, patient)
        if len(paths) < 2:
            return replace(trained, solution=replace(trained.solution, bound=bound))
        certificate = _certificate(np.array([each.cost for each in paths]), bound, doubt / (1 if is_exact else 2))
        solution = Solution(Status.FEASIBLE, certificate.cost, certificate.bound, today)
        pays_capped = any(each.pays_capped for each in paths)
        return replace(trained, solution=solution, certificate=certificate, pays_capped=pays_capped)

    def train(self, monitor: Monitor, seconds: float, *, reserves: bool = False) -> None:
        """Until pilot paths find the relaxation's gap closed. It may keep time in reserve for the final paths."""
        training, quiet, began = self.training, monitor.with_listener(None), time.monotonic()
        gap = self._task.accuracy.gap
        gap, passes = max(gap / 2, RELAXED_GAP) if training.effort else gap, _FIRST_PASSES
        seconds *= 0.3 if training.effort else 1
        idle = 0
        while True:
            before, bound, cuts = time.monotonic(), training.bound, len(training.team.cuts)
            training.sample(passes, quiet)
            if training.bound == math.inf:
                return
            pace = (time.monotonic() - before) / passes
            if training.problem.is_worst_case:
                self._announce(math.inf, monitor)
                is_done = is_closed(training.bound, bound, gap / 10) and training.passes >= _PASSES_FOR_THE_WORST
            else:
                cost = self._run_pilot(paths := min(max(_PILOT_PATHS, passes // 12), 2 * _PILOT_PATHS), quiet)
                self._announce(math.inf if training.effort else cost, monitor)
                margin = self._spread * (1.5 / math.sqrt(paths) + 2 / math.sqrt(self._paths_for(self._spread)))
                is_done = is_closed(cost + margin, training.bound, gap)
            reserve = min(1.2 * self._paths_for(self._spread) * self._pace, seconds * _SHARE_OF_TIME)
            left = seconds - (time.monotonic() - began) - reserves * reserve
            passes = int(
                min(
                    max(_FIRST_PASSES, training.passes * _GROWTH),
                    (left - 2 * _PILOT_PATHS * self._pace) / (1.2 * pace + 1e-9),
                )
            )
            idle = (idle + 1) * (len(training.team.cuts) == cuts)
            if is_done or idle > 2 or passes < _FIRST_PASSES / 2:
                break
        if training.effort:
            training.settle_today(_FIRST_PASSES, quiet)
            self._announce(math.inf, monitor)

    def _announce(self, cost: float, monitor: Monitor) -> None:
        training, width = self.training, self._task.program.width
        effort = training.wider()
        if (today := training.team.alone(lambda policy: _today(policy, effort, monitor.with_listener(None)))) is None:
            return
        self._today, bound = today, training.bound if self._task.unfolding.is_exact else -math.inf
        monitor.report(Bounds(max(cost, bound), bound, today[:width]))

    def _run_pilot(self, paths: int, monitor: Monitor) -> float:
        began = time.monotonic()
        costs = np.array([each.cost for each in self._estimates(self.training.team, paths, monitor, False)])
        self._pace = (time.monotonic() - began) / paths
        if np.isfinite(costs).all():
            # A few paths often miss the rare large errors, so the last spread counts as far as the error remains.
            error = max(0.0, float(costs.mean()) - self.training.bound)
            remains = min(_MEMORY, error / self._error) if self._error else 0.0
            self._spread, self._error = max(float(costs.std(ddof=1)), self._spread * remains), error
        return float(costs.mean())

    def _paths_for(self, spread: float) -> int:
        aim = self._task.accuracy.gap * _SHARE_OF_GAP * abs(self.training.bound)
        return int(min(max((2 * spread / aim) ** 2 if aim else 0, FEWEST_PATHS), _MOST_PATHS))

    def _final_paths(self, monitor: Monitor, patient: Monitor) -> list[PathEstimate]:
        training, quiet, paths = self.training, monitor.with_listener(None), list[PathEstimate]()
        assert self._today is not None
        team = Team(with_today(training.problem, self._today), self._task.executor, training.team.cuts)
        wanted = FEWEST_PATHS
        step = _PATHS_AT_ONCE * (1 if team.is_local else len(team.members))
        with suppress(StoppedError):
            while len(paths) < wanted and (len(paths) < 2 * _PATHS_AT_ONCE or not patient.should_stop()):
                paths += self._estimates(team, step, quiet, True)
                if any(each.is_mended for each in paths) and not patient.should_stop():
                    # It is another policy now. Its new cuts hold whatever is done today.
                    paths.clear()
                elif np.isfinite(costs := [each.cost for each in paths]).all() and not training.effort:
                    wanted = self._paths_for(float(np.std(costs, ddof=1)))
        self._cuts = tuple(team.cuts)
        return paths

    def _estimates(self, team: Team, paths: int, monitor: Monitor, is_final: bool) -> list[PathEstimate]:
        task, size, effort = self._task, self._size, self.training.effort if is_final else None

        def estimate(policy: Policy, number: int) -> PathEstimate:
            is_fresh = is_final and not task.unfolding.is_exact
            lattice = task.lattice(size, 0, 1 + number) if is_fresh else policy.problem.lattice
            random = np.random.default_rng([task.accuracy.seed, 8, number])
            return estimate_on_a_path(policy, lattice, random, effort, task.capped, monitor)

        self._paths += paths
        return team.each(estimate, range(self._paths - paths, self._paths))

    def _statistical_bound(self, doubt: float, monitor: Monitor) -> float:
        """A replication that is cut short has a lower bound, which is still a bound."""
        task, bounds, quiet = self._task, [], monitor.with_listener(None)
        for number in range(_REPLICATIONS):
            own = quiet.lasting(quiet.seconds_left / (_REPLICATIONS - number))
            training = Training(Team(task.problem(self._size, 1 + number), task.executor), task.accuracy)
            with suppress(StoppedError):
                while training.passes < self.training.passes and training.bound < math.inf:
                    training.sample(_FIRST_PASSES // 2, own)
                if training.effort and training.bound < math.inf:
                    training.settle_today(_FIRST_PASSES, own)
            bounds.append(training.bound)
        return lower_limit(np.array(bounds), doubt)


def _today(policy: Policy, effort: Effort | None, monitor: Monitor) -> Floats | None:
    """The first period's commitments, and NaN for all else."""
    lattice = policy.problem.lattice
    root = int(lattice.fork_after[lattice.forks[START].children[0]])
    stage, today = policy.problem.stage(root), np.full(policy.problem.stages.program.width, np.nan)
    if stage.shared:
        if (answer := policy.together(root).solve(NO_STATE, monitor, policy.affordable(root, effort))) is None:
            return None
        today[stage.own[: stage.shared]] = answer.decisions[0].columns[: stage.shared]
    return today


def _certificate(costs: Floats, bound: float, doubt: float) -> Certificate:
    if failures := int(np.isinf(costs).sum()):
        return Certificate(math.inf, 0.0, math.inf, CONFIDENCE, len(costs), failures, bound)
    cost, ceiling = max(float(costs.mean()), bound), -lower_limit(-costs, doubt)
    margin = float(costs.mean()) - lower_limit(costs, (1 - CONFIDENCE) / 2)
    return Certificate(cost, margin, max(0.0, ceiling - bound), CONFIDENCE, len(costs), bound=bound)
