"""Finding cuts for a master's point, with as few scenario LPs as will do."""

import math

import numpy as np

from planner.methods.decomposition.cuts import ScenarioCuts
from planner.methods.decomposition.master import Master, MasterSolution
from planner.study.arrays import Floats

# Toward the interior, which picks the strongest of the many duals at a corner (Magnanti and Wong, 1981).
_NUDGE = 1e-4
_MOST_FEASIBILITY_CUTS = 10


class Separator:
    def __init__(self, cuts: ScenarioCuts, master: Master, paths: int, seed: int) -> None:
        self._cuts, self._master = cuts, master
        self._order = np.random.default_rng(seed).permutation(paths)
        self._sample = min(paths, 2 * math.ceil(math.sqrt(paths) / 4)) if cuts.are_shared else paths
        self._has_failed = False
        self.interior: Floats | None = None
        # Each scenario's LP cost at the last point for which all were solved and none failed.
        self.costs: Floats | None = None

    def roughly(
        self, point: Floats, relaxed: MasterSolution | None, enough: float, *, may_sample: bool = True
    ) -> float:
        """From the pool, the mean scenario and then a sample. Returns the rise of the master at its own point."""
        # Where scenarios can fail, nudging could make a feasible point look infeasible.
        if self.interior is not None and not self._has_failed:
            point = point + _NUDGE * (self.interior - point)
        for is_fresh in (False, True) if relaxed and self._cuts.are_shared else ():
            if is_fresh:
                self._cuts.solve_mean(point)
            if relaxed and (cuts := self._cuts.estimate(point)) is not None:
                grouped = self._master.grouped(cuts, point)
                if self._master.value_of(grouped, relaxed.point) > relaxed.value + enough:
                    return self._master.add_cuts(grouped, relaxed)
        return self._solve(point, relaxed, self._sample) if may_sample or not self._cuts.are_shared else 0.0

    def closely(self, point: Floats, relaxed: MasterSolution) -> float:
        """From a large sample, or from every scenario once one has failed."""
        return self._solve(point, relaxed, len(self._order) if self._has_failed else 4 * self._sample)

    def exactly(self, point: Floats, relaxed: MasterSolution | None, enough: float = math.inf) -> float:
        """Like `roughly`, from every scenario unless fewer give enough. With all, `costs` are the point's."""
        size, paths = 4 * self._sample, len(self._order)
        while 2 * size < paths and math.isfinite(enough):
            if (rise := self._solve(point, relaxed, size)) > enough:
                return rise
            size *= 4
        return self._solve(point, relaxed, paths, is_exact=True)

    def _solve(self, point: Floats, relaxed: MasterSolution | None, size: int, *, is_exact: bool = False) -> float:
        self.costs, is_all = None, size >= len(self._order)
        self._order = np.roll(self._order, -size)
        separated = self._cuts.solve(point, np.sort(self._order[:size]))
        if separated.fails.any():
            self._has_failed = True
            cuts = np.unique(separated.cuts[separated.fails], axis=0)
            depths = cuts @ np.append(point, 1.0) / (1e-9 + np.linalg.norm(cuts[:, :-1], axis=1))
            self._master.forbid(cuts[np.argsort(-depths, kind="stable")[:_MOST_FEASIBILITY_CUTS]])
            return math.inf
        if is_exact:
            self.costs = separated.cuts @ np.append(point, 1.0)
        every = separated.cuts if is_all else self._cuts.estimate(point)
        if every is None:
            return self._solve(point, relaxed, len(self._order))
        return self._master.add_cuts(self._master.grouped(every, point), relaxed)
