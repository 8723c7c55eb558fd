"""Makes and evaluates the plans of one problem."""

import math
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from planner.analysis.infeasibility import explain_broken_rules
from planner.analysis.notes import Notes, note_on_stopping
from planner.analysis.options import (
    METHODS,
    ROBUST_METHODS,
    SAMPLING_METHODS,
    Approach,
    Options,
    sampling_target,
    worker_count,
)
from planner.analysis.problem import Problem
from planner.analysis.results import GIVEN, Entry, Outcomes, Plan, Progress, Results
from planner.analysis.scenarios import forecast_of, sampler_of, scenarios_of
from planner.analysis.variations import Variation
from planner.methods.choosing import Task, best_method, solve_automatically, solve_by
from planner.methods.evaluation import evaluate
from planner.methods.extensive import Fixed, as_columns, decided_at_root
from planner.methods.risk import EXPECTATION, MeanAndTail, WorstPath
from planner.methods.robust.ccg import RobustSolution
from planner.methods.robust.choosing import RobustTask, best_robust_method, check_robust, solve_robustly
from planner.methods.sampling.growing import best_sampling_method, solve_by_sampling
from planner.methods.sampling.replications import Sampling
from planner.methods.whole_tree import solve_future
from planner.program.choices import Choice
from planner.program.cluster import connect
from planner.program.highs import Accuracy, Solution
from planner.program.monitor import Bounds, Executor, Monitor, Threads
from planner.program.staged import StagedProgram
from planner.program.status import Status, UnsupportedError, is_closed
from planner.program.timing import Timing
from planner.program.worst_case import WorstCase
from planner.study.arrays import Ints
from planner.study.findings import refusal
from planner.study.wording import listing


