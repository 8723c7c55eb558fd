"""Every method: its name, what it needs, and when `auto` takes it. A method raises its own UnsupportedError."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum
from functools import partial
from typing import Any, Generic, TypeVar

from planner.methods.chance_constrained import solve_chance_constrained
from planner.methods.decomposition.l_shaped import solve_integer_l_shaped, solve_l_shaped
from planner.methods.decomposition.stages import is_worth_decomposing
from planner.methods.disjunctive.binary import solve_by_disjunctions
from planner.methods.disjunctive.continuous import solve_by_splitting
from planner.methods.multistage.nested_benders import is_worth_sweeping, solve_nested_benders
from planner.methods.robust import solving as robust
from planner.methods.robust.decision_boxes import needs_boxes, solve_by_boxes
from planner.methods.robust.dependent_master import Variant
from planner.methods.robust.narrowing import solve_narrowed
from planner.methods.sampling.growing import solve_by_sampling
from planner.methods.sampling.stochastic_decomposition import obstacle_to_decomposition
from planner.methods.scenario_decomposition.dual import solve_by_dual_decomposition
from planner.methods.scenario_decomposition.tenders import has_few_tenders, solve_by_tenders
from planner.methods.tree_bounds.bounding import solve_by_bounds
from planner.methods.trees.lagrangian import is_large_location, solve_by_lagrangian
from planner.methods.trees.skeleton import solve_from_skeleton
from planner.methods.trees.task import Task
from planner.methods.trees.tightened_tree import solve_tightened_tree
from planner.methods.trees.whole_tree import solve_extensive_form
from planner.program.monitor import Monitor
from planner.program.status import SolverError, UnsupportedError
from planner.solvers.highs import Solution
from planner.uncertainty.tree import branches_once

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")
# In nonzeros of the extensive form. Beyond the second, one model needs gigabytes.
_SIZE_TO_TIGHTEN, _SIZE_TO_BOUND = 60_000, 20_000_000
# In one future. With fewer, the solver's own heuristics are as quick.
_INTEGERS_TO_ROUND = 200


class Needs(Enum):
    TREE = "futures that can be listed"
    SAMPLES = "futures that can be drawn"
    SET = "an uncertainty set"


@dataclass(frozen=True)
class Method(Generic[_Task, _Result]):
    name: str
    needs: Needs
    solve: Callable[[_Task, Monitor], _Result]
    # Of those with the right needs, `auto` takes the first that suits the task.
    suits: Callable[[_Task], bool] = lambda _: False
    # What `auto` runs under this name, where that differs.
    tuned: Callable[[_Task, Monitor], _Result] | None = None
    # What to try if `auto` chose this and it fails, or if its answer needs a second opinion.
    fallback: str = ""
    is_automatic: bool = False
    keeps_service: bool = False

    def run(self, task: _Task, monitor: Monitor) -> _Result:
        if isinstance(task, Task) and task.service and not self.keeps_service:
            raise UnsupportedError("It cannot keep to a Service level.")
        try:
            return ((self.is_automatic and self.tuned) or self.solve)(task, monitor)
        except (SolverError, UnsupportedError):
            if not (self.is_automatic and self.fallback):
                raise
            result: _Result = METHODS[self.fallback].solve(task, monitor)
            return result

    @property
    def second_opinion(self) -> "Method[_Task, _Result]":
        return METHODS[self.fallback] if self.fallback and self.is_automatic else self


def choose(name: str, needs: Needs, task: _Task) -> Method[_Task, Any]:
    if name != "auto":
        return METHODS[name]
    return replace(
        next(each for each in METHODS.values() if each.needs is needs and each.suits(task)), is_automatic=True
    )


def solve_automatically(task: Task, monitor: Monitor) -> Solution:
    solution: Solution = choose("auto", Needs.TREE, task).run(task, monitor)
    return solution


def _decomposes(task: Task, *, integer_recourse: bool) -> bool:
    return len(task.tree) > 1 and is_worth_decomposing(task, integer_recourse=integer_recourse)


def _is_too_large(task: Task) -> bool:
    return task.size >= _SIZE_TO_BOUND and not branches_once(task.tree) and not task.risk.weight


def _is_large_mip(task: Task) -> bool:
    whole = int(task.free_integers.sum())
    return whole > _INTEGERS_TO_ROUND or (whole > 0 and len(task.tree) > 1 and task.size >= _SIZE_TO_TIGHTEN)


# The extensive form can tell an unbounded problem from a badly scaled one, and a master cannot.
_on_a_tree = partial(Method, needs=Needs.TREE, fallback="whole-tree")
_by_sampling, _against_a_set = partial(Method, needs=Needs.SAMPLES), partial(Method, needs=Needs.SET)
_TABLE: tuple[Method[Any, Any], ...] = (
    _on_a_tree(
        "chance-constrained",
        solve=partial(solve_chance_constrained, solve=solve_automatically),
        suits=lambda task: bool(task.service),
        keeps_service=True,
    ),
    _on_a_tree("l-shaped", solve=solve_l_shaped, suits=partial(_decomposes, integer_recourse=False)),
    _on_a_tree("integer-l-shaped", solve=solve_integer_l_shaped, suits=partial(_decomposes, integer_recourse=True)),
    _on_a_tree("tenders", solve=solve_by_tenders, suits=has_few_tenders),
    _on_a_tree("nested-benders", solve=solve_nested_benders, suits=is_worth_sweeping),
    _on_a_tree("sddp", solve=partial(solve_nested_benders, samples=True)),
    _on_a_tree("tree-bounds", solve=solve_by_bounds, suits=_is_too_large),
    _on_a_tree("lagrangian", solve=solve_by_lagrangian, suits=is_large_location),
    _on_a_tree("tightened-tree", solve=solve_tightened_tree, suits=_is_large_mip),
    _on_a_tree("whole-tree", solve=solve_extensive_form, suits=lambda _: True, fallback="", keeps_service=True),
    _on_a_tree("skeleton", solve=partial(solve_from_skeleton, solve=solve_automatically)),
    _on_a_tree("dual-decomposition", solve=solve_by_dual_decomposition),
    _on_a_tree("d2", solve=partial(solve_by_disjunctions, branches=False)),
    _on_a_tree("d2-bac", solve=partial(solve_by_disjunctions, branches=True)),
    _on_a_tree("d2-cbac", solve=solve_by_splitting),
    # Only trying shows whether the recourse is complete, as stochastic decomposition needs.
    _by_sampling(
        "sd",
        solve=partial(solve_by_sampling, "sd"),
        suits=lambda task: not obstacle_to_decomposition(task),
        tuned=partial(solve_by_sampling, "sd", may_switch=True),
        fallback="saa",
    ),
    _by_sampling("saa", solve=partial(solve_by_sampling, "saa"), suits=lambda _: True),
    _by_sampling("sd-linear", solve=partial(solve_by_sampling, "sd-linear")),
    _against_a_set("decision-boxes", solve=solve_by_boxes, suits=needs_boxes),
    _against_a_set("branch-and-cut", solve=robust.solve_outages, suits=robust.is_assignment, fallback="ccg"),
    _against_a_set(
        "ccg", solve=robust.solve_ccg, suits=robust.can_be_fixed, tuned=partial(robust.solve_ccg, cuts=True)
    ),
    _against_a_set("parametric-ccg", solve=partial(robust.solve_dependent, Variant.PARAMETRIC), suits=lambda _: True),
    _against_a_set("benders-ccg", solve=partial(robust.solve_dependent, Variant.BENDERS)),
    _against_a_set("basis-ccg", solve=partial(robust.solve_dependent, Variant.BASIS)),
    _against_a_set("parametric-ccg-pareto", solve=partial(robust.solve_with_pareto_cuts, Variant.PARAMETRIC)),
    _against_a_set("benders-ccg-pareto", solve=partial(robust.solve_with_pareto_cuts, Variant.BENDERS)),
    _against_a_set("narrowed-ccg", solve=partial(solve_narrowed, is_ranked=False)),
    _against_a_set("ranked-ccg", solve=partial(solve_narrowed, is_ranked=True)),
)
METHODS = {method.name: method for method in _TABLE}
