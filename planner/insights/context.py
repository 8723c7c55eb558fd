"""What the measures share: the problem at hand, and the few kinds of solve that they are all made of."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from planner.insights.estimate import Estimate, impossible
from planner.insights.questions import Worth
from planner.methods.evaluation.second_stage import Operator, SecondStage, batches
from planner.methods.table import solve_automatically
from planner.methods.trees.extensive_form import as_columns
from planner.methods.trees.restriction import Keep, Restriction, keeping, solve_restricted
from planner.methods.trees.risk import EXPECTATION
from planner.methods.trees.task import Task
from planner.program.monitor import Monitor, StoppedError
from planner.program.staged import StagedProgram
from planner.program.status import Status, UnboundedError
from planner.solvers.highs import Accuracy, Solution, checked
from planner.solving.engine import Engine
from planner.solving.results import Outcomes, Plan, Results
from planner.study.arrays import Floats, Ints
from planner.study.findings import did_you_mean, refusal
from planner.study.records import Names
from planner.uncertainty.tree import ScenarioTree, branches_once


@dataclass(frozen=True)
class InsightContext:
    engine: Engine
    results: Results
    monitor: Monitor

    @property
    def program(self) -> StagedProgram:
        return self.engine.program

    @property
    def tree(self) -> ScenarioTree:
        return self.engine.scenarios

    def columns(self, decisions: Mapping[str, float]) -> Floats:
        return as_columns(self.engine.fixed(decisions), self.program.width)

    def keeping_today(self, keep: Keep, decisions: Mapping[str, float]) -> Restriction:
        columns = self.columns(decisions)
        return keeping(self.program, keep, columns, ~np.isnan(columns), today_only=True)

    def estimate(self, solution: Solution) -> Estimate:
        solution = solution.times(self.engine.scaling.money)
        return Estimate(solution.objective, solution.bound, solution.objective)

    def scenario_named(self, name: str, worth: Worth) -> int:
        if not name:
            assert worth.hindsight is not None
            return int(np.argmax(np.where(self.tree.probabilities > 0, worth.hindsight, -np.inf)))
        if (path := Names(self.tree.names, "scenario", "Scenarios").find(name)) is None:
            remedy = f"{did_you_mean(name, self.tree.names)}Choose one of the study’s scenarios."
            raise refusal(f"There is no scenario called {name}.", remedy)
        return path

    def with_foresight(self, paths: Ints, tree: ScenarioTree | None = None) -> list[Solution]:
        """The best plan for each of these scenarios alone, in the scaled units."""
        undecided = np.full(self.program.width, np.nan)
        later = SecondStage(self.program, ~np.isnan(undecided))

        def solve(operator: Operator, values: Floats) -> Solution:
            try:
                return operator.operate(undecided, values)
            except UnboundedError:
                # The relaxation alone has shown it, but with rational data the same holds for whole numbers.
                return Solution(Status.UNBOUNDED, -math.inf)

        def solve_batch(batch: Ints) -> list[Solution]:
            operator = Operator(later, self.engine.fine_accuracy, self.monitor)
            return [solve(operator, (tree or self.tree).values[path]) for path in paths[batch]]

        return [each for part in self.engine.executor.map(solve_batch, batches(len(paths))) for each in part]

    def expected_cost(self, plan: Plan, outcomes: Outcomes | None = None) -> Estimate:
        """Without any service level."""
        outcomes = None if self.results.service_level else outcomes
        if (outcomes := outcomes or self.engine.outcomes(plan, self.monitor)) is None:
            raise StoppedError
        if outcomes.fails.any():
            return impossible(*(self.tree.names[path] for path in np.flatnonzero(outcomes.fails)))
        return Estimate(outcomes.expected_cost, outcomes.expected_cost - outcomes.slack, outcomes.expected_cost)

    def restricted(self, restriction: Restriction, worth: Worth) -> Estimate:
        """The least expected cost within the restriction."""
        best = worth.measures["RP"]
        if restriction.admits(self.columns(worth.stochastic_plan)):
            return best
        accuracy = self.engine.accuracy
        if len(restriction.lower) == 1 and branches_once(self.tree):
            program = self.program.within(restriction.lower[0], restriction.upper[0])
            task = Task(program, self.tree, EXPECTATION, {}, accuracy, self.engine.executor)
            solution = solve_automatically(task, self.monitor)
        else:
            solution = solve_restricted(self.program, self.tree, restriction, accuracy, self.monitor)
        if solution.status is Status.INFEASIBLE:
            return impossible(*self.blamed(restriction, self.tree))
        return self.estimate(checked(solution)).at_least(best.low)

    def blamed(self, restriction: Restriction, tree: ScenarioTree) -> list[str]:
        """The scenarios that cannot be met within the restriction even on their own."""

        def fails(path: int) -> bool:
            alone = solve_restricted(
                self.program, tree.subtree([path]), restriction.on(path), Accuracy(1.0), self.monitor
            )
            return alone.status is Status.INFEASIBLE

        return [tree.names[path] for path in np.flatnonzero(self.engine.executor.map(fails, range(len(tree))))]


def weighted(estimates: Sequence[Estimate], weights: Floats) -> Estimate:
    figures = np.array([(each.value, each.low, each.high) for each in estimates])
    value, low, high = (weights[weights > 0] @ figures[weights > 0]).tolist()
    return Estimate(value, low, high)
