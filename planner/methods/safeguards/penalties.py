"""The unit of money, and penalties that dwarf every other cost.

A cost of 1e9 beside 0.001 ruins any row that holds costs: CVaR's, a worst path's, a Benders cut, a dual constraint.
Lowering a penalty gives a relaxation, so its bound is valid, and it is exact if the plan then pays no penalty. So
penalties are capped near the size of the total, and the cap is raised only when a plan turns out to pay it.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from planner.methods.trees.whole_tree import solve_future
from planner.program.monitor import Monitor
from planner.program.scaling import Scaling, scaling_of, unit_for, with_costs_times
from planner.program.staged import StagedProgram
from planner.program.status import SolverError
from planner.solvers.highs import Accuracy
from planner.study.arrays import Flags, Floats

# A column may cost this many times the total, at its usual size, before it is capped.
_CAP = 1e3
# Beyond this spread among the columns' costs, the total is worth an LP to find.
_SPREAD = 1e5
_STEEP, _NEGLIGIBLE = 1e4, 1e-10
# Beyond this, that LP takes each period by itself.
_NONZEROS_TO_SPLIT = 500_000
_DEAREST = 2.0**23
_SMALLEST_TOTAL, _LARGEST_TOTAL = 2.0**4, 2.0**23


@dataclass(frozen=True)
class Magnitudes:
    """Of a scaled program."""

    # What each column costs at most, by the unit and at its usual size, and whether that is a cost in every future.
    unit_costs: Floats
    weights: Floats
    is_penalty: Flags
    # About how much a plan spends.
    total: float
    # The planner's numbers were far apart, or far from 1, so answers deserve a harder look.
    is_delicate: bool

    def widened(self, width: int) -> "Magnitudes":
        """For a program with further columns that cost nothing."""
        more = (0, width - len(self.weights))
        unit_costs, weights = np.pad(self.unit_costs, more), np.pad(self.weights, more)
        return replace(self, unit_costs=unit_costs, weights=weights, is_penalty=np.pad(self.is_penalty, more))


@dataclass(frozen=True)
class Rung:
    """The program with its penalties capped at one level, and its costs in a unit that suits that level."""

    program: StagedProgram
    money: float
    capped: Flags
    # A penalty is paid, or costs far more than the total, so the solver's proof may be false.
    is_doubtful: bool

    @property
    def forbidding(self) -> StagedProgram:
        """The restriction in which no capped penalty may be paid at all."""
        return replace(self.program, upper=np.where(self.capped, 0.0, self.program.upper))


def scaled(program: StagedProgram, low: Floats, typical: Floats, high: Floats) -> tuple[Scaling, Magnitudes]:
    """For values between low and high."""
    scaling, sizes = scaling_of(program, low, high)
    program = scaling.applied_to(program)
    ends = [np.nan_to_num(program.symbols(each), posinf=0.0) for each in (low, high)]
    constant, slopes = program.cost.constant, program.cost.slopes
    least, most = (
        (constant + slopes.maximum(0) @ one + slopes.minimum(0) @ other)[:-1] for one, other in (ends, ends[::-1])
    )
    unit_costs = np.maximum(np.abs(least), np.abs(most)) * (program.lower < program.upper)
    weights = unit_costs * sizes
    charged = weights[weights > 0] if weights.any() else np.full(1, _SMALLEST_TOTAL)
    total, is_spread = (
        10 * float(np.median(charged)),
        bool(charged.max() > _SPREAD * np.quantile(charged, 0.1, method="lower")),
    )
    if is_spread:
        total = _spent_in(program, typical, float(np.quantile(charged, 0.1, method="lower")))
    is_penalty = (program.lower == 0) & (least >= 0)
    money = money_unit(total)
    is_delicate = scaling.changes_amounts or bool(is_spread and charged.max() > _CAP * total)
    return replace(scaling, money=money), Magnitudes(
        unit_costs / money, weights / money, is_penalty, total / money, is_delicate
    )


def money_unit(total: float) -> float:
    return float(unit_for(np.array([total]), _SMALLEST_TOTAL, _LARGEST_TOTAL)[0])


class Ladder:
    """Ever higher caps. The last rung has none."""

    def __init__(self, program: StagedProgram, magnitudes: Magnitudes) -> None:
        self._program, self._magnitudes = program, magnitudes
        self._total = self._level = magnitudes.total

    def learn(self, total: float) -> None:
        """The optimum is known to be about this large, at least."""
        if np.isfinite(total):
            self._total = max(self._total, abs(total))

    def __iter__(self) -> Iterator[Rung]:
        weights, may_ease = self._magnitudes.weights, self._magnitudes.is_penalty & self._magnitudes.is_delicate
        while True:
            cap = _CAP * max(self._level, self._total)
            capped = may_ease & (weights > 3 * cap)
            factors = np.where(capped, cap / np.where(capped, weights, 1), 1.0)
            # Leaving out a cost is a relaxation too, and one this small only misleads the solver.
            factors[may_ease & (weights < _NEGLIGIBLE * self._total)] = 0
            # In a row of costs, the solver loses the coefficient of 1 on the total beside any much larger.
            dearest = float((self._magnitudes.unit_costs * factors).max(initial=0.0))
            money = money_unit(self._total)
            money *= float(unit_for(np.array([dearest / money]), 1e-300, _DEAREST)[0])
            is_steep = bool((weights * factors).max(initial=0.0) > _STEEP * self._magnitudes.total)
            program = with_costs_times(self._program, np.append(factors, 1.0) / money)
            yield Rung(program, money, capped, is_steep and self._magnitudes.is_delicate)
            if not capped.any():
                return
            self._level = cap / 10


def _spent_in(program: StagedProgram, values: Floats, otherwise: float) -> float:
    """By the LP relaxation of one future, with revenue counted as spending."""
    money = money_unit(otherwise)
    if len(program.entry_columns) > _NONZEROS_TO_SPLIT:
        is_earlier = program.period[program.entry_columns] < program.row_period[program.entry_rows]
        program = program.without_rows(program.row_sums @ is_earlier > 0)
    try:
        relaxed = with_costs_times(program.relaxed(), np.full(program.width + 1, 1 / money))
        columns = solve_future(relaxed, values, {}, Accuracy(0.0), Monitor().lasting(10)).columns
    except SolverError:
        return otherwise
    spent = 0.0 if columns is None else float(np.abs(program.cost.at(program.symbols(values))[:-1]) @ np.abs(columns))
    return spent or otherwise
