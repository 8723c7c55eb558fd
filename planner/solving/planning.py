"""Makes one plan: chooses the method, runs it, and says what its answer is worth."""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from planner.methods.alternative_optima import best_alternative_optimum
from planner.methods.evaluation.fixed_plan import evaluation_of
from planner.methods.multistage.nested_benders import is_worth_sweeping
from planner.methods.safeguards.confirming import solve_carefully
from planner.methods.sampling.replications import REPLICATIONS, SampledProblem
from planner.methods.table import METHODS, Method, Needs, choose
from planner.methods.trees.extensive_form import Fixed, as_columns
from planner.methods.trees.risk import EXPECTATION, TailRisk
from planner.methods.trees.task import Task
from planner.methods.trees.whole_tree import solve_future
from planner.program.certificate import CONFIDENCE, Step, lower_limit
from planner.program.choices import Choice
from planner.program.monitor import Bounds, Monitor, StoppedError
from planner.program.status import SolverError, Status, UnsupportedError, is_closed
from planner.program.timing import Timing
from planner.solvers.highs import Accuracy, Solution
from planner.solving.engine import Engine
from planner.solving.infeasibility import explain_broken_rules
from planner.solving.notes import Notes, note_on_stopping
from planner.solving.options import Approach
from planner.solving.policies import Policies
from planner.solving.results import GIVEN, Entry, Outcomes, Plan, Progress
from planner.solving.scenarios import JUDGING, sampler_of, scenarios_of
from planner.solving.variations import PlanName, Variation
from planner.study.findings import refusal
from planner.study.wording import listing


def make_plan(
    engine: Engine,
    wanted: Approach | Variation,
    monitor: Monitor,
    tell: Callable[[Progress], None] | None = None,
    method: str = "auto",
    *,
    in_sample: bool = False,
) -> Entry:
    """With `in_sample`, a sample is taken for the whole truth, and the plan is made for the one it is judged on."""
    if isinstance(wanted, Variation) and (obstacle := _obstacle(engine, wanted, monitor)):
        return Entry(Plan(wanted.name, Status.INFEASIBLE, note=obstacle))
    try:
        return _Planning(engine, wanted, monitor, tell, method, in_sample).entry()
    except UnsupportedError as error:
        raise refusal(f"The method {method} cannot make this plan. {error}", "Choose auto.") from error
    except SolverError as error:
        name = wanted.name if isinstance(wanted, Variation) else wanted
        return Entry(Plan(name, Status.NO_SOLUTION, note=Notes(engine, monitor, {}).on_failure(error)))


