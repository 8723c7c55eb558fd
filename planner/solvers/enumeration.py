"""Small integer programs solved by listing what stays within a budget of reduced cost.

Any solution costs the LP's optimum, plus the reduced costs of its departures, plus the prices of its rows' slack.
All three are never negative, so few solutions lie within a small budget, and arrays try them faster than a
solver can start. This suits choices under a few capacities. For anything else it gives up at once.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.program.linear import LinearProgram
from planner.program.status import Status
from planner.solvers.highs import Solution
from planner.study.arrays import Floats, Ints

_MOST_ROWS, _MOST_ENTRIES = 40, 400_000
# How many partial solutions to carry. The next is tried if one that was dropped might have been better.
_WIDTHS = (300, 3_000)
_FIRST_DEPARTURES, _GROWTH = 10, 2.0
_TOLERANCE = 1e-7


@dataclass(frozen=True)
class _Penalties:
    """What each row adds to the LP's optimum, as a function of its activity."""

    lower: Floats
    upper: Floats
    # For each unit below or above, paid to a continuous column. Infinite where there is none.
    below: Floats
    above: Floats
    duals: Floats

    @cached_property
    def target(self) -> Floats:
        """Where a row with a price adds nothing."""
        return np.where(self.duals > 0, self.lower, np.where(self.duals < 0, self.upper, 0))

    def of(self, rows: Ints) -> "_Penalties":
        return _Penalties(self.lower[rows], self.upper[rows], self.below[rows], self.above[rows], self.duals[rows])

    def least(self, low: Floats, high: Floats) -> Floats:
        """Summed over the rows, which run along the last axis, for activities anywhere between these."""
        short, over = np.maximum(self.lower - high - _TOLERANCE, 0), np.maximum(low - self.upper - _TOLERANCE, 0)
        total: Floats = short @ self.below + over @ self.above
        if len(separated := np.flatnonzero(self.duals)):
            best = self.target[separated]
            total += (np.minimum(np.maximum(best, low[..., separated]), high[..., separated]) - best) @ self.duals[
                separated
            ]
        return total


class Enumerator:
    """For programs that share this one's matrix pattern. It groups the binaries of which at most one can be chosen."""

    def __init__(self, linear: LinearProgram) -> None:
        matrix, (height, width) = linear.matrix, linear.matrix.shape
        self._group = np.full(width, -1)
        choice_rows: list[int] = []
        is_small = height * width <= _MOST_ENTRIES
        for row in np.flatnonzero(linear.row_upper <= 1) if is_small else ():
            entries = slice(matrix.indptr[row], matrix.indptr[row + 1])
            columns = matrix.indices[entries]
            if (
                len(columns)
                and (linear.integer[columns] & (matrix.data[entries] == 1) & (self._group[columns] < 0)).all()
            ):
                self._group[columns] = len(choice_rows)
                choice_rows.append(int(row))
        self._choice_rows = np.array(choice_rows, dtype=int)
        self._rows = np.setdiff1d(np.arange(height), self._choice_rows)
        alone = np.flatnonzero(linear.integer & (self._group < 0))
        self._group[alone] = len(choice_rows) + np.arange(len(alone))
        self._whole, self._others = np.flatnonzero(linear.integer), np.flatnonzero(~linear.integer)
        is_single = np.bincount(matrix.indices, minlength=width)[self._others] == 1
        self.applies = is_small and len(self._rows) <= _MOST_ROWS and bool(is_single.all())

    def solve(self, linear: LinearProgram, relaxed: Solution) -> Solution:
        """The optimum, or else only a bound."""
        assert relaxed.duals is not None
        assert relaxed.columns is not None
        dense, whole, others = linear.matrix.toarray(), self._whole, self._others
        gave_up = Solution(Status.NO_SOLUTION, bound=relaxed.objective)
        chosen, in_choice = dense[self._choice_rows], self._group[whole] < len(self._choice_rows)
        if not (
            (linear.lower == 0).all()
            and (linear.upper[whole][~in_choice] <= 1).all()
            and (np.isinf(linear.upper[others]) & (linear.cost[others] >= 0)).all()
            and (linear.row_upper[self._choice_rows] < 2).all()
            and chosen.sum() == np.count_nonzero(chosen) == in_choice.sum() == (chosen == 1).sum()
        ):
            return gave_up
        matrix = dense[self._rows]
        with np.errstate(divide="ignore", invalid="ignore"):
            rates = linear.cost[others] / np.abs(matrix[:, others])
        # Far above any budget, for what cannot be bought at all, since infinity times no shortfall is not zero.
        below, above = (np.where(side * matrix[:, others] > 0, rates, 1e30) for side in (1, -1))
        lower, upper = linear.row_lower[self._rows], linear.row_upper[self._rows]
        least_below, least_above = below.min(axis=1, initial=1e30), above.min(axis=1, initial=1e30)
        duals = np.clip(relaxed.duals[self._rows], -least_above * np.isfinite(upper), least_below * np.isfinite(lower))
        penalties = _Penalties(lower, upper, least_below, least_above, duals)

        # An option sets one column of its group to 1, or with -1 sets none.
        groups = int(self._group.max()) + 1
        is_free = np.pad(
            linear.row_upper[self._choice_rows] >= 1 - _TOLERANCE, (0, groups - len(chosen)), constant_values=True
        )
        may_rest = np.pad(
            linear.row_lower[self._choice_rows] <= _TOLERANCE, (0, groups - len(chosen)), constant_values=True
        )
        columns = whole[(linear.upper[whole] >= 1) & is_free[self._group[whole]]]
        group = np.append(self._group[columns], np.flatnonzero(may_rest))
        order = np.argsort(group, kind="stable")
        group, options = group[order], np.append(columns, np.full(may_rest.sum(), -1))[order]
        if len(np.unique(group)) < groups:
            return gave_up
        loads = np.vstack([matrix.T, np.zeros(len(matrix))])[options]
        costs = np.append(linear.cost, 0.0)[options] - loads @ duals
        cheapest = np.minimum.reduceat(costs, np.searchsorted(group, np.arange(groups)))
        lower_bound = linear.offset + cheapest.sum() + duals @ penalties.target
        listing = _Listing(group, costs - cheapest[group], loads, penalties, np.append(relaxed.columns, 0.0)[options])

        budget, proven, widths = listing.first_budget, 0.0, list(_WIDTHS)
        while widths and budget < 1e15:
            found = listing.best_within(budget, widths[0])
            if found is None:
                widths.pop(0)
            elif len(found):
                values = np.zeros(len(linear.cost))
                values[options[found][options[found] >= 0]] = 1
                activity = matrix @ values
                for rate, missing in ((below, lower - activity), (above, activity - upper)):
                    for row in np.flatnonzero(missing > _TOLERANCE):
                        column = others[np.argmin(rate[row])]
                        values[column] = missing[row] / abs(matrix[row, column])
                objective = float(linear.cost @ values + linear.offset)
                return Solution(Status.OPTIMAL, objective, objective, values)
            else:
                proven, budget = budget, max(_GROWTH * budget, listing.next_budget)
        return Solution(Status.NO_SOLUTION, bound=max(relaxed.objective, float(lower_bound + proven)))


