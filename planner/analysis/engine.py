"""Makes and evaluates the plans of one problem."""

import math
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from planner.analysis.infeasibility import explain_infeasibility
from planner.analysis.options import METHODS, Approach, Options, worker_count
from planner.analysis.problem import Problem
from planner.analysis.results import Entry, Outcomes, Plan, Progress, Results
from planner.analysis.stories import describe_future
from planner.methods.evaluation import evaluate
from planner.methods.extensive import Fixed, decided_at_root
from planner.methods.risk import EXPECTATION, MeanAndTail, WorstPath
from planner.methods.robust.ccg import RobustSolution, solve_by_ccg
from planner.methods.robust.moves import moves_of
from planner.methods.robust.recourse import check_supported
from planner.methods.whole_tree import solve_future, solve_whole_tree
from planner.program.compilation import compile_program
from planner.program.highs import Accuracy, Solution
from planner.program.monitor import Bounds, Monitor, Threads
from planner.program.single_future import SingleFuture
from planner.program.staged import StagedProgram
from planner.program.status import Status, UnsupportedError, is_closed
from planner.program.worst_case import WorstCase
from planner.study.findings import did_you_mean, refusal
from planner.study.records import Names
from planner.study.wording import listing
from planner.uncertainty.sampling import sample_ranges
from planner.uncertainty.tree import ScenarioTree, fan, single_future


def compile_problem(problem: Problem) -> StagedProgram:
    future = SingleFuture(problem.futures.space, problem.futures.indices)
    problem.data.formulate(future)
    return compile_program(future)


class Engine:
    def __init__(self, problem: Problem, options: Options) -> None:
        self.problem = problem
        self.program = program = compile_problem(problem)
        self.scenarios = _scenarios(problem, options.seed)
        self._accuracy = Accuracy(options.gap, seed=options.seed)
        self._executor = Threads(worker_count(options))
        self._forecast = _forecast(problem, options.forecast)

        at_root = decided_at_root(program, self.scenarios)
        self._decisions = {name: column for column, (name, _, _) in program.layout.named.items() if at_root[column]}
        if len(self._decisions) < sum(at_root[column] for column in program.layout.named):
            raise refusal("Two decisions would have the same name.", "Remove > and @ from the names of places.")
        self._spent_now = program.committed & at_root
        self._spent_now[list(self._decisions.values())] = True
        # Against the set, whatever is part of the plan is decided before any value is known.
        self._two_stage = replace(program, committed=program.committed | self._spent_now)
        self.start = Results(
            problem,
            options,
            self.scenarios,
            program.layout,
            self._decisions,
            program.width,
            is_profit="Revenue" in program.costs,
            unavailable=self._unavailable(),
        )

    def make_plan(
        self, approach: Approach, monitor: Monitor, tell: Callable[[Progress], None] | None, method: str = "auto"
    ) -> Entry:
        began = time.perf_counter()
        uncertainty = self.problem.futures.uncertainty_set if approach is Approach.ROBUST else None
        chosen = "ccg" if uncertainty else "whole-tree"
        _check_method(method, chosen, approach)

        def as_plan(solution: Solution, note: str) -> Plan:
            columns = solution.columns
            decisions = {} if columns is None else {name: float(columns[at]) for name, at in self._decisions.items()}
            seconds = time.perf_counter() - began
            return Plan(approach, solution.status, solution.objective, solution.bound, chosen, seconds, decisions, note)

        def tell_bounds(bounds: Bounds) -> None:
            found = Solution(Status.FEASIBLE, bounds.objective, bounds.bound, bounds.columns)
            plan = None if bounds.columns is None else as_plan(found, _STOPPED)
            assert tell is not None
            tell(Progress(approach, "Searching", bounds.objective, bounds.bound, plan))

        monitor = monitor.telling(tell_bounds if tell else None)
        if uncertainty:
            robust = solve_by_ccg(self._two_stage, uncertainty, {}, self._accuracy, monitor)
            plan = as_plan(robust.root, self._note(approach, robust.root, monitor, robust))
            # Unless the base values took some weight, the search has already evaluated its own plan.
            is_evaluated = plan.status.has_solution and uncertainty.worst_case_weight == 1
            return Entry(plan, exposure=self._exposure(robust, monitor) if is_evaluated else None)
        tree, risk = self.scenarios, MeanAndTail(self.start.risk_weight, self.start.risk_level)
        if approach is Approach.DETERMINISTIC:
            solution = solve_whole_tree(self._two_stage, self._forecast, EXPECTATION, {}, self._accuracy, monitor).root
        else:
            measure = WorstPath() if approach is Approach.ROBUST else risk
            solution = solve_whole_tree(self.program, tree, measure, {}, self._accuracy, monitor).root
        return Entry(as_plan(solution, self._note(approach, solution, monitor, None)))

    def outcomes(self, plan: Plan, monitor: Monitor) -> Outcomes | None:
        """None where the monitor stopped the evaluation."""
        program, tree = self.program, self.scenarios
        # Tighter than the search, so that a difference between plans is not an artefact of evaluation.
        accuracy = replace(self._accuracy, gap=self._accuracy.gap / 10)
        evaluation = evaluate(program, tree, self._fixed(plan), accuracy, monitor, self._executor)
        if evaluation is None:
            return None
        breakdown = {name: np.zeros(len(tree)) for name in program.costs}
        paid_now = np.zeros(len(tree))
        for path in np.flatnonzero(~evaluation.fails):
            symbols = program.symbols(tree.values[path])
            columns = np.append(evaluation.columns[[path]].toarray(), 1.0)
            for name, cost in program.costs.items():
                breakdown[name][path] = cost.at(symbols) @ columns
            paid_now[path] = (program.cost.at(symbols) * columns)[:-1] @ self._spent_now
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

    def exposure(self, plan: Plan, monitor: Monitor) -> WorstCase | None:
        """The plan's worst case in the set, with any remaining commitments made robustly."""
        uncertainty = self.problem.futures.uncertainty_set
        assert uncertainty is not None
        worst_only = replace(uncertainty, worst_case_weight=1.0)
        robust = solve_by_ccg(self._two_stage, worst_only, self._fixed(plan), self._accuracy, monitor)
        return self._exposure(robust, monitor)

    def _exposure(self, robust: RobustSolution, monitor: Monitor) -> WorstCase | None:
        worst, ceiling = robust.worst, robust.root.objective
        if worst is None:
            return None
        # Where the plan leaves commitments open, others might do better in the future that was found.
        floor = robust.root.bound if self.scenarios.is_multistage else max(robust.root.bound, worst.floor)
        if monitor.is_cancelled() and not worst.fails and not is_closed(ceiling, floor, self._accuracy.gap):
            return None
        return WorstCase(floor, ceiling, worst.values, worst.columns)

    def _cost_now(self, plan: Plan) -> float:
        """For a plan that fails in every scenario: its commitments alone, under the rules among themselves."""
        program, loose = self._two_stage, ~self._two_stage.row_committed
        alone = replace(
            program,
            row_lower=np.where(loose, -np.inf, program.row_lower),
            row_upper=np.where(loose, np.inf, program.row_upper),
            upper=np.where(program.committed, program.upper, program.lower),
        )
        values = self._forecast.values[0]
        columns = solve_future(alone, values, self._fixed(plan), self._accuracy, Monitor()).columns
        costs = program.cost.at(program.symbols(values))[:-1]
        return math.nan if columns is None else float((costs * columns) @ self._spent_now)

    def _fixed(self, plan: Plan) -> Fixed:
        return {self._decisions[name]: value for name, value in plan.decisions.items()}

    def _unavailable(self) -> dict[Approach, str]:
        futures = self.problem.futures
        reasons = {}
        if futures.tree is None and len(self.scenarios) == 1:
            reasons[Approach.STOCHASTIC] = "There is nothing to draw futures from. Add Scenarios, a Tree or Ranges."
        if futures.is_certain:
            reasons[Approach.ROBUST] = "There is nothing to guard against. Add Ranges, Scenarios or a Tree."
        elif futures.uncertainty_set:
            try:
                check_supported(self._two_stage, moves_of(futures.uncertainty_set))
            except UnsupportedError as error:
                reasons[Approach.ROBUST] = str(error)
        return reasons

    def _note(self, approach: Approach, solution: Solution, monitor: Monitor, robust: RobustSolution | None) -> str:
        if solution.status is Status.OPTIMAL:
            return ""
        if solution.status is Status.INFEASIBLE:
            return self._why_infeasible(approach, monitor, robust)
        if solution.status is Status.UNBOUNDED:
            return "The cost can fall without limit. Look for a negative cost with no capacity to limit it."
        if solution.status is Status.NO_SOLUTION:
            if monitor.is_cancelled():
                return "Stopped before any plan was found."
            return "No plan was found in the time allowed. Raise the time limit."
        if solution.objective == math.inf:
            return "It copes with every future that was tried, but that is not proven for the whole set."
        if monitor.should_stop():
            return _STOPPED
        if robust and (self.program.integer & ~self._two_stage.committed).any():
            return (
                "Later decisions come in whole units, so the worst case can only be bounded. "
                "The promise is a guarantee, and the true figure may be better."
            )
        return "The solver's rounding kept it from closing the gap."

    def _why_infeasible(self, approach: Approach, monitor: Monitor, robust: RobustSolution | None) -> str:
        program, tree = self.program, self.scenarios
        if robust:
            # The latest future is the one that tipped the balance.
            names = [f"the future in which {describe_future(self.problem, values)}" for values in robust.futures[::-1]]
            chances = np.full(len(names), 1 / len(names))
            program, tree = self._two_stage, fan(names, chances, np.array(robust.futures[::-1]), program.periods)
        elif approach is Approach.DETERMINISTIC:
            tree = replace(self._forecast, names=("",))
        return explain_infeasibility(self.problem, program, tree, monitor, self._executor)