class _Planning:
    def __init__(
        self,
        engine: Engine,
        wanted: Approach | Variation,
        monitor: Monitor,
        tell: Callable[[Progress], None] | None,
        method: str,
        in_sample: bool,
    ) -> None:
        self._engine, self._tell, self._began = engine, tell, time.perf_counter()
        self._variation = wanted if isinstance(wanted, Variation) else None
        self._name: PlanName = wanted.name if isinstance(wanted, Variation) else wanted
        self._approach = wanted.approach if isinstance(wanted, Variation) else wanted
        self._locked = _locked(engine, self._variation) if self._variation else {}
        self._risk, self._method, self._chosen, self._activity = engine.criterion(wanted), method, method, "Searching"
        self._service = engine.service(wanted)
        self._in_sample = in_sample
        self._monitor = monitor.with_listener(self._tell_bounds if tell else None)
        self._notes = Notes(engine, self._monitor, self._locked)
        # The bounds of a sample's own problem say nothing certain about the true one.
        self._is_from_sample = (
            engine.start.is_sampled and not in_sample and self._approach is not Approach.DETERMINISTIC
        )

    def entry(self) -> Entry:
        engine, approach = self._engine, self._approach
        if approach is None:
            decisions = engine.named(as_columns(self._locked, engine.program.width))
            return Entry(Plan(self._name, Status.FEASIBLE, method=GIVEN, decisions=decisions))
        has_set = approach is Approach.ROBUST and engine.problem.futures.uncertainty_set is not None
        _check_method(self._method, approach, has_set=has_set)
        if has_set:
            self._is_from_sample = False
            return self._against_set()
        is_deterministic = approach is Approach.DETERMINISTIC
        if engine.policies and not is_deterministic and self._method in ("auto", "sddp"):
            return Entry(self._by_policy(engine.policies))
        program = engine.two_stage if is_deterministic else engine.program
        tree = engine.forecast if is_deterministic else engine.scenarios if self._in_sample else engine.planned_for
        task = Task(program, tree, self._risk, self._locked, engine.accuracy, engine.executor, service=self._service)
        if approach is Approach.STOCHASTIC and not self._variation and (sampling := self._sampling(task)):
            return Entry(self._by_sampling(sampling))
        keep = partial(engine.keep_evaluation, self._risk) if tree is engine.scenarios else None
        solution = solve_carefully(self._choose(Needs.TREE, task), task, engine.magnitudes, self._monitor, keep=keep)
        if keep and is_worth_sweeping(task) and not self._locked and (operated := evaluation_of(solution)):
            keep(engine.fixed(self._plan(solution, "").decisions), operated)
        note = self._notes.on_service(task, solution) or self._notes.on_listed(
            engine.program, replace(tree, names=("",)) if is_deterministic else tree, solution, self._chosen
        )
        plan = self._plan(solution, note)
        return Entry(self._estimated(plan, task) if self._is_from_sample and plan.status.has_solution else plan)

    def _choose(self, needs: Needs, task: object) -> Method[Any, Any]:
        method = choose(self._method, needs, task)
        self._chosen = method.name
        return method

    def _against_set(self) -> Entry:
        engine, variation = self._engine, self._variation
        task = engine.robust_task(self._locked, variation.budget if variation else None)
        robust = engine.solve_against_set(self._choose(Needs.SET, task), task, self._monitor)
        plan = self._plan(robust.root, self._notes.on_robust(task.program, robust, self._chosen))
        # Unless the base values took some weight, the search has already evaluated its own plan.
        is_evaluated = (
            robust.worst and plan.status.has_solution and task.uncertainty.worst_case_weight == 1 and not variation
        )
        return Entry(plan, exposure=engine.worst_case_in(robust, self._monitor) if is_evaluated else None)

    def _by_policy(self, policies: Policies) -> Plan:
        self._chosen, self._activity, self._is_from_sample = "sddp", "Sampling", False
        trained, learnt = policies.solve(self._risk, self._locked, self._monitor)
        certificate = trained.certificate and trained.certificate.times(self._engine.scaling.money)
        plan = self._plan(
            trained.solution, self._notes.on_trained(trained, is_robust=self._approach is Approach.ROBUST)
        )
        steps = (Step(certificate.futures, certificate, 0.0),) if certificate else ()
        return replace(plan, _steps=steps, _learnt=learnt)

    def _sampling(self, task: Task) -> SampledProblem | None:
        """Unasked, only for distributions. Scenarios can be solved exactly, and ranges say nothing of likelihood."""
        engine, is_asked = self._engine, self._method != "auto" and METHODS[self._method].needs is Needs.SAMPLES
        futures, is_suited = engine.problem.futures, task.tree.is_fan and not (task.risk.weight or task.service)
        if is_asked and not is_suited:
            need = (
                "no Service level" if task.service else "no weight on bad cases" if task.risk.weight else "two stages"
            )
            raise UnsupportedError(f"It needs {need}.")
        if is_asked and not task.tree.probabilities.all():
            raise UnsupportedError(
                "It never draws a scenario with a probability of 0, and the plan must cope with that too."
            )
        if is_asked or (self._method == "auto" and is_suited and futures.tree is None and futures.law):
            return engine.sampling(sampler_of(engine.problem, engine.scenarios))
        return None

    def _by_sampling(self, sampling: SampledProblem) -> Plan:
        self._activity, self._is_from_sample = "Sampling", False
        sampled = self._choose(Needs.SAMPLES, sampling).run(sampling, self._monitor)
        self._chosen = sampled.method
        steps = tuple(
            replace(each, certificate=each.certificate.times(self._engine.scaling.money)) for each in sampled.steps
        )
        return replace(self._plan(sampled.solution, self._notes.on_sampled(sampling, sampled)), _steps=steps)

    def _estimated(self, plan: Plan, task: Task) -> Plan:
        """A sample's optimum flatters its plan, so the promise is what the plan comes to on other draws."""
        engine, monitor = self._engine, self._monitor.with_listener(None)
        outcomes = engine.outcomes(plan, monitor, self._risk, self._service)
        copes = outcomes is not None and not outcomes.fails.any() and outcomes.reaches(self._service)
        objective, bound = _by_criterion(outcomes, self._risk) if outcomes and copes else plan.objective, -math.inf

        def replicate(number: int) -> float:
            tree = scenarios_of(engine.problem, engine.unscaled, engine.accuracy.seed, JUDGING + 1 + number)
            own = replace(task, tree=tree)
            return solve_carefully(choose("auto", Needs.TREE, own), own, engine.magnitudes, monitor).bound

        if (
            engine.problem.futures.law
            and self._approach is Approach.STOCHASTIC
            and not (self._variation or self._service)
        ):
            # On average, a sample's optimum is below the true one, unless the sample also decides what is feasible.
            bound = lower_limit(np.array(engine.executor.map(replicate, range(REPLICATIONS)))) * engine.scaling.money
        note = "" if copes else "Its promise is that of the sample it was made for, and may not hold in other futures."
        seconds, note = time.perf_counter() - self._began, f"{plan.note} {note}".strip()
        return replace(plan, objective=objective, bound=min(bound, objective), seconds=seconds, note=note)

    def _plan(self, solution: Solution, note: str) -> Plan:
        solution = solution.times(self._engine.scaling.money)
        decisions = {} if solution.columns is None else self._engine.named(solution.columns)
        seconds = time.perf_counter() - self._began
        plan = Plan(
            self._name, solution.status, solution.objective, solution.bound, self._chosen, seconds, decisions, note
        )
        if plan.status.has_solution and (self._is_from_sample or self._activity == "Sampling"):
            bound = -math.inf if self._is_from_sample else plan.bound
            return replace(plan, status=Status.FEASIBLE, bound=bound, _confidence=CONFIDENCE)
        return plan

    def _tell_bounds(self, bounds: Bounds) -> None:
        found, money = (
            Solution(Status.FEASIBLE, bounds.objective, bounds.bound, bounds.columns),
            self._engine.scaling.money,
        )
        plan = None if bounds.columns is None else self._plan(found, note_on_stopping(found))
        assert self._tell is not None
        self._tell(Progress(self._name, self._activity, bounds.objective * money, bounds.bound * money, plan))


