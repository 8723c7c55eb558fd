"""The compared plans, carried out in futures other than the study's scenarios."""

import math
from collections.abc import Iterator
from dataclasses import replace

from planner.insights.context import InsightContext
from planner.insights.questions import Running, no_plan
from planner.methods.evaluation.policy import Policy
from planner.methods.multistage.nested_benders import is_worth_sweeping
from planner.solving.engine import Engine
from planner.solving.policies import Course
from planner.solving.variations import PlanName
from planner.study.arrays import Floats, Ints


class Simulator:
    """Futures here have a value for each of `engine.problem.futures.indices`."""

    def __init__(self, context: InsightContext, also_varying: Ints | None = None) -> None:
        if not context.results.plans:
            raise no_plan("There are no plans to try.", "Solve first.")
        engine = context.engine if also_varying is None else context.engine.widened(also_varying)
        self.engine: Engine = engine
        self.plans = {name: entry.plan for name, entry in context.results.plans.items()}
        # Plans often coincide, and need trying only once.
        risks = {name: engine.criterion(context.results.wanted(name)) for name in self.plans}
        keys = {
            name: (plan.decisions, engine.scenarios.is_fan or risks[name], bool(engine.policies) and name)
            for name, plan in self.plans.items()
        }
        self._twin = {name: next(other for other in keys if keys[other] == key) for name, key in keys.items()}
        self._monitor, self._policies = context.monitor, dict[PlanName, Policy | Course]()
        for name in dict.fromkeys(self._twin.values()):
            # Its cuts belong to the model that it was made in.
            plan = self.plans[name] if engine is context.engine else replace(self.plans[name], _learnt=None)
            task = engine.task_of(plan, risks[name])
            self._policies[name] = (
                engine.course(plan, task.risk, context.monitor)
                if engine.policies or is_worth_sweeping(task)
                else Policy(task.program, task.tree, task.fixed, task.risk, engine.fine_accuracy, context.monitor)
            )

    def columns(self, name: PlanName, futures: Floats) -> Iterator[Floats | None]:
        """In the planner's units."""
        policy = self._policies[self._twin[name]]
        found = policy.carry_out(futures, self._monitor) if isinstance(policy, Course) else policy.carry_out(futures)
        return (None if columns is None else self.engine.amounts(columns) for columns in found)

    def branches(self, values: Floats) -> list[str]:
        """Nothing unless the plans go on by the nearest branch of a tree."""
        policy = next(iter(self._policies.values()))
        return policy.branches(values) if isinstance(policy, Policy) and self.engine.scenarios.is_multistage else []

    def costs(self, futures: Floats) -> dict[PlanName, list[tuple[float, float]]]:
        """Each plan's cost and shortage in each future."""
        program = self.engine.unscaled
        prices = [program.cost.at(program.symbols(values)) for values in futures]
        found = {
            name: [
                (math.inf, 0.0)
                if columns is None
                else (float(cost[:-1] @ columns + cost[-1]), float(program.shortage @ columns))
                for cost, columns in zip(prices, self.columns(name, futures), strict=True)
            ]
            for name in self._policies
        }
        return {name: found[twin] for name, twin in self._twin.items()}

    def running(self, values: Floats, columns: Floats | None) -> Running:
        if columns is None:
            return Running(math.inf)
        breakdown = self.engine.unscaled.breakdown(values, columns)
        return Running(sum(breakdown.values()), breakdown, float(self.engine.unscaled.shortage @ columns))

    def runs(self, values: Floats) -> dict[PlanName, Running]:
        return {name: self.running(values, next(self.columns(name, values[None, :]))) for name in self.plans}
