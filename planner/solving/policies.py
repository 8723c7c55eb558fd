"""Plans for futures that unfold period by period: today's decisions, and a way to go on from any state."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

import numpy as np

from planner.methods.evaluation.fixed_plan import Evaluation
from planner.methods.multistage.cuts import Learnt
from planner.methods.multistage.nested_benders import Sweeping
from planner.methods.multistage.policy import Policy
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
from planner.methods.trees.task import Task
from planner.program.monitor import Executor, Monitor, Threads
from planner.program.staged import StagedProgram
from planner.solvers.highs import Accuracy
from planner.study.arrays import Floats
from planner.uncertainty.unfolding import Unfolding

# For the later decisions of a plan that was not made with its own policy.
_SECONDS_TO_TRAIN = 20.0
_MOST_WALKS = 20


@dataclass(frozen=True)
class Course:
    """A plan with its later decisions. Threads may share it."""

    make_team: Callable[[Executor], Team]
    accuracy: Accuracy
    width: int
    # What one of its units of cost is worth in the engine's.
    money: float

    def policy(self) -> Policy:
        return self.make_team(Threads(1)).members[0]

    def walk(self, futures: Floats, monitor: Monitor, executor: Executor) -> Walk:
        """A dead end that the policy's own model could have foreseen is cut off, and the walk is made again."""
        training, quiet = Training(self.make_team(executor), self.accuracy), monitor.with_listener(None)
        paths = Paths(training.problem, futures, training.problem.lattice.routes(futures))
        for _ in range(_MOST_WALKS):
            walk = paths.walk(partial(training.decide, monitor=quiet, effort=training.effort))
            trails = [walk.trail(path) for path in np.flatnonzero(walk.fails).tolist()]
            if not any(training.team.each(lambda policy, trail: policy.avoid(trail, quiet), trails)):
                break
        return walk

    def evaluate(self, futures: Floats, monitor: Monitor, executor: Executor) -> Evaluation:
        walk = self.walk(futures, monitor, executor)
        return Evaluation(walk.columns(self.width), walk.fails, 0.0)

    def carry_out(self, futures: Floats, monitor: Monitor) -> Iterator[Floats | None]:
        """Every column in each future, or None where the plan fails."""
        found = self.evaluate(futures, monitor, Threads(1))
        return (None if fails else found.columns[[at]].toarray()[0] for at, fails in enumerate(found.fails))


def course_on_a_tree(task: Task, magnitudes: Magnitudes, monitor: Monitor) -> Course:
    """Off the tree, it goes by the cuts of the nearest node."""
    rung = next(iter(Ladder(task.program, magnitudes)))
    training = (sweeping := Sweeping(replace(task, program=rung.program))).training
    sweeping.relax(monitor.with_listener(None))
    make_team = partial(Team, training.problem, cuts=tuple(training.team.cuts))
    return Course(make_team, task.accuracy, task.program.width, rung.money)


@dataclass(frozen=True)
class Policies:
    """For futures that are too many to list."""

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
            run = Sddp(self._task(rung := next(iter(rungs)), risk, today))
            run.train(monitor.with_listener(None), min(_SECONDS_TO_TRAIN, monitor.seconds_left / 2))
            problem, cuts = run.training.problem, tuple(run.training.team.cuts)
        return Course(partial(Team, problem, cuts=cuts), self.accuracy, self.program.width, rung.money)

    def replanning(self, today: Fixed, forecast: Floats, *, is_mean: bool) -> Course:
        """A forecast of the mean heeds what has happened, where that tells anything."""
        task = self._task(rung := next(iter(Ladder(self.program, self.magnitudes))), EXPECTATION, today)
        problem = task.problem(SIZES[0])
        forecasts = np.where(problem.lattice.is_telling & is_mean, problem.lattice.forecasts, forecast)
        make_team = partial(Team, problem, kind=partial(Replanner, forecasts))
        return Course(make_team, self.accuracy, self.program.width, rung.money)

    def _task(self, rung: Rung, risk: TailRisk, fixed: Fixed) -> UnlistedTask:
        return UnlistedTask(rung.program, self.unfolding, risk, fixed, self.accuracy, self.executor, rung.capped)
