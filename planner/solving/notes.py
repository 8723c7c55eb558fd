"""Why there is no plan, or why a plan is not proven to be the best."""

import math
from dataclasses import dataclass

import numpy as np

from planner.checking.descriptions import describe_future
from planner.checking.problem import Problem
from planner.methods.multistage.sddp import FEWEST_PATHS, Trained
from planner.methods.robust.ccg import RobustSolution
from planner.methods.sampling.growing import Sampled
from planner.methods.sampling.replications import SampledProblem
from planner.methods.trees.extensive_form import Fixed, with_fixed
from planner.methods.trees.service import highest_level
from planner.methods.trees.task import Task
from planner.program.certificate import Certificate
from planner.program.monitor import Monitor, StoppedError
from planner.program.staged import StagedProgram
from planner.program.status import SolverError, Status
from planner.solvers.highs import Solution
from planner.solving.engine import Engine
from planner.solving.extremes import describe_extremes
from planner.solving.infeasibility import explain_infeasibility
from planner.study.wording import counted, level_text, percent
from planner.uncertainty.tree import ScenarioTree, fan

_SECONDS_TO_EXPLAIN = 60.0
_NODE_BY_NODE = (
    "Whole numbers were chosen period by period. The bound allows fractions later, "
    "so the plan may be nearer the best than the gap says."
)
_BOUNDED_BY_LESS = {
    "narrowed-ccg": "only some of the outages",
    "ranked-ccg": "only some of the outages",
    "decision-boxes": "what similar plans’ sets have in common",
}
_GUARANTEE = "the worst case can only be bounded. The promise is a guarantee, and the true figure may be better."


def note_on_stopping(solution: Solution) -> str:
    if solution.objective == math.inf:
        return "Stopped early: this plan looked best, but it is not yet shown to cope with every future."
    return "Stopped early: this is the best plan found, and a better one may exist."