class _Listing:
    """Options in order of their groups, each with its reduced cost and its load on every row."""

    def __init__(self, group: Ints, costs: Floats, loads: Floats, penalties: _Penalties, shares: Floats) -> None:
        """`shares` are the options' values in the LP."""
        self._shares = shares
        self._group, self._costs, self._loads, self._penalties = group, costs, loads, penalties
        starts = np.flatnonzero(np.diff(group, prepend=-1))
        low, high = np.minimum.reduceat(loads, starts), np.maximum.reduceat(loads, starts)
        self._groups = len(starts)
        self._least = costs + penalties.least(
            loads - low[group] + low.sum(axis=0), loads - high[group] + high.sum(axis=0)
        )
        ranked = np.sort(self._least[self._least < 1e15])
        self.first_budget = 1e-6 + float(ranked[: self._groups + _FIRST_DEPARTURES].max(initial=0))
        # The least that anything cost which the last budget ruled out.
        self.next_budget = math.inf

    def best_within(self, budget: float, width: int) -> Ints | None:
        """The best choice of options. Empty where none is within the budget, and None where the width is too small."""
        kept = np.flatnonzero(self._least <= budget)
        self.next_budget = float(self._least[self._least > budget].min(initial=math.inf))
        sizes = np.bincount(self._group[kept], minlength=self._groups)
        if not sizes.all():
            return np.zeros(0, dtype=int)
        given = kept[sizes[self._group[kept]] == 1]
        choices: list[Ints] = [each for each in np.split(kept, np.cumsum(sizes)[:-1]) if len(each) > 1]
        # The cheap departures multiply the most, so they come last.
        choices.sort(key=lambda each: -self._costs[each].sum() / (len(each) - 1))
        activity = self._loads[given].sum(axis=0)
        moves = self._loads[np.concatenate([given[:0], *choices])].any(axis=0)
        still, rows = np.flatnonzero(~moves), np.flatnonzero(moves)
        spent = self._costs[given].sum() + self._penalties.of(still).least(activity[still][None], activity[still][None])
        sweeper = _Sweeper(self._costs, self._loads[:, rows], self._shares, self._penalties.of(rows), budget, width)
        whole = sweeper.sweep(choices, [], spent, activity[rows])
        self.next_budget = min(self.next_budget, sweeper.least_over_budget)
        best = whole.totals.min(initial=math.inf)
        if whole.dropped < best - 1e-6:
            exact = sweeper.exact_fit(choices, spent, activity[rows], whole.dropped + 1e-6)
            return None if exact is None else np.append(given, exact)
        if best > budget:
            self.next_budget = min(self.next_budget, best)
            return np.zeros(0, dtype=int)
        return np.append(given, whole.options(int(np.argmin(whole.totals))))


