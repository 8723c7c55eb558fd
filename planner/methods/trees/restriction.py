"""The stochastic problem with part of another plan imposed on it, which is what the measures of a plan solve."""

from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from planner.methods.trees.extensive_form import build_extensive_form
from planner.methods.trees.risk import EXPECTATION
from planner.methods.trees.whole_tree import solve_form
from planner.program.monitor import Monitor
from planner.program.staged import StagedProgram
from planner.solvers.highs import Accuracy, Solution
from planner.study.arrays import Flags, Floats
from planner.uncertainty.tree import ScenarioTree

_AT_BOUND = 1e-6


class Keep(Enum):
    VALUES = auto()
    # What the plan leaves at its lower bound stays there.
    SKELETON = auto()
    # The plan may only be added to.
    AT_LEAST = auto()


@dataclass(frozen=True)
class Restriction:
    """Bounds on the columns, with NaN for none. There is a row for each path, or one row for all."""

    lower: Floats
    upper: Floats
    # It binds a column only where the root decides it.
    today_only: bool = False

    def __and__(self, other: "Restriction") -> "Restriction":
        return Restriction(np.fmax(self.lower, other.lower), np.fmin(self.upper, other.upper))

    def admits(self, columns: Floats) -> bool:
        """Whether these columns are known to obey it. NaN is unknown."""
        above, below = columns >= self.lower - _AT_BOUND, columns <= self.upper + _AT_BOUND
        return bool(((above | np.isnan(self.lower)) & (below | np.isnan(self.upper))).all())

    def on(self, path: int) -> "Restriction":
        return self if len(self.lower) == 1 else replace(self, lower=self.lower[[path]], upper=self.upper[[path]])


def at_lower_bound(program: StagedProgram, columns: Floats) -> Flags:
    return columns <= program.lower + _AT_BOUND


def keeping(
    program: StagedProgram, keep: Keep, columns: Floats, where: Flags, *, today_only: bool = False
) -> Restriction:
    kept = np.atleast_2d(np.where(where, columns, np.nan))
    nothing = np.full_like(kept, np.nan)
    if keep is Keep.SKELETON:
        return Restriction(nothing, np.where(at_lower_bound(program, kept), program.lower, np.nan), today_only)
    return Restriction(kept, kept if keep is Keep.VALUES else nothing, today_only)


def stages_of(program: StagedProgram, tree: ScenarioTree) -> Floats:
    """The stage at which each named decision is made, from 1, by path or in one row for all.

    It is infinite for the other columns, and for what is decided once everything is known.
    """
    depth = tree.known_depth
    depth = depth[:1] if (depth == depth[0]).all() else depth
    known = depth[:, program.period]
    is_last = (known == depth[:, -1:]) & (known > 0)
    stages = np.where(program.committed, np.maximum(known, 1), np.where(is_last, np.inf, known + 1))
    return np.where(np.isin(np.arange(program.width), list(program.layout.named)), stages, np.inf)


def solve_restricted(
    program: StagedProgram, tree: ScenarioTree, restriction: Restriction, accuracy: Accuracy, monitor: Monitor
) -> Solution:
    form = build_extensive_form(program, tree, EXPECTATION, {})
    lower, upper = form.linear.lower.copy(), form.linear.upper.copy()
    binds = (form.positions == form.root_positions) | (not restriction.today_only)
    np.fmax.at(lower, form.positions, np.where(binds, restriction.lower, np.nan))
    np.fmin.at(upper, form.positions, np.where(binds, restriction.upper, np.nan))
    return solve_form(replace(form, linear=replace(form.linear, lower=lower, upper=upper)), accuracy, monitor)
