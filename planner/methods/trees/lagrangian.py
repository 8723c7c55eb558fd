"""min f y + c x subject to Σ_i x_ij = d_j, Σ_j a_ij x_ij <= s_i y_i, x_ij <= u_ij y_i and y binary, among other rows.

Relaxing the demand rows leaves a continuous knapsack for each y_i (Cornuéjols, Sridharan and Thizy, 1991). Subgradient
steps give a bound and the sites worth trying, its penalties rule most sites out, and the solver searches the rest.
The structure is read from the rows, and rows of any other form are only left out of the relaxation.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from planner.methods.trees.extensive_form import ExtensiveForm, build_extensive_form
from planner.methods.trees.sums import better_of, improving_on
from planner.methods.trees.task import Task
from planner.methods.trees.whole_tree import solve_form
from planner.program.linear import LinearProgram
from planner.program.monitor import Bounds, Monitor
from planner.program.status import Status, UnsupportedError, is_closed
from planner.solvers import highs
from planner.solvers.highs import Solution
from planner.study.arrays import Flags, Floats, Ints

_STEPS, _STEPS_TO_STALL, _STEPS_BETWEEN_PLANS = 600, 20, 20
_FLOWS_TO_PAY = 10_000


@dataclass(frozen=True)
class Location:
    """By flow, except where said. A flow with no site, such as a shortage, goes to a last one, always open."""

    sites: Ints
    flows: Ints
    site: Ints
    customer: Ints
    share: Floats
    usage: Floats
    upper: Floats
    # By site, and by customer.
    capacity: Floats
    demand: Floats

    @property
    def least_load(self) -> float:
        """The open capacity that every plan needs."""
        rates = np.full(len(self.demand), np.inf)
        np.minimum.at(rates, self.customer, self.usage / self.share)
        return float(rates @ self.demand) if np.isfinite(self.capacity[:-1]).all() else 0.0


def location_in(linear: LinearProgram) -> Location | None:
    matrix, width, height = linear.matrix.tocoo(), len(linear.cost), len(linear.row_lower)
    kept = matrix.data != 0
    row, column, value = matrix.row[kept], matrix.col[kept], matrix.data[kept]
    sites, flows = np.flatnonzero(linear.integer), np.flatnonzero(~linear.integer)
    if (
        not len(sites)
        or (linear.lower[flows] != 0).any()
        or (linear.lower[sites] < 0).any()
        or linear.upper[sites].max() > 1
    ):
        return None

    def in_row(which: Flags) -> Ints:
        return np.bincount(row[which], minlength=height)

    is_site, total = linear.integer[column], np.bincount(row, minlength=height)
    positive = in_row(~is_site & (value > 0))
    is_demand = (linear.row_lower == linear.row_upper) & (linear.row_upper >= 0) & (positive == total) & (total > 0)
    is_link = (linear.row_upper == 0) & (in_row(is_site & (value < 0)) == 1) & (positive == total - 1)
    of_demand, opening, linked = is_demand[row], is_link[row] & is_site, is_link[row] & ~is_site
    if (np.bincount(column[of_demand], minlength=width)[flows] != 1).any():
        return None
    customer, share = np.zeros(width, dtype=int), np.ones(width)
    customer[column[of_demand]], share[column[of_demand]] = (np.cumsum(is_demand) - 1)[row[of_demand]], value[of_demand]
    demand = linear.row_upper[is_demand]
    opener, size = np.zeros(height, dtype=int), np.zeros(height)
    opener[row[opening]], size[row[opening]] = np.searchsorted(sites, column[opening]), -value[opening]
    site, upper = np.full(width, len(sites)), np.minimum(linear.upper, demand[customer] / share)
    site[column[linked]] = opener[row[linked]]
    np.minimum.at(upper, column[linked], size[row[linked]] / value[linked])
    # Each site's longest row is its knapsack.
    shared = np.flatnonzero(is_link & (positive > 1))
    knapsack, capacity, usage = np.full(len(sites) + 1, -1), np.full(len(sites) + 1, np.inf), np.zeros(width)
    shared = shared[np.argsort(positive[shared], kind="stable")]
    knapsack[opener[shared]], capacity[opener[shared]] = shared, size[shared]
    loaded = linked & (knapsack[site[column]] == row)
    usage[column[loaded]] = value[loaded]
    return Location(
        sites, flows, site[flows], customer[flows], share[flows], usage[flows], upper[flows], capacity, demand
    )


def is_large_location(task: Task) -> bool:
    if len(task.tree) > 1 or task.program.width < _FLOWS_TO_PAY or not task.free_integers.any():
        return False
    return location_in(build_extensive_form(task.program, task.tree, task.risk, task.fixed).linear) is not None


def solve_by_lagrangian(task: Task, monitor: Monitor) -> Solution:
    form = build_extensive_form(task.program, task.tree, task.risk, task.fixed)
    if (location := location_in(form.linear)) is None:
        raise UnsupportedError("It needs sites that are a yes or a no, and flows that each meet one demand.")
    search = _Search(task, form, location, monitor, Solution(Status.NO_SOLUTION), (0, len(location.sites)))
    search.ascend()
    best, gap, parts = search.best, task.accuracy.gap, [search]
    if not location.least_load and np.isfinite(location.capacity[:-1]).all() and not search.is_settled:
        # Where demand may go short no number of sites is needed, and the bound rests on a fractional one.
        parts, fewer = [], int(search.opened.sum())
        for counts in ((fewer + 1, len(location.sites)), (0, fewer)):
            parts.append(_Search(task, form, location, improving_on(best, monitor, search.bound), best, counts))
            parts[-1].ascend()
            best = parts[-1].best
    bounds = [max(part.bound, search.bound) for part in parts]
    for at, part in enumerate(parts):
        part.best, others = best, min(bounds[:at] + bounds[at + 1 :], default=math.inf)
        if not part.is_settled:
            linear, ruled_out = part.reduced()
            known = replace(best, bound=min(bounds))
            watch = improving_on(known, monitor, min(others, ruled_out))
            found = solve_form(replace(form, linear=linear), task.accuracy, watch, hint=part.hint)
            best = found if found.objective < best.objective else best
            bounds[at] = max(bounds[at], min(found.bound, ruled_out))
    if best.columns is None:
        return Solution(Status.INFEASIBLE if min(bounds) == math.inf else Status.NO_SOLUTION, bound=min(bounds))
    return better_of(replace(best, bound=min(bounds)), Solution(Status.NO_SOLUTION), gap)


class _Search:
    def __init__(
        self,
        task: Task,
        form: ExtensiveForm,
        location: Location,
        monitor: Monitor,
        best: Solution,
        counts: tuple[int, int],
    ) -> None:
        """Among the plans whose number of open sites is within the counts."""
        self._accuracy, self._form, self._at, self._monitor = task.accuracy, form, location, monitor
        linear = form.linear
        self._cost, self._load = linear.cost[location.flows], location.least_load
        self._lower, self._upper = linear.lower[location.sites], linear.upper[location.sites]
        # The fewest sites that can carry the load.
        largest = np.cumsum(np.sort(location.capacity[:-1])[::-1])
        needed = int(np.searchsorted(largest, self._load * (1 - 1e-9))) + 1 if self._load else 0
        self._fewest, self._most = max(needed, counts[0]), counts[1]
        self.best, self.bound = best, -math.inf
        # The running mean of the sites that the relaxation opens.
        self.opened: Floats = self._lower
        # Each site's value and the rest of the bound, at the best multipliers.
        self._values: Floats = np.zeros(len(location.sites))
        self._constant = -math.inf
        self._tried: set[bytes] = set()

    @property
    def is_settled(self) -> bool:
        objective = self.best.objective
        return self._monitor.should_stop() or is_closed(objective, min(self.bound, objective), self._accuracy.gap)

    @property
    def hint(self) -> Floats | None:
        """The best plan, as the extensive form's columns."""
        if self.best.paths is None:
            return None
        columns = np.zeros(len(self._form.linear.cost))
        columns[self._form.positions] = self.best.paths
        return columns

    def ascend(self) -> None:
        """Polyak's steps along a deflected subgradient, keeping the running mean of the sites that they open."""
        at, scale, stalled = self._at, 1.0, 0
        multipliers: Floats = np.full(len(at.demand), np.inf)
        direction: Floats = np.zeros(len(at.demand))
        np.minimum.at(multipliers, at.customer, self._cost / at.share)
        for step in range(_STEPS):
            if self._monitor.should_stop():
                return
            values, flows = self._site_values(multipliers)
            constant = float(multipliers @ at.demand + values[-1] + self._form.linear.offset)
            cost, is_open = self._cover(values[:-1], self._lower, self._upper)
            if cost == math.inf:
                return
            if constant + cost > self.bound:
                self.bound, self._values, self._constant, stalled = constant + cost, values[:-1], constant, 0
            elif (stalled := stalled + 1) == _STEPS_TO_STALL:
                scale, stalled = scale / 2, 0
            self.opened = 0.95 * self.opened + 0.05 * is_open
            if step % _STEPS_BETWEEN_PLANS == 0 or step == _STEPS - 1:
                self._try(self.opened)
                self._monitor.report(Bounds(self.best.objective, min(self.bound, self.best.objective)))
            served = np.bincount(at.customer, at.share * flows * np.append(is_open, 1)[at.site], len(at.demand))
            # In shares of each demand, or the large ones would take every step.
            direction = (
                0.6 * direction + 1 - np.divide(served, at.demand, out=np.ones(len(served)), where=at.demand > 0)
            )
            if not direction.any() or is_closed(self.best.objective, self.bound, self._accuracy.gap):
                return
            target = min(self.best.objective, self.bound + 0.1 * abs(self.bound) + 1)
            length = scale * (target - constant - cost) / (direction @ direction)
            multipliers = multipliers + length * direction / np.where(at.demand > 0, at.demand, np.inf)

    def reduced(self) -> tuple[LinearProgram, float]:
        """With the cover rows and the sites that penalties fix, and the least bound of what that cuts off."""
        linear, sites = self._form.linear, self._at.sites
        lower, upper, ruled_out = linear.lower.copy(), linear.upper.copy(), math.inf
        incumbent = np.zeros(0) if (hint := self.hint) is None else np.round(hint[sites])
        for at, kept in enumerate(incumbent):
            if self._lower[at] >= self._upper[at]:
                continue
            low, high = self._lower.copy(), self._upper.copy()
            # The incumbent's own choice is never the one to go.
            low[at] = high[at] = 1 - kept
            bound = self._constant + self._cover(self._values, low, high)[0]
            if is_closed(self.best.objective, min(bound, self.best.objective), self._accuracy.gap / 2):
                lower[sites[at]] = upper[sites[at]] = kept
                ruled_out = min(ruled_out, bound)
        linear = replace(linear, lower=lower, upper=upper)
        covers = [(self._at.capacity[:-1], self._load * (1 - 1e-9), np.inf)] * bool(self._load)
        for weights, least, most in (*covers, (np.ones(len(sites)), self._fewest, self._most)):
            linear = linear.with_rows(sparse.csr_array((weights, (0 * sites, sites)), (1, len(lower))), least, most)
        return linear, ruled_out

    def _site_values(self, multipliers: Floats) -> tuple[Floats, Floats]:
        """What each site comes to if open, and the flows then: the most gainful per unit of capacity first."""
        at = self._at
        reduced = self._cost - multipliers[at.customer] * at.share
        gainful = np.flatnonzero(reduced < 0)
        gainful = gainful[np.lexsort((reduced[gainful] / np.maximum(at.usage[gainful], 1e-300), at.site[gainful]))]
        site, loads = at.site[gainful], (at.usage * at.upper)[gainful]
        before = np.cumsum(loads) - loads
        room = at.capacity[site] - (before - before[np.searchsorted(site, site)])
        flows = np.zeros(len(reduced))
        flows[gainful] = at.upper[gainful] * np.divide(room, loads, out=np.ones(len(loads)), where=loads > 0).clip(0, 1)
        fixed = np.append(self._form.linear.cost[at.sites], 0.0)
        return fixed + np.bincount(site, (reduced * flows)[gainful], len(fixed)), flows

    def _cover(self, values: Floats, lower: Floats, upper: Floats) -> tuple[float, Floats]:
        """A bound on the least value of sites that can carry the load: the better of that by capacity and by count."""
        by_count = _cheapest(values, np.ones(len(values)), self._fewest, lower, upper)
        if by_count[1].sum() > self._most:
            # Too many are worth opening, so the least gainful close.
            cost, is_shut = _cheapest(-values, np.ones(len(values)), len(values) - self._most, 1 - upper, 1 - lower)
            by_count = cost + float(values.sum()), 1 - is_shut
        if not self._load:
            return by_count
        by_capacity = _cheapest(values, self._at.capacity[:-1], self._load * (1 - 1e-9), lower, upper)
        return max(by_count, by_capacity, key=lambda each: each[0])

    def _try(self, opened: Floats) -> None:
        """The sites most often opened, as many as cover the load, with their best flows."""
        at, linear = self._at, self._form.linear
        order = np.argsort(-np.where(self._lower == 1, 2, opened * self._upper), kind="stable")
        covering = int(np.searchsorted(np.cumsum(at.capacity[order]), self._load)) + 1
        chosen = np.isin(
            np.arange(len(order)), order[: min(self._most, max(covering, self._fewest, round(opened.sum())))]
        )
        chosen = np.clip(chosen, self._lower, self._upper)
        if chosen.tobytes() in self._tried:
            return
        self._tried.add(chosen.tobytes())
        # Only the open sites' flows, and the rows that hold them, go to the solver.
        columns, kept = np.zeros(len(linear.cost)), at.flows[np.append(chosen, 1)[at.site] > 0]
        columns[at.sites] = chosen
        matrix, fixed = linear.matrix[:, kept], linear.matrix @ columns
        has_flows, low, high = np.diff(matrix.indptr) > 0, linear.row_lower - fixed, linear.row_upper - fixed
        if not len(kept) or (low[~has_flows] > 1e-9).any() or (high[~has_flows] < -1e-9).any():
            return
        bounds, offset = (
            (linear.lower[kept], linear.upper[kept], linear.integer[kept]),
            linear.offset + linear.cost @ columns,
        )
        flows = LinearProgram(
            linear.cost[kept], *bounds, matrix[has_flows], low[has_flows], high[has_flows], float(offset)
        )
        found = highs.solve(flows, self._accuracy, self._monitor.with_listener(None))
        if found.columns is not None and found.objective < self.best.objective:
            columns[kept] = found.columns
            root = self._form.root_values(columns)
            self.best = Solution(Status.FEASIBLE, found.objective, columns=root, paths=columns[self._form.positions])
            self._monitor.report(Bounds(found.objective, min(self.bound, found.objective), root))


def _cheapest(values: Floats, weights: Floats, least: float, lower: Floats, upper: Floats) -> tuple[float, Floats]:
    """The continuous knapsack: min values @ y with weights @ y >= least."""
    is_open = np.where(values < 0, upper, lower)
    if (lacking := least - is_open @ weights) > 0:
        spare = np.flatnonzero(is_open < upper)
        spare = spare[np.argsort(values[spare] / weights[spare], kind="stable")]
        if weights[spare].sum() < lacking:
            return math.inf, is_open
        is_open[spare] = ((lacking - (np.cumsum(weights[spare]) - weights[spare])) / weights[spare]).clip(0, 1)
    return float(values @ is_open), is_open
