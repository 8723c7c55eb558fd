"""Linear underestimates of each scenario's cost, from the duals of its LP.

A dual solution gives a function that is linear in the first stage and in the uncertain values. Where the later
stage's costs and matrix are certain, it is a valid bound for every scenario, so a few LPs can price them all.
"""

import math
from dataclasses import dataclass

import numpy as np

from planner.methods.decomposition.forms import Forms
from planner.methods.decomposition.stages import TwoStages
from planner.methods.evaluation.second_stage import DualOracle, SecondStage
from planner.program.monitor import Executor, Monitor
from planner.study.arrays import Flags, Floats, Ints

# The pool of duals holds about this many numbers, and pricing with it takes about this many multiplications.
_POOL_SIZE, _POOL_WORK = 1_500_000, 40_000_000
_MOST_STATUSES = 50_000_000
_LEAST_LANES, _MOST_LANES, _PATHS_IN_A_LANE = 2, 16, 50


@dataclass(frozen=True)
class Separated:
    """For each path asked about: a row of slopes and then a constant, which is tight at the point."""

    paths: Ints
    cuts: Floats
    # Such a path's row must instead be at most zero, for any first stage that it can cope with.
    fails: Flags


class ScenarioCuts:
    def __init__(self, stages: TwoStages, monitor: Monitor, executor: Executor) -> None:
        program, paths = stages.later, len(stages.tree)
        self._stages, self._executor, self._forms = stages, executor.nearby, Forms(stages)
        later = SecondStage(program.relaxed(), stages.is_first)
        # Each lane keeps its own basis. They do not depend on the workers, so results do not either.
        lanes = min(_MOST_LANES, max(_LEAST_LANES, 2 * (paths // (2 * _PATHS_IN_A_LANE))))
        self._oracles = [DualOracle(later, monitor) for _ in range(lanes)]
        self.are_shared = later.is_certain and self._forms.is_finite
        room = min(_POOL_SIZE // self._forms.size, _POOL_WORK // self._forms.symbols.size, 150)
        self._pool = np.zeros((max(room, 2 * _LEAST_LANES) * self.are_shared, self._forms.size))
        # The same again, since a sparse product wants it this way round.
        self._transposed = self._pool.T.copy()
        self._last_used = np.zeros(len(self._pool), dtype=int)
        self._switched = np.flatnonzero(program.row_switch >= 0)
        self._is_off = (self._forms.symbols[:, program.row_switch[self._switched]] != 0).astype(float)
        self._leans_on = np.zeros((len(self._pool), len(self._switched)))
        self._round = self._held = 0
        self._of_mean, self._mean = DualOracle(later, monitor), stages.tree.mean
        # Amounts move little from one pass to the next, so a scenario's own last basis is then the best start.
        self._keeps_bases = not stages.first.integer.any() and paths * program.width <= _MOST_STATUSES
        self._bases: dict[int, object] = {}
        self.solved = 0

    def solve(self, point: Floats, paths: Ints) -> Separated:
        first_stage, extended = self._stages.widened(point), np.append(point, 1.0)
        lanes = min(len(self._oracles), max(_LEAST_LANES, len(paths) // _PATHS_IN_A_LANE), len(paths))
        # Spread over the paths, so that a full pass does not flush the pool.
        is_kept = np.zeros(len(self._stages.tree), dtype=bool)
        is_kept[paths[:: math.ceil(2 * len(paths) / max(len(self._pool), 1))]] = self.are_shared

        def solve_lane(lane: int) -> list[tuple[Floats, bool, tuple[Floats, Floats] | None]]:
            found = []
            for path in np.array_split(paths, lanes)[lane].tolist():
                dual = self._oracles[lane].solve(first_stage, self._stages.tree.values[path], self._bases.get(path))
                if self._keeps_bases:
                    self._bases[path] = self._oracles[lane].basis
                form = self._forms.form(dual, extended, self._forms.symbols[path])
                kept = (form, dual.duals[self._switched] != 0) if is_kept[path] and not dual.fails else None
                found.append((self._forms.cut(form, path), dual.fails, kept))
            return found

        found = [each for lane in self._executor.map(solve_lane, range(lanes)) for each in lane]
        self.solved += len(paths)
        self._keep([kept for _, _, kept in found if kept])
        return Separated(paths, np.array([cut for cut, _, _ in found]), np.array([fails for _, fails, _ in found]))

    def solve_mean(self, point: Floats) -> None:
        """The mean scenario's dual tends to suit them all better than any one scenario's does."""
        dual = self._of_mean.solve(self._stages.widened(point), self._mean)
        self.solved += 1
        if not dual.fails:
            form = self._forms.form(dual, np.append(point, 1.0), np.append(self._stages.later.symbols(self._mean), 1.0))
            self._keep([(form, dual.duals[self._switched] != 0)])

    def estimate(self, point: Floats) -> Floats | None:
        """Every path's best cut from the duals found so far, with no LP solved."""
        if not self._held:
            return None
        pool = self._pool[: self._held]
        values = self._forms.values(self._transposed, np.append(point, 1.0))[:, : self._held]
        if len(self._switched):
            # A price on a row means nothing in a future that does not have the row.
            values[self._is_off @ self._leans_on[: self._held].T > 0] = -np.inf
            if np.isinf(values.max(axis=1)).any():
                return None
        best = values.argmax(axis=1)
        self._round += 1
        self._last_used[best] = self._round
        return self._forms.cuts(pool, best)

    def _keep(self, duals: list[tuple[Floats, Floats]]) -> None:
        self._round += 1
        for slot, (form, leans_on) in zip(np.argsort(self._last_used, kind="stable"), duals, strict=False):
            self._pool[slot], self._leans_on[slot], self._last_used[slot] = form, leans_on, self._round
            self._transposed[:, slot] = form
            self._held = max(self._held, int(slot) + 1)