_STOPPED = "Stopped early: this is the best plan found, and a better one may exist."


def _scenarios(problem: Problem, seed: int) -> ScenarioTree:
    futures = problem.futures
    if futures.tree is not None:
        return futures.tree
    if futures.uncertainty_set and futures.uncertainty_set.ranged.any():
        return sample_ranges(futures.uncertainty_set, futures.sample_size, seed, problem.periods)
    return single_future("Base values", futures.base, problem.periods)


def _forecast(problem: Problem, choice: str) -> ScenarioTree:
    tree = problem.futures.tree
    if choice in ("mean", "base"):
        values = tree.mean if tree is not None and choice == "mean" else problem.futures.base
        return single_future(choice, values, problem.periods)
    names = tree.names if tree is not None else ()
    path = Names(names, "scenario", "Scenarios").find(choice)
    if tree is None or path is None:
        remedy = f"{did_you_mean(choice, names)}Choose mean, base or the name of a scenario."
        raise refusal(f"There is no scenario called {choice} to plan for.", remedy)
    return single_future(choice, tree.values[path], problem.periods)


def _check_method(method: str, fitting: str, approach: Approach) -> None:
    if method not in METHODS:
        raise refusal(f"There is no method called {method}.", f"Choose {listing(METHODS, 'or')}.")
    if method not in ("auto", fitting):
        needs = "an uncertainty set" if method == "ccg" else "futures that can be listed"
        message = f"The method {method} needs {needs}, and this {approach} plan is not made for that."
        raise refusal(message, f"Choose {fitting} or auto.")