@dataclass(frozen=True)
class Notes:
    engine: Engine
    monitor: Monitor
    locked: Fixed

    @property
    def problem(self) -> Problem:
        return self.engine.problem

    def on_failure(self, error: SolverError) -> str:
        return f"{error} {self._numbers_at_fault() or 'Try another method or seed.'}"

    def _numbers_at_fault(self) -> str:
        """Only where the figures really are far apart."""
        engine = self.engine
        return describe_extremes(self.problem, engine.unscaled) if engine.magnitudes.is_delicate else ""

    def on_listed(self, program: StagedProgram, tree: ScenarioTree, solution: Solution, method: str = "") -> str:
        if solution.status is Status.INFEASIBLE:
            reason = explain_infeasibility(
                self.problem, with_fixed(program, self.locked), tree, self.monitor, self.engine.executor
            )
            return f"With these decisions locked: {reason}" if self.locked else reason
        if method == "tree-bounds" and solution.status is not Status.OPTIMAL and not self.monitor.should_stop():
            found = "leave this gap" if solution.status.has_solution else "gave no plan that suits every scenario"
            return f"The tree was bounded and not solved, and the bounds {found}. Reduce it, or choose whole-tree."
        is_left = (
            method in ("nested-benders", "sddp") and solution.status is Status.FEASIBLE and program.free_integers.any()
        )
        return _NODE_BY_NODE if is_left and not self.monitor.should_stop() else self._on_ending(solution)

    def on_service(self, task: Task, solution: Solution) -> str:
        """Only where the service level is what rules out every plan."""
        if not task.service or solution.status is not Status.INFEASIBLE:
            return ""
        wanted = f"No plan has no {self.problem.shortage} in {level_text(task.service)} of futures"
        wanted += " with these decisions locked" * bool(self.locked)
        try:
            highest = highest_level(task.program, task.tree, task.fixed, self.monitor.lasting(_SECONDS_TO_EXPLAIN))
        except StoppedError:
            return f"{wanted}, or none meets every requirement. Lower the Service level to see which."
        if highest is None or not task.program.shortage.any():
            return ""
        return f"{wanted}: the most is {level_text(highest)}. Lower the Service level, or add capacity."

    def on_sampled(self, sampling: SampledProblem, sampled: Sampled) -> str:
        if sampled.witness:
            return self.on_listed(sampling.program, sampled.witness, sampled.solution)
        if not sampled.steps:
            unchecked = f"Sampling ended before it could be checked on fresh futures.{self._more_time()}"
            return unchecked if sampled.solution.status.has_solution else self._on_ending(sampled.solution)
        return self._on_certificate(sampled.steps[-1].certificate, sampling.fewest_futures)

    def on_trained(self, trained: Trained, *, is_robust: bool) -> str:
        engine = self.engine
        if trained.solution.status is Status.INFEASIBLE:
            program, together = (
                with_fixed(engine.program, self.locked),
                "No plan copes with every future as it unfolds.",
            )
            reason = explain_infeasibility(
                self.problem, program, engine.scenarios, self.monitor, engine.executor, together
            )
            return f"With these decisions locked: {reason}" if self.locked else reason
        if not trained.solution.status.has_solution:
            return self._on_ending(trained.solution)
        if is_robust:
            return "Its promise is the worst of the futures that were tried, and a worse one may exist."
        if trained.certificate is None:
            return f"Sampling ended before it could be checked on fresh futures.{self._more_time()}"
        if (
            self.engine.program.free_integers.any()
            and self.engine.sampling_accuracy.gap < trained.certificate.gap < math.inf
        ):
            return _NODE_BY_NODE
        return self._on_certificate(trained.certificate, FEWEST_PATHS)

    def _on_certificate(self, certificate: Certificate, fewest_futures: float) -> str:
        wanted = self.engine.sampling_accuracy.gap
        if certificate.failures:
            return (
                "No sample was large enough to rule out failing. Put a price on shortage, or limit the distributions."
            )
        if certificate.gap > wanted:
            return f"Sampling ended before the gap was down to {percent(wanted)}.{self._more_time()}"
        is_thin = certificate.futures < fewest_futures
        return f"It was checked on only {counted(certificate.futures)} futures, which may miss rare ones." * is_thin

    def _more_time(self) -> str:
        if self.monitor.is_cancelled():
            return ""
        return " Set a time limit of some minutes." if self.monitor.deadline == math.inf else " Raise the time limit."

    def on_robust(self, program: StagedProgram, robust: RobustSolution, method: str) -> str:
        problem, solution, uncertainty = self.problem, robust.root, self.problem.futures.uncertainty_set
        assert uncertainty is not None
        if solution.status is Status.INFEASIBLE:
            # The latest future is the one that tipped the balance.
            stories = [describe_future(problem, values) for values in robust.futures[::-1]]
            if len(stories) > 1 and any(limit.decisions for limit in uncertainty.limits):
                # Each belongs to another plan's set, so solving for them together would explain nothing.
                remedy = problem.family.infeasibility_remedy
                return f"Every plan fails somewhere in its own set, the last one tried when {stories[0]}. {remedy}"
            names, chances = (
                [f"the future in which {story}" for story in stories],
                np.full(len(stories), 1 / len(stories)),
            )
            return self.on_listed(
                program, fan(names, chances, np.array(robust.futures[::-1]), program.periods), solution
            )
        if (
            not self.engine.ruled.is_exact
            and solution.status in (Status.FEASIBLE, Status.NO_SOLUTION)
            and not self.monitor.should_stop()
        ):
            rules = "Decisions between the first stage and the last follow linear rules in what is known by then"
            if solution.status is Status.NO_SOLUTION:
                return f"{rules}, and no such plan copes with the whole set. Another may. Use a Tree instead of Ranges."
            return f"{rules}. The promise is a guarantee, and a freer plan may do better."
        is_left = (
            solution.status is Status.FEASIBLE and solution.objective < math.inf and not self.monitor.should_stop()
        )
        if is_left and method in _BOUNDED_BY_LESS:
            return f"The bound comes from {_BOUNDED_BY_LESS[method]}, so the true gap may be smaller."
        if solution.status is Status.FEASIBLE and solution.objective == math.inf:
            why = "the search was stopped before that was" if self.monitor.should_stop() else "that is not"
            return f"It copes with every future that was tried, but {why} proven for the whole set."
        if solution.status is Status.FEASIBLE and not self.monitor.should_stop():
            if (program.integer & ~program.committed).any():
                return f"Later decisions come in whole units, so {_GUARANTEE}"
            if uncertainty.is_ellipsoid:
                return f"In this ellipsoid, {_GUARANTEE}"
            if any(problem.futures.space.value(at).quantity.is_cost for at in uncertainty.indices[uncertainty.ranged]):
                return f"With ranges on both costs and quantities, {_GUARANTEE}"
        return self._on_ending(solution)

    def _on_ending(self, solution: Solution) -> str:
        if solution.status is Status.OPTIMAL:
            return ""
        if solution.status is Status.UNBOUNDED:
            return "The cost can fall without limit. Look for a negative cost with no capacity to limit it."
        if solution.status is Status.NO_SOLUTION:
            if self.monitor.is_cancelled():
                return "Stopped before any plan was found."
            if self.monitor.should_stop():
                return "No plan was found in the time allowed. Raise the time limit."
            return f"The solver’s rounding kept it from finding a plan. {self._numbers_at_fault()}".rstrip()
        if self.monitor.should_stop():
            return note_on_stopping(solution)
        outcome = "showing that this plan copes" if solution.objective == math.inf else "closing the gap"
        return f"The solver’s rounding kept it from {outcome}. {self._numbers_at_fault()}".rstrip()