def with_fairest_tie(engine: Engine, plan: Plan, monitor: Monitor) -> Plan:
    """Of the plans that are best for the forecast, the best on average, or luck would flatter the stochastic plan."""
    if not plan.status.has_solution or len(engine.scenarios) == 1 or not plan.decisions or engine.policies:
        return plan
    task = Task(engine.program, engine.planned_for, EXPECTATION, {}, engine.accuracy, engine.executor)
    columns = as_columns(engine.fixed(plan.decisions), engine.program.width)
    with suppress(SolverError, StoppedError):
        found = best_alternative_optimum(
            task, engine.forecast.values[0], columns, plan.objective / engine.scaling.money, monitor
        )
        if found is not None and found.columns is not None:
            rival = replace(plan, decisions=engine.named(found.columns))
            old, new = (engine.outcomes(each, monitor) for each in (plan, rival))
            if old and new and new.expected_cost + engine.accuracy.gap * abs(new.expected_cost) < old.expected_cost:
                return rival
    return plan


def with_evaluated_promise(engine: Engine, entry: Entry, wanted: Approach | Variation) -> Entry:
    """A search that was cut short promised only what it had proven, and the evaluation may prove more."""
    plan, uncertainty = entry.plan, engine.problem.futures.uncertainty_set
    approach = wanted.approach if isinstance(wanted, Variation) else wanted
    if plan._learnt and approach is Approach.ROBUST and entry.outcomes:
        return replace(entry, plan=replace(plan, objective=max(plan.objective, entry.outcomes.worst_cost)))
    if plan.status is not Status.FEASIBLE or plan.confidence < 1 or approach in (None, Approach.DETERMINISTIC):
        return entry
    if approach is Approach.ROBUST and uncertainty:
        is_comparable = uncertainty.worst_case_weight == 1 and not (
            isinstance(wanted, Variation) and wanted.budget is not None
        )
        cost = entry.exposure.upper_bound if entry.exposure and is_comparable else math.inf
    else:
        outcomes = entry.outcomes if entry.outcomes and entry.outcomes.reaches(engine.service(wanted)) else None
        cost = _by_criterion(outcomes, engine.criterion(wanted)) if outcomes else math.inf
    if cost >= plan.objective:
        return entry
    is_proven, bound = is_closed(cost, plan.bound, engine.accuracy.gap), min(plan.bound, cost)
    note = note_on_stopping(Solution(Status.FEASIBLE, cost)) if plan.objective == math.inf else plan.note
    status, note = (Status.OPTIMAL, "") if is_proven else (Status.FEASIBLE, note)
    return replace(entry, plan=replace(plan, status=status, objective=cost, bound=bound, note=note))


