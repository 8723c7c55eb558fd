"""One problem, compiled and scaled once, and what any plan comes to in it.

The programs here are in the scaled units, and so is all that methods give. Plans and outcomes are in the planner's.
"""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial

import numpy as np
from scipy import sparse

from planner.checking.problem import Problem
from planner.methods.evaluation.fixed_plan import Evaluation, evaluate
from planner.methods.evaluation.prices import prices_of
from planner.methods.evaluation.service import under_service
from planner.methods.robust.ccg import RobustSolution
from planner.methods.robust.decision_rules import Ruled, under_rules
from planner.methods.robust.solving import RobustTask, check_robust
from planner.methods.safeguards.confirming import solve_robustly_with_care, solve_sample
from planner.methods.safeguards.penalties import scaled
from planner.methods.sampling.replications import SampledProblem
from planner.methods.table import METHODS, Method
from planner.methods.trees.extensive_form import Fixed, decided_at_root
from planner.methods.trees.risk import EXPECTATION, MeanAndTail, TailRisk, WorstPath
from planner.methods.trees.task import Task
from planner.methods.trees.whole_tree import solve_future
from planner.program.monitor import UNHURRIED, Executor, Monitor, StoppedError, Threads
from planner.program.staged import StagedProgram
from planner.program.status import SolverError, Status, UnsupportedError, is_closed
from planner.program.worst_case import WorstCase
from planner.solvers.cluster import connect
from planner.solvers.highs import Accuracy
from planner.solving.options import Approach, Options, sampling_target, worker_count
from planner.solving.policies import Course, Policies, course_on_a_tree
from planner.solving.results import Outcomes, Plan, Results
from planner.solving.scenarios import PLANNING, forecast_of, paths_of, scenarios_of, unfolding_of
from planner.solving.variations import Variation
from planner.study.arrays import Floats, Ints, Sparse
from planner.study.findings import refusal
from planner.uncertainty.sampling import Sampler
from planner.uncertainty.sets import UncertaintySet
from planner.uncertainty.staging import has_stages
from planner.uncertainty.tree import ScenarioTree