@dataclass(frozen=True)
class _Partials:
    spent: Floats
    loads: Floats
    # The least that each can come to, and the least among those that there was no room for.
    totals: Floats
    dropped: float
    trail: list[tuple[Ints, Ints]]

    def options(self, partial: int) -> Ints:
        found = []
        for parents, picked in reversed(self.trail):
            found.append(picked[partial])
            partial = parents[partial]
        return np.array(found, dtype=int)


@dataclass
class _Sweeper:
    costs: Floats
    loads: Floats
    shares: Floats
    penalties: _Penalties
    budget: float
    width: int
    least_over_budget: float = math.inf

    def sweep(self, choices: list[Ints], left_open: list[Ints], spent: Floats, start: Floats) -> _Partials:
        """Make the choices one after another, for every partial solution at once."""
        loads, penalties, nothing = self.loads, self.penalties, np.zeros(len(start))
        spans = [
            (loads[each].min(axis=0), loads[each].max(axis=0), self.shares[each] @ loads[each])
            for each in choices + left_open
        ]
        rests = np.cumsum([(nothing,) * 3, *reversed(spans)], axis=0)[-2::-1]
        # Row by row, every choice still open could fill every row. With no prices at all, it counts only once.
        unpriced = [(self.costs[each] + loads[each] @ penalties.duals).min() for each in choices + left_open]
        lower_bounds = np.cumsum([0, *reversed(unpriced)])[-2::-1] - penalties.duals @ penalties.target
        states, totals, dropped = start[None], spent, math.inf
        trail: list[tuple[Ints, Ints]] = []
        for options, (low, high, usual), lower_bound in zip(choices, rests, lower_bounds, strict=False):
            costs = spent[:, None] + self.costs[options]
            parents, picks = np.nonzero(costs <= self.budget)
            spent, states = costs[parents, picks], states[parents] + loads[options][picks]
            totals = spent + np.maximum(
                penalties.least(states + low, states + high), states @ penalties.duals + lower_bound
            )
            alive = np.flatnonzero(totals <= self.budget)
            for each in (costs, totals):
                self.least_over_budget = each.min(where=each > self.budget, initial=self.least_over_budget)
            if len(alive) > self.width:
                alive = alive[_cheapest_of_each(states[alive], spent[alive])]
            if len(alive) > self.width:
                # Among equals, those that the rest of the LP's solution would complete best.
                misfit = (states[alive] + usual - penalties.target) ** 2 @ (penalties.duals != 0)
                alive = alive[np.lexsort((misfit, np.round(totals[alive], 6)))]
                dropped, alive = min(dropped, totals[alive[self.width :]].min()), alive[: self.width]
            spent, states, totals = spent[alive], states[alive], totals[alive]
            trail.append((parents[alive], options[picks[alive]]))
        return _Partials(spent, states, totals, dropped, trail)

    def exact_fit(self, choices: list[Ints], spent: Floats, start: Floats, most: float) -> Ints | None:
        """Where countless options tie, two halves are matched so that they fill every priced row exactly."""
        halves = choices[::2], choices[1::2]
        one, other = self.sweep(*halves, spent, start), self.sweep(*halves[::-1], spent, start)
        mixing = _mixing(len(start)) * (self.penalties.duals != 0)
        wanted = np.round((self.penalties.target + start - other.loads) @ mixing, 6)
        _, firsts, seconds = np.intersect1d(np.round(one.loads @ mixing, 6), wanted, return_indices=True)
        loads = one.loads[firsts] + other.loads[seconds] - start
        totals = one.spent[firsts] + other.spent[seconds] - spent + self.penalties.least(loads, loads)
        if totals.min(initial=math.inf) > most:
            return None
        return np.append(one.options(firsts[np.argmin(totals)]), other.options(seconds[np.argmin(totals)]))


def _mixing(rows: int) -> Floats:
    """Weights under which different loads have different sums."""
    return np.sqrt(np.pi + np.arange(rows) * np.e)


def _cheapest_of_each(states: Floats, spent: Floats) -> Ints:
    """Of partial solutions with the same loads, only the cheapest can lead to the best."""
    order = np.argsort(states @ _mixing(states.shape[1]))
    states, spent = states[order], spent[order]
    is_first = np.append(True, (states[1:] != states[:-1]).any(axis=1))
    run = np.cumsum(is_first) - 1
    cheapest = np.flatnonzero(spent == np.minimum.reduceat(spent, np.flatnonzero(is_first))[run])
    kept: Ints = order[cheapest[np.diff(run[cheapest], prepend=-1) > 0]]
    return kept