class Engine:
    def __init__(self, problem: Problem, options: Options) -> None:
        self.problem = problem
        self.program = program = problem.data.program(problem.futures.indices)
        self.scenarios = scenarios_of(problem, options.seed)
        self.accuracy = Accuracy(options.gap, seed=options.seed)
        self.sampling_accuracy = replace(self.accuracy, gap=sampling_target(options))
        local = Threads(worker_count(options))
        self.executor: Executor = connect(options.scheduler, local) if options.scheduler else local
        futures = problem.futures
        if (
            options.forecast == "mean"
            and program.splits_a_whole(futures.mean)
            and not program.splits_a_whole(futures.base)
        ):
            # Such a mean is no possible future. The plan's heading says what it is made for instead.
            options = replace(options, forecast="base")
        self.forecast = forecast_of(problem, options.forecast)

        at_root = decided_at_root(program, self.scenarios)
        self.decisions = {name: column for column, (name, _, _) in program.layout.named.items() if at_root[column]}
        if len(self.decisions) < sum(at_root[column] for column in program.layout.named):
            raise refusal("Two decisions would have the same name.", "Remove > and @ from the names of places.")
        self._spent_now = program.committed & at_root
        self._spent_now[list(self.decisions.values())] = True
        # Against the set, whatever is part of the plan is decided before any value is known.
        self.two_stage = replace(program, committed=program.committed | self._spent_now)
        self.start = Results(
            problem,
            options,
            self.scenarios,
            program.layout,
            self.decisions,
            program.width,
            is_profit=any(kind.startswith(("Revenue", "Profit")) for kind in program.costs),
            unavailable=self._unavailable(),
        )

    def make_plan(
        self,
        wanted: Approach | Variation,
        monitor: Monitor,
        tell: Callable[[Progress], None] | None = None,
        method: str = "auto",
    ) -> Entry:
        began, variation = time.perf_counter(), wanted if isinstance(wanted, Variation) else None
        name, approach = (wanted.name, wanted.approach) if isinstance(wanted, Variation) else (wanted, wanted)
        if variation and (obstacle := self._obstacle(variation, monitor)):
            return Entry(Plan(name, Status.INFEASIBLE, note=obstacle))
        locked = self._locked(variation) if variation else {}
        if approach is None:
            decisions = {decision: locked[column] for decision, column in self.decisions.items()}
            return Entry(Plan(name, Status.FEASIBLE, method=GIVEN, decisions=decisions))
        uncertainty = self.problem.futures.uncertainty_set if approach is Approach.ROBUST else None
        _check_method(method, approach, has_set=uncertainty is not None)
        task = self._task(approach, variation, locked)
        if uncertainty and variation and variation.budget is not None:
            uncertainty = uncertainty.with_budget(variation.budget)
        against = uncertainty and RobustTask(self.two_stage, uncertainty, locked, self.accuracy, self.executor)
        sampling = self._sampling(method, task) if approach is Approach.STOCHASTIC and not variation else None
        if method != "auto":
            chosen = method
        elif against:
            chosen = best_robust_method(against)
        else:
            chosen = best_sampling_method(sampling) if sampling else best_method(task)

        def as_plan(solution: Solution, note: str) -> Plan:
            columns = solution.columns
            decisions = {} if columns is None else {each: float(columns[at]) for each, at in self.decisions.items()}
            seconds = time.perf_counter() - began
            return Plan(name, solution.status, solution.objective, solution.bound, chosen, seconds, decisions, note)

        def tell_bounds(bounds: Bounds) -> None:
            found = Solution(Status.FEASIBLE, bounds.objective, bounds.bound, bounds.columns)
            plan = None if bounds.columns is None else as_plan(found, note_on_stopping(found))
            assert tell is not None
            tell(Progress(name, "Sampling" if sampling else "Searching", bounds.objective, bounds.bound, plan))

        monitor = monitor.telling(tell_bounds if tell else None)
        notes = Notes(self.problem, monitor, self.executor, locked)
        try:
            if against:
                robust = solve_robustly(method, against, monitor)
                plan = as_plan(robust.root, notes.on_robust(self.two_stage, robust))
                # Unless the base values took some weight, the search has already evaluated its own plan.
                is_evaluated = plan.status.has_solution and against.uncertainty.worst_case_weight == 1 and not variation
                return Entry(plan, exposure=self._exposure(robust, monitor) if is_evaluated else None)
            if sampling:
                chosen, sampled = solve_by_sampling(method, sampling, monitor)
                return Entry(
                    replace(as_plan(sampled.solution, notes.on_sampled(sampling, sampled)), _steps=sampled.steps)
                )
            solution = solve_automatically(task, monitor) if method == "auto" else solve_by(method, task, monitor)
        except UnsupportedError as error:
            raise refusal(f"The method {method} cannot make this plan. {error}", "Choose auto.") from error
        tree = replace(self.forecast, names=("",)) if approach is Approach.DETERMINISTIC else self.scenarios
        return Entry(as_plan(solution, notes.on_listed(self.program, tree, solution, chosen)))

    def _sampling(self, method: str, task: Task) -> Sampling | None:
        """Unasked, only for distributions. Scenarios can be solved exactly, and ranges say nothing of likelihood."""
        futures, is_suited = self.problem.futures, task.tree.is_fan and not task.risk.weight
        if method in SAMPLING_METHODS and not is_suited:
            need = "no weight on bad cases" if task.risk.weight else "two stages"
            raise refusal(f"The method {method} cannot make this plan. It needs {need}.", "Choose auto.")
        if method in SAMPLING_METHODS and not task.tree.probabilities.all():
            reason = "It never draws a scenario with a probability of 0, and the plan must cope with that too."
            raise refusal(f"The method {method} cannot make this plan. {reason}", "Choose auto.")
        if method in SAMPLING_METHODS or (method == "auto" and is_suited and futures.tree is None and futures.law):
            return Sampling(
                self.program, sampler_of(self.problem, self.scenarios), self.sampling_accuracy, self.executor
            )
        return None

    def _task(self, approach: Approach, variation: Variation | None, locked: Fixed) -> Task:
        if approach is Approach.DETERMINISTIC:
            return Task(self.two_stage, self.forecast, EXPECTATION, locked, self.accuracy, self.executor)
        weight = self.start.risk_weight if not variation or variation.risk_weight is None else variation.risk_weight
        risk = WorstPath() if approach is Approach.ROBUST else MeanAndTail(weight, self.start.risk_level)
        return Task(self.program, self.scenarios, risk, locked, self.accuracy, self.executor)

    def widened(self, indices: Ints) -> "Engine":
        """An engine for evaluating plans in futures where these values vary too."""
        futures = self.problem.futures
        if np.isin(indices, futures.indices).all():
            return self
        indices = np.union1d(futures.indices, indices)
        values = np.tile(futures.space.base[indices], (len(self.scenarios), 1))
        values[:, np.searchsorted(indices, futures.indices)] = self.scenarios.values
        wider = replace(futures, indices=indices, tree=replace(self.scenarios, values=values), uncertainty_set=None)
        return Engine(replace(self.problem, futures=wider), self.start.options)

    @property
    def fine_accuracy(self) -> Accuracy:
        """For evaluating. Tighter than the search, so that a difference between plans is not an artefact of it."""
        return replace(self.accuracy, gap=self.accuracy.gap / 10)

    def outcomes(self, plan: Plan, monitor: Monitor) -> Outcomes | None:
        """None where the monitor stopped the evaluation."""
        program, tree = self.program, self.scenarios
        evaluation = evaluate(program, tree, self.fixed(plan), self.fine_accuracy, monitor, self.executor)
        if evaluation is None:
            return None
        breakdown = {name: np.zeros(len(tree)) for name in program.costs}
        paid_now = np.zeros(len(tree))
        for path in np.flatnonzero(~evaluation.fails):
            values, columns = tree.values[path], evaluation.columns[[path]].toarray()[0]
            for name, cost in program.breakdown(values, columns).items():
                breakdown[name][path] = cost
            paid_now[path] = (program.cost.at(program.symbols(values))[:-1] * columns) @ self._spent_now
        weights = np.where(evaluation.fails, 0, tree.probabilities)
        return Outcomes(
            tree.probabilities,
            costs=np.where(evaluation.fails, np.inf, np.sum(list(breakdown.values()), axis=0)),
            breakdown=breakdown,
            shortage=evaluation.columns @ program.shortage,
            cost_now=float(weights @ paid_now / weights.sum()) if weights.any() else self._cost_now(plan),
            slack=evaluation.slack,
            columns=evaluation.columns,
        )

    def exposure(self, plan: Plan, monitor: Monitor, budget: float | None = None) -> WorstCase | None:
        """The plan's worst case in the set, with any remaining commitments made robustly."""
        uncertainty = self.problem.futures.uncertainty_set
        assert uncertainty is not None
        worst_only = replace(uncertainty if budget is None else uncertainty.with_budget(budget), worst_case_weight=1.0)
        robust = solve_robustly(
            "ccg", RobustTask(self.two_stage, worst_only, self.fixed(plan), self.accuracy, self.executor), monitor
        )
        return self._exposure(robust, monitor)

    def _exposure(self, robust: RobustSolution, monitor: Monitor) -> WorstCase | None:
        worst, ceiling = robust.worst, robust.root.objective
        if worst is None:
            return None
        # Where the plan leaves commitments open, others might do better in the future that was found.
        floor = robust.root.bound if self.scenarios.is_multistage else max(robust.root.bound, worst.floor)
        if monitor.is_cancelled() and not worst.fails and not is_closed(ceiling, floor, self.accuracy.gap):
            return None
        return WorstCase(floor, ceiling, worst.values, worst.columns)

    def _cost_now(self, plan: Plan) -> float:
        """For a plan that fails in every scenario: its commitments alone, under the rules among themselves."""
        program, values = self._commitments_alone, self.forecast.values[0]
        columns = solve_future(program, values, self.fixed(plan), self.accuracy, Monitor()).columns
        costs = program.cost.at(program.symbols(values))[:-1]
        return math.nan if columns is None else float((costs * columns) @ self._spent_now)

    @property
    def _commitments_alone(self) -> StagedProgram:
        return self.two_stage.commitments_alone(self.two_stage.committed)

    def _locked(self, variation: Variation) -> Fixed:
        resting = np.clip(0.0, self.program.lower, self.program.upper)
        unlisted = () if variation.approach else self.decisions.values()
        listed = {self.decisions[name]: value for name, value in variation.locked.items() if name in self.decisions}
        return {column: float(resting[column]) for column in unlisted} | listed

    def _obstacle(self, variation: Variation, monitor: Monitor) -> str:
        """Why the variation cannot be made, whatever the future. The data may have changed since it was set."""
        program = self.program
        if variation.approach and variation.approach in self.start.unavailable:
            return self.start.unavailable[variation.approach]
        if variation.budget is not None and not self.start.searches_set:
            return "It is made for a budget, and there is no longer a set. Remove it."
        for name, value in variation.locked.items():
            if (at := self.decisions.get(name)) is None:
                if value:
                    return f"It sets {name}, which is not one of today’s decisions. Change or remove the plan."
            elif fault := Choice(Timing(name=name), program.lower[at], program.upper[at], program.integer[at]).fault(
                value
            ):
                return " ".join(fault)
        if not (locked := self._locked(variation)):
            return ""
        columns = as_columns(locked, program.width)
        alone, monitor = self._commitments_alone.within(columns, columns), monitor.telling(None)
        if solve_future(alone, self.forecast.values[0], {}, Accuracy(1.0), Monitor()).status is Status.INFEASIBLE:
            return explain_broken_rules(alone, self.forecast, monitor)
        return ""

    def fixed(self, plan: Plan) -> Fixed:
        return {self.decisions[name]: value for name, value in plan.decisions.items()}

    def _unavailable(self) -> dict[Approach, str]:
        futures = self.problem.futures
        reasons = {}
        if futures.tree is None and len(self.scenarios) == 1:
            reasons[Approach.STOCHASTIC] = "There is nothing to draw futures from. Add Scenarios, a Tree or Ranges."
        if futures.is_certain:
            reasons[Approach.ROBUST] = "There is nothing to guard against. Add Ranges, Scenarios or a Tree."
        elif futures.uncertainty_set:
            try:
                check_robust(self.two_stage, futures.uncertainty_set)
            except UnsupportedError as error:
                reasons[Approach.ROBUST] = str(error)
        return reasons


def _check_method(method: str, approach: Approach, *, has_set: bool) -> None:
    if method not in METHODS:
        raise refusal(f"There is no method called {method}.", f"Choose {listing(METHODS, 'or', most=30)}.")
    if method in SAMPLING_METHODS and approach is not Approach.STOCHASTIC:
        raise refusal(f"The method {method} makes only the stochastic plan.", "Choose auto.")
    if method != "auto" and (method in ROBUST_METHODS) != has_set:
        needs = "an uncertainty set" if method in ROBUST_METHODS else "futures that can be listed"
        message = f"The method {method} needs {needs}, and this {approach} plan is not made for that."
        raise refusal(message, f"Choose {'ccg' if has_set else 'whole-tree'} or auto.")
