"""Stochastic decomposition (Higle and Sen): min c x + max_t (α_t + β_t x) + σ/2 ‖x − x̄‖² (Zhao, 2.3.1 and 3.2).

Each iteration draws one future and solves it at the candidate and at the incumbent. All other futures take the best
of the duals found so far.
"""

import math
from dataclasses import dataclass

import numpy as np

from planner.methods.decomposition.forms import Forms
from planner.methods.decomposition.stages import TwoStages, split
from planner.methods.evaluation.second_stage import DualOracle, SecondStage
from planner.methods.sampling.masters import LinearMaster, RegularisedMaster
from planner.methods.sampling.observations import Observations
from planner.methods.sampling.replications import SampledProblem
from planner.methods.trees.whole_tree import solve_future
from planner.program.monitor import Monitor, StoppedError
from planner.program.status import Status, UnsupportedError
from planner.solvers.blas import one_blas_thread
from planner.study.arrays import Floats, Ints
from planner.uncertainty.tree import fan

# The table of every dual's value in every future then takes 300 MB.
_MOST_OBSERVATIONS = 6_000
_DRAWN_FOR_THE_MEAN = 200
# A candidate must keep this share of the improvement that the master foresaw.
_ENOUGH = 0.2
# A test costs many iterations, so after one that fails, the futures grow by this factor before the next.
_PAUSE, _BATCH = 1.02, 100
_RESAMPLES, _SHARE_TO_PASS = 50, 0.95
_FAILS = "It needs every plan to cope with every future, and some plan does not."


@dataclass
class _Cut:
    point: Floats
    # The dual that it uses for each future, and the sum of what they give.
    duals: Ints
    total: Floats
    last_active: int = 0


def obstacle_to_decomposition(sampling: SampledProblem) -> str:
    program, stages = sampling.program, _stages(sampling)
    if (program.integer & (program.lower < program.upper)).any():
        return "It needs continuous decisions, and some of these are whole numbers."
    if not SecondStage(stages.later, stages.is_first).is_certain:
        return "It needs later costs and coefficients to be certain, and some of these are not."
    if (program.row_switch >= 0).any() or not np.isfinite(stages.tree.values).all():
        return "It needs the same rules in every future, and here an outage or an unlimited value changes them."
    return "" if len(stages.columns) else "It needs something to decide today."


def _stages(sampling: SampledProblem) -> TwoStages:
    """Two futures that differ wherever any do are enough to tell the stages apart."""
    values = sampling.sample(1, 0).values[0]
    pair = np.array([values, values + sampling.sampler.varies])
    return split(sampling.program, fan(["", ""], np.full(2, 0.5), pair, sampling.program.periods), {})