class Engine:
    def __init__(self, problem: Problem, options: Options, monitor: Monitor = UNHURRIED) -> None:
        self.problem, futures = problem, problem.futures
        self.unscaled = program = problem.data.program(futures.indices, monitor)
        unfolding = unfolding_of(futures, program)
        # Every plan is judged on these.
        self.scenarios = (paths_of if unfolding else scenarios_of)(problem, program, options.seed)
        self.accuracy = Accuracy(options.gap, seed=options.seed)
        self.sampling_accuracy = replace(self.accuracy, gap=sampling_target(options))
        local = Threads(worker_count(options))
        self.executor: Executor = connect(options.scheduler, local) if options.scheduler else local
        if (
            options.forecast == "mean"
            and program.splits_a_whole(futures.mean)
            and not program.splits_a_whole(futures.base)
        ):
            # Such a mean is no possible future. The plan's heading says what it is made for instead.
            options = replace(options, forecast="base")
        self.forecast = forecast_of(problem, options.forecast)

        extremes = futures.uncertainty_set.extremes if futures.uncertainty_set else ()
        others = self.scenarios if unfolding else self.planned_for
        reached = np.vstack([futures.base, self.scenarios.values, others.values, *extremes])
        ends = reached.min(axis=0), self.forecast.values[0], reached.max(axis=0)
        [(self.scaling, self.magnitudes)] = Threads(1).map(lambda each: scaled(each, *ends), [program])
        self.program = program = self.scaling.applied_to(program)

        self.policies = (
            Policies(program, self.magnitudes, unfolding, self.sampling_accuracy, self.executor) if unfolding else None
        )
        self._courses: dict[object, Course] = {}

        at_root = decided_at_root(program, self.scenarios)
        self.decisions = {name: column for column, (name, _, _) in program.layout.named.items() if at_root[column]}
        if len(self.decisions) < sum(at_root[column] for column in program.layout.named):
            raise refusal("Two decisions would have the same name.", "Remove > and @ from the names of places.")
        self._spent_now = program.committed & at_root
        self._spent_now[list(self.decisions.values())] = True
        # Against the set, whatever is part of the plan is decided before any value is known.
        self.two_stage = replace(program, committed=program.committed | self._spent_now)
        self._evaluated: dict[object, Outcomes] = {}
        self._audited: dict[object, Evaluation] = {}
        self.start = Results(
            problem,
            options,
            self.scenarios,
            program.layout,
            self.decisions,
            program.width,
            is_profit=any(kind.startswith(("Revenue", "Profit")) for kind in program.costs),
            unavailable=self._unavailable(),
            has_policies=bool(unfolding),
        )

    @cached_property
    def planned_for(self) -> ScenarioTree:
        """The scenarios, or where those are a sample, another."""
        return scenarios_of(self.problem, self.unscaled, self.accuracy.seed, PLANNING)

    def course(self, plan: Plan, risk: TailRisk, monitor: Monitor) -> Course:
        """How the plan goes on. On futures too many to list, the deterministic planner plans again in each period."""
        today, policies = self.fixed(plan.decisions), self.policies
        replans = bool(policies) and plan.approach is Approach.DETERMINISTIC
        if (key := (frozenset(today.items()), replans or risk)) in self._courses:
            return self._courses[key]
        if policies is None:
            course = course_on_a_tree(self.task_of(plan, risk), self.magnitudes, monitor)
        elif replans:
            course = policies.replanning(today, self.forecast.values[0], is_mean=self.start.options.forecast == "mean")
        else:
            course = policies.following(today, risk, plan._learnt, monitor)
        return self._courses.setdefault(key, course)

    def task_of(self, plan: Plan, risk: TailRisk) -> Task:
        """Of the plan's later decisions."""
        return Task(self.program, self.scenarios, risk, self.fixed(plan.decisions), self.accuracy, self.executor)

    def fixed(self, decisions: Mapping[str, float]) -> Fixed:
        return {
            (at := self.decisions[name]): value / float(self.scaling.columns[at]) for name, value in decisions.items()
        }

    def named(self, columns: Floats) -> dict[str, float]:
        """Those of today's decisions that are not NaN."""
        amounts = self.amounts(columns)
        return {name: float(amounts[at]) for name, at in self.decisions.items() if not math.isnan(amounts[at])}

    def amounts(self, columns: Floats) -> Floats:
        """In the planner's units, without any columns that a method added."""
        amounts: Floats = columns[: self.program.width] * self.scaling.columns
        return amounts

    @property
    def fine_accuracy(self) -> Accuracy:
        """For evaluating. Tighter than the search, so that a difference between plans is not an artefact of it."""
        return replace(self.accuracy, gap=self.accuracy.gap / 10)

    def criterion(self, wanted: Approach | Variation) -> TailRisk:
        """What a plan's later decisions are made for, so that it keeps its promise."""
        approach = wanted.approach if isinstance(wanted, Variation) else wanted
        if approach is not Approach.STOCHASTIC:
            return WorstPath() if approach is Approach.ROBUST else EXPECTATION
        own = wanted.risk_weight if isinstance(wanted, Variation) else None
        return MeanAndTail(self.start.risk_weight if own is None else own, self.start.risk_level)

    def service(self, wanted: Approach | Variation) -> float:
        """The level that a plan is made for."""
        if (wanted.approach if isinstance(wanted, Variation) else wanted) is not Approach.STOCHASTIC:
            return 0.0
        own = wanted.service_level if isinstance(wanted, Variation) else None
        return self.start.service_level if own is None else own

    def judged(self, plan: Plan, monitor: Monitor, wanted: Approach | Variation) -> Outcomes | None:
        """As the comparison shows it: by its own criterion, and at the study's service level or its own if higher."""
        return self.outcomes(plan, monitor, self.criterion(wanted), max(self.start.service_level, self.service(wanted)))

    def widened(self, indices: Ints) -> "Engine":
        """An engine for evaluating plans in futures where these values vary too."""
        futures = self.problem.futures
        if np.isin(indices, futures.indices).all():
            return self
        indices = np.union1d(futures.indices, indices)
        if self.policies:
            wider = replace(futures, indices=indices, uncertainty_set=None)
            return Engine(replace(self.problem, futures=wider), self.start.options)
        values = np.tile(futures.space.base[indices], (len(self.scenarios), 1))
        values[:, np.searchsorted(indices, futures.indices)] = self.scenarios.values
        wider = replace(futures, indices=indices, tree=replace(self.scenarios, values=values), uncertainty_set=None)
        return Engine(replace(self.problem, futures=wider), self.start.options)

    def keep_evaluation(self, risk: TailRisk, plan: Fixed, evaluation: Evaluation) -> None:
        """One that was made on the scenarios."""
        self._audited[frozenset(plan.items()), self._deciding(risk)] = evaluation

    def _deciding(self, risk: TailRisk) -> TailRisk | None:
        """The criterion, where it makes a difference. In a fan, each scenario's best operation is best by all."""
        is_tied = not self.scenarios.is_fan or self.program.layout.has_unnamed_choices
        return risk if risk.weight and is_tied else None

    def _evaluation(self, plan: Plan, monitor: Monitor, risk: TailRisk, service: float) -> Evaluation | None:
        tree, fixed = self.scenarios, self.fixed(plan.decisions)
        if self.policies:
            with suppress(StoppedError):
                return self.course(plan, risk, monitor).evaluate(tree.values, monitor, self.executor)
            return None
        found = self._audited.pop((frozenset(fixed.items()), self._deciding(risk)), None) or evaluate(
            self.program, tree, fixed, self.fine_accuracy, monitor, self.executor, risk
        )
        task = Task(self.program, tree, risk, fixed, self.fine_accuracy, self.executor, service=service)
        return found and under_service(task, found, monitor)

    def outcomes(
        self, plan: Plan, monitor: Monitor, risk: TailRisk = EXPECTATION, service: float = 0.0
    ) -> Outcomes | None:
        """None where the monitor stopped the evaluation."""
        program, tree = self.unscaled, self.scenarios
        key = (
            tuple(plan.decisions.items()),
            risk if risk.weight and service else self._deciding(risk),
            service,
            bool(self.policies) and plan.approach is Approach.DETERMINISTIC,
        )
        if key in self._evaluated:
            return self._evaluated[key]
        if (found := self._evaluation(plan, monitor, risk, service)) is None:
            return None
        amounts = found.columns @ sparse.diags_array(self.scaling.columns, format="csr")
        breakdown, paid_now = ({name: np.zeros(len(tree)) for name in program.costs} for _ in range(2))
        for path in np.flatnonzero(~found.fails):
            symbols, columns = program.symbols(tree.values[path]), amounts[[path]].toarray()[0]
            for name, cost in program.costs.items():
                prices = cost.at(symbols)
                breakdown[name][path] = prices[:-1] @ columns + prices[-1]
                paid_now[name][path] = (prices[:-1] * columns) @ self._spent_now
        weights = np.where(found.fails, 0, tree.probabilities)
        now = {name: float(weights @ each / (weights.sum() or 1)) for name, each in paid_now.items()}
        self._evaluated[key] = Outcomes(
            tree.probabilities,
            costs=np.where(found.fails, np.inf, np.sum(list(breakdown.values()), axis=0)),
            breakdown=breakdown,
            shortage=amounts @ program.shortage,
            cost_now=sum(now.values()) if weights.any() else self._cost_now(plan),
            slack=found.slack * self.scaling.money,
            columns=amounts,
            now_by_kind=now,
        )
        return self._evaluated[key]

    def prices(self, tree: ScenarioTree, amounts: Sparse, monitor: Monitor) -> Floats | None:
        """Of a family that shows marginal costs, from the columns on each path. None if stopped, or if it has none."""
        if (prices := self.unscaled.prices) is None:
            return None
        columns = amounts @ sparse.diags_array(1 / self.scaling.columns, format="csr")
        try:
            found = prices_of(self.program, prices @ sparse.diags_array(1 / self.scaling.rows), tree, columns, monitor)
        except (StoppedError, SolverError):
            return None
        return found * self.scaling.money

    def with_prices(self, outcomes: Outcomes, monitor: Monitor) -> Outcomes:
        paths = np.flatnonzero(~outcomes.fails)
        if (
            self.policies
            or not len(paths)
            or (found := self.prices(self.scenarios.subtree(paths), outcomes.columns[paths], monitor)) is None
        ):
            return outcomes
        prices = np.full((len(outcomes.fails), found.shape[1]), np.nan)
        prices[paths] = found
        return replace(outcomes, prices=prices)

    def sampling(self, sampler: Sampler) -> SampledProblem:
        solve = partial(solve_sample, self.magnitudes)
        return SampledProblem(self.program, sampler, self.sampling_accuracy, self.executor, solve)

    def robust_task(self, locked: Fixed, budget: float | None = None) -> RobustTask:
        uncertainty = self._uncertainty if budget is None else self._uncertainty.with_budget(budget)
        return RobustTask(self.ruled.program, uncertainty, locked, self.accuracy, self.executor)

    def solve_against_set(
        self, method: Method[RobustTask, RobustSolution], task: RobustTask, monitor: Monitor
    ) -> RobustSolution:
        """Where rules stand in for later stages, the bound comes from letting those stages see everything."""
        found = solve_robustly_with_care(
            method,
            task,
            self.magnitudes.widened(task.program.width),
            monitor.with_listener(None) if not self.ruled.is_exact else monitor,
        )
        if self.ruled.is_exact or found.root.status is Status.UNBOUNDED:
            return found
        seeing = solve_robustly_with_care(
            method, replace(task, program=self.two_stage), self.magnitudes, monitor.with_listener(None)
        )
        root, bound = found.root, min(seeing.root.bound, found.root.objective)
        if seeing.root.status is Status.INFEASIBLE or root.columns is None:
            is_refuted = seeing.root.status is Status.INFEASIBLE
            return seeing if is_refuted else RobustSolution(replace(root, status=Status.NO_SOLUTION, bound=bound))
        status = Status.OPTIMAL if is_closed(root.objective, bound, self.accuracy.gap) else Status.FEASIBLE
        return replace(found, root=replace(root, status=status, bound=bound))

    def exposure(self, plan: Plan, monitor: Monitor, budget: float | None = None) -> WorstCase | None:
        """The plan's worst case in the set, with any remaining commitments made robustly."""
        task = self.robust_task(self.fixed(plan.decisions), budget)
        task = replace(task, uncertainty=replace(task.uncertainty, worst_case_weight=1.0))
        return self.worst_case_in(self.solve_against_set(METHODS["ccg"], task, monitor), monitor)

    def worst_case_in(self, robust: RobustSolution, monitor: Monitor) -> WorstCase | None:
        worst, root = robust.worst, robust.root
        if worst is None:
            is_unproven = root.status is not Status.UNBOUNDED and root.bound > -math.inf and not monitor.should_stop()
            unknown = WorstCase(root.bound * self.scaling.money, math.inf, self.problem.futures.base, None)
            return unknown if is_unproven else None
        # Where the plan leaves commitments open, others might do better in the future that was found.
        floor = root.bound if self.scenarios.is_multistage or self._has_stages else max(root.bound, worst.lower_bound)
        if monitor.is_cancelled() and not worst.fails and not is_closed(root.objective, floor, self.accuracy.gap):
            return None
        columns = None if worst.columns is None else self.amounts(worst.columns)
        return WorstCase(floor, root.objective, worst.values, columns).times(self.scaling.money)

    @cached_property
    def ruled(self) -> Ruled:
        """The two stages that the set is searched in."""
        return under_rules(self.two_stage, self._uncertainty) if self._has_stages else Ruled(self.two_stage, True)

    @property
    def commitments_alone(self) -> StagedProgram:
        return self.two_stage.commitments_alone(self.two_stage.committed)

    @property
    def _has_stages(self) -> bool:
        return has_stages(self.problem.futures.space)

    @cached_property
    def _uncertainty(self) -> UncertaintySet:
        """With its limits on the scaled decisions."""
        uncertainty = self.problem.futures.uncertainty_set
        assert uncertainty is not None
        units = {name: float(self.scaling.columns[at]) for at, (name, _, _) in self.program.layout.named.items()}
        return replace(uncertainty, limits=tuple(limit.in_units(units) for limit in uncertainty.limits))

    def _cost_now(self, plan: Plan) -> float:
        """For a plan that fails in every scenario: its commitments alone, under the rules among themselves."""
        program, values = self.commitments_alone, self.forecast.values[0]
        columns = solve_future(program, values, self.fixed(plan.decisions), self.accuracy, Monitor()).columns
        costs = program.cost.at(program.symbols(values))[:-1] * self.scaling.money
        return math.nan if columns is None else float((costs * columns) @ self._spent_now)

    def _unavailable(self) -> dict[Approach, str]:
        futures = self.problem.futures
        reasons = {}
        if futures.tree is None and len(self.scenarios) == 1:
            reasons[Approach.STOCHASTIC] = "There is nothing to draw futures from. Add Scenarios, a Tree or Ranges."
        if futures.is_certain:
            reasons[Approach.ROBUST] = "There is nothing to guard against. Add Ranges, Scenarios or a Tree."
        elif futures.uncertainty_set:
            try:
                check_robust(self.ruled.program, self._uncertainty)
            except UnsupportedError as error:
                reasons[Approach.ROBUST] = str(error)
        return reasons
