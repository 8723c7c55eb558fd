"""Plans for futures that unfold period by period and are too many to list: today's decisions, and a way to go on."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

import numpy as np

from planner.methods.evaluation.fixed_plan import Evaluation
from planner.methods.multistage.cuts import Learnt
from planner.methods.multistage.replanning import Replanner
from planner.methods.multistage.sddp import SIZES, Sddp, Trained, solve_sddp
from planner.methods.multistage.team import Team
from planner.methods.multistage.training import Training
from planner.methods.multistage.unlisted import UnlistedTask, with_today
from planner.methods.multistage.walking import Paths, Walk
from planner.methods.safeguards.confirming import in_true_money
from planner.methods.safeguards.penalties import Ladder, Magnitudes, Rung
from planner.methods.trees.extensive_form import Fixed, as_columns
from planner.methods.trees.risk import EXPECTATION, TailRisk
from planner.program.monitor import Executor, Monitor
from planner.program.staged import StagedProgram
from planner.solvers.highs import Accuracy
from planner.study.arrays import Floats
from planner.uncertainty.unfolding import Unfolding

# For the later decisions of a plan that was not made with its own policy.
_SECONDS_TO_TRAIN = 20.0


@dataclass(frozen=True)
class Course:
    """A plan with its later decisions. Threads may share it."""

    task: UnlistedTask
    # What one of its units of cost is worth in the engine's.
    money: float
    make_team: Callable[[Executor], Team]

    def walk(self, futures: Floats, monitor: Monitor, executor: Executor) -> Walk:
        training = Training(self.make_team(executor), self.task.accuracy)
        paths = Paths(training.problem, futures, training.problem.lattice.routes(futures))
        return paths.walk(partial(training.decide, monitor=monitor.with_listener(None), effort=training.effort))

    def evaluate(self, futures: Floats, monitor: Monitor, executor: Executor) -> Evaluation:
        walk = self.walk(futures, monitor, executor)
        return Evaluation(walk.columns(self.task.program.width), walk.fails, 0.0)


@dataclass(frozen=True)
class Policies:
    program: StagedProgram
    magnitudes: Magnitudes
    unfolding: Unfolding
    accuracy: Accuracy
    executor: Executor

    def solve(self, risk: TailRisk, fixed: Fixed, monitor: Monitor) -> tuple[Trained, Learnt]:
        """In the engine's money. A capped penalty that the policy pays is raised, and the search begins again."""
        for number, rung in enumerate(Ladder(self.program, self.magnitudes)):
            found = solve_sddp(self._task(rung, risk, fixed), in_true_money(monitor, rung))
            solution, certificate = found.solution.times(rung.money), found.certificate
            if found.pays_capped:
                solution, certificate = replace(solution, objective=math.inf), None
            trained = replace(found, solution=solution, certificate=certificate and certificate.times(rung.money))
            learnt = Learnt(risk, number, found.size, found.cuts)
            if not found.pays_capped or monitor.should_stop():
                break
        return trained, learnt

    def following(self, today: Fixed, risk: TailRisk, learnt: Learnt | None, monitor: Monitor) -> Course:
        """By the cuts that the plan came with, or else by ones that are made for it now."""
        rungs = Ladder(self.program, self.magnitudes)
        if learnt and learnt.risk == risk:
            task = self._task(rung := next(islice(rungs, learnt.rung, None)), risk, {})
            problem, cuts = with_today(task.problem(learnt.size), as_columns(today, self.program.width)), learnt.cuts
        else:
            run = Sddp(task := self._task(rung := next(iter(rungs)), risk, today))
            run.train(monitor.with_listener(None), min(_SECONDS_TO_TRAIN, monitor.seconds_left / 2))
            problem, cuts = run.training.problem, tuple(run.training.team.cuts)
        return Course(task, rung.money, partial(Team, problem, cuts=cuts))

    def replanning(self, today: Fixed, forecast: Floats, *, is_mean: bool) -> Course:
        """A forecast of the mean heeds what has happened, where that tells anything."""
        task = self._task(rung := next(iter(Ladder(self.program, self.magnitudes))), EXPECTATION, today)
        problem = task.problem(SIZES[0])
        forecasts = np.where(problem.lattice.is_telling & is_mean, problem.lattice.forecasts, forecast)
        return Course(task, rung.money, partial(Team, problem, kind=partial(Replanner, forecasts)))

    def _task(self, rung: Rung, risk: TailRisk, fixed: Fixed) -> UnlistedTask:
        return UnlistedTask(rung.program, self.unfolding, risk, fixed, self.accuracy, self.executor, rung.capped)