def _by_criterion(outcomes: Outcomes, risk: TailRisk) -> float:
    if outcomes.fails.any():
        return math.inf
    tail = float(risk.tail_weights(outcomes.costs, outcomes.probabilities) @ outcomes.costs)
    return (1 - risk.weight) * outcomes.expected_cost + risk.weight * tail


def _locked(engine: Engine, variation: Variation) -> Fixed:
    resting = np.clip(0.0, engine.program.lower, engine.program.upper)
    unlisted = () if variation.approach else engine.decisions.values()
    listed = engine.fixed({name: value for name, value in variation.locked.items() if name in engine.decisions})
    return {**{column: float(resting[column]) for column in unlisted}, **listed}


def _obstacle(engine: Engine, variation: Variation, monitor: Monitor) -> str:
    """Why the variation cannot be made, whatever the future. The data may have changed since it was set."""
    program = engine.unscaled
    if variation.approach and variation.approach in engine.start.unavailable:
        return engine.start.unavailable[variation.approach]
    if variation.budget is not None and not engine.start.searches_set:
        return "It is made for a budget, and there is no longer a set. Remove it."
    for name, value in variation.locked.items():
        if (at := engine.decisions.get(name)) is None:
            if value:
                return f"It sets {name}, which is not one of today’s decisions. Change or remove the plan."
        elif fault := Choice(Timing(name=name), program.lower[at], program.upper[at], program.integer[at]).fault(value):
            return " ".join(fault)
    if not (locked := _locked(engine, variation)):
        return ""
    columns = as_columns(locked, program.width)
    alone = engine.commitments_alone.within(columns, columns)
    if solve_future(alone, engine.forecast.values[0], {}, Accuracy(1.0), Monitor()).status is Status.INFEASIBLE:
        return explain_broken_rules(engine.problem, alone, engine.forecast, monitor.with_listener(None))
    return ""


def _check_method(method: str, approach: Approach, *, has_set: bool) -> None:
    if method == "auto":
        return
    if method not in METHODS:
        raise refusal(
            f"There is no method called {method}.",
            f"Choose {listing(['auto', *METHODS], 'or', most=len(METHODS) + 1)}.",
        )
    needs = METHODS[method].needs
    if needs is Needs.SAMPLES and approach is not Approach.STOCHASTIC:
        raise refusal(f"The method {method} makes only the stochastic plan.", "Choose auto.")
    if (needs is Needs.SET) != has_set:
        message = f"The method {method} needs {needs.value}, and this {approach} plan is not made for that."
        raise refusal(message, f"Choose {'ccg' if has_set else 'whole-tree'} or auto.")