class Decomposition:
    def __init__(self, sampling: SampledProblem, monitor: Monitor, *, is_regularised: bool) -> None:
        if obstacle := obstacle_to_decomposition(sampling):
            raise UnsupportedError(obstacle)
        self._sampling, self._stages = sampling, (stages := _stages(sampling))
        self._random = np.random.default_rng([sampling.accuracy.seed, 3])
        self._forms, self._later = Forms(stages), SecondStage(stages.later.relaxed(), stages.is_first)
        self._master = (RegularisedMaster if is_regularised else LinearMaster)(stages.first)
        self._mean = sampling.sampler.draw(self._random, _DRAWN_FOR_THE_MEAN).mean(axis=0)
        self._seen = Observations(self._forms, self._symbols(self._mean), _MOST_OBSERVATIONS)
        self._oracles = [DualOracle(self._later, monitor) for _ in range(2)]
        self._cuts: list[_Cut] = []
        self._incumbent: _Cut | None = None
        self._candidate: Floats = np.zeros(0)
        self._foreseen = 0.0

    @property
    def observations(self) -> int:
        return self._seen.count

    @property
    def plan(self) -> Floats | None:
        return self._stages.widened(self._incumbent.point[:-1]) if self._incumbent else None

    def run(self, fewest: int, tolerance: float, monitor: Monitor, most: int = _MOST_OBSERVATIONS) -> bool:
        """Section 3.2: after the fewest futures, until the bootstrap test passes. False if the most come first."""
        if self._incumbent is None:
            start = solve_future(self._stages.relaxed, self._mean, {}, self._sampling.accuracy, monitor)
            if start.columns is None:
                raise StoppedError if start.status is Status.NO_SOLUTION else UnsupportedError(_FAILS)
            self._candidate = np.append(start.columns[self._stages.is_first], 1.0)
        next_test = fewest
        with one_blas_thread():
            while (left := most - self.observations) > 0:
                # Many at once, so that they can be stratified.
                for values in self._sampling.sampler.draw(
                    self._random, min(left, max(_BATCH, fewest - self.observations))
                ):
                    monitor.check()
                    self._iterate(values, monitor)
                    if self.observations >= next_test and self._passes_pretest(tolerance):
                        if self._passes_bootstrap(tolerance, monitor):
                            return True
                        next_test = math.ceil(self.observations * _PAUSE)
        return False

    def _iterate(self, values: Floats, monitor: Monitor) -> None:
        seen, incumbent, candidate = self._seen, self._incumbent, self._candidate
        seen.add_future(self._symbols(values))
        points = [candidate, incumbent.point] if incumbent else [candidate]
        duals = np.array(
            [self._solve(oracle, point, values) for oracle, point in zip(self._oracles, points, strict=False)]
        )
        self._extend_cuts(duals)
        chosen, everything = np.zeros(_MOST_OBSERVATIONS, dtype=np.int32), np.arange(seen.count)
        chosen[everything] = seen.best_duals(candidate)
        cut = _Cut(
            candidate, chosen, seen.cuts(chosen[everything], everything, np.ones((1, seen.count)))[0], seen.count
        )
        self._cuts.append(cut)
        if incumbent:
            self._sharpen(incumbent, duals)
        rows = self._rows()
        is_better = (
            incumbent is None or (rows @ candidate).max() - (rows @ incumbent.point).max() < _ENOUGH * self._foreseen
        )
        self._incumbent = incumbent = cut if is_better or incumbent is None else incumbent
        self._master.learn(is_better=is_better)
        self._drop_cuts()
        rows = self._rows()
        proposal = self._master.propose(rows, incumbent.point[:-1], monitor)
        for each, weight in zip(self._cuts, proposal.weights.tolist(), strict=True):
            each.last_active = seen.count if weight > 1e-9 else each.last_active
        self._candidate = np.append(proposal.point, 1.0)
        self._foreseen = min(0.0, float((rows @ self._candidate).max() - (rows @ incumbent.point).max()))

    def _solve(self, oracle: DualOracle, point: Floats, values: Floats) -> int:
        dual = oracle.solve(self._stages.widened(point[:-1]), values)
        if dual.fails:
            raise UnsupportedError(_FAILS)
        return self._seen.add_dual(self._forms.form(dual, point, self._symbols(values)))

    def _extend_cuts(self, duals: Ints) -> None:
        """Old cuts take the better of the new future's own duals. Zero, as in the original, would need costs >= 0."""
        latest = self._seen.count - 1
        offers = self._seen.cuts(duals, np.full(len(duals), latest), np.eye(len(duals)))
        for cut in self._cuts:
            better = int((offers @ cut.point).argmax())
            cut.duals[latest], cut.total = duals[better], cut.total + offers[better]

    def _sharpen(self, cut: _Cut, duals: Ints) -> None:
        """The incumbent's cut keeps up with the new duals, so that it is compared fairly."""
        seen = self._seen
        choices = np.vstack([cut.duals[: seen.count], duals[:, None].repeat(seen.count, axis=1)])
        best = seen.values(cut.point, choices).argmax(axis=0)
        futures = np.flatnonzero(best)
        old, new = cut.duals[futures], duals[best[futures] - 1]
        signs = np.repeat([[1.0, -1.0]], len(futures), axis=1)
        cut.total = cut.total + seen.cuts(np.append(new, old), np.tile(futures, 2), signs)[0]
        cut.duals[futures] = new

    def _drop_cuts(self) -> None:
        while len(self._cuts) > self._master.most_cuts:
            idlest = min(
                (each for each in self._cuts if each is not self._incumbent), key=lambda each: each.last_active
            )
            self._cuts = [each for each in self._cuts if each is not idlest]

    def _rows(self) -> Floats:
        means: Floats = np.array([each.total for each in self._cuts]) / self._seen.count
        means[:, :-1] += self._stages.first.cost
        return means

    def _passes_pretest(self, tolerance: float) -> bool:
        assert self._incumbent is not None
        return bool(-self._foreseen <= tolerance * abs((self._rows() @ self._incumbent.point).max()))

    def _passes_bootstrap(self, tolerance: float, monitor: Monitor) -> bool:
        """The same test, on cuts that are rebuilt from resampled futures."""
        assert self._incumbent is not None
        point, count = self._incumbent.point, self._seen.count
        weights = self._random.multinomial(count, np.full(count, 1 / count), _RESAMPLES) / count
        cuts = np.stack([self._seen.cuts(each.duals[:count], np.arange(count), weights) for each in self._cuts], axis=1)
        cuts[:, :, :-1] += self._stages.first.cost
        upper = (cuts @ point).max(axis=1)
        lower = np.array([self._master.lower_bound(each, point[:-1], monitor) for each in cuts])
        return bool(np.mean(upper - lower <= tolerance * np.abs(upper)) >= _SHARE_TO_PASS)

    def _symbols(self, values: Floats) -> Floats:
        return np.append(self._stages.later.symbols(values), 1.0)
