"""The gap of any plan, from replications with common random numbers (Mak, Morton and Wood, 1999)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np

from planner.methods.evaluation.second_stage import Effort, Operator, SecondStage
from planner.methods.sampling.hazards import Hazard, hazards_of
from planner.methods.trees.risk import EXPECTATION
from planner.methods.trees.task import Task, TreeSolver
from planner.program.certificate import CONFIDENCE, Certificate, lower_limit
from planner.program.monitor import Executor, Monitor, StoppedError, Threads
from planner.program.staged import StagedProgram
from planner.program.status import Status
from planner.solvers.highs import Accuracy, Solution
from planner.study.arrays import Floats
from planner.uncertainty.sampling import Sampler
from planner.uncertainty.tree import ScenarioTree

REPLICATIONS = 10
# A smaller sample can miss a rare and costly future every time, and so look certain.
_FEWEST_FUTURES = 500


@dataclass(frozen=True)
class SampledProblem:
    program: StagedProgram
    sampler: Sampler
    # Its gap is the one wanted of the certificate.
    accuracy: Accuracy
    executor: Executor
    solve_tree: TreeSolver

    @property
    def fewest_futures(self) -> float:
        """Over all replications. Three expected sightings leave a chance of 5% that the rarest scenario is missed."""
        return max(_FEWEST_FUTURES, 3 / self.sampler.rarest)

    def sample(self, size: int, *stream: int) -> ScenarioTree:
        """Each stream is independent of the others, and is the same whoever draws it."""
        random = np.random.default_rng([self.accuracy.seed, 2, *stream])
        return self.sampler.tree(random, size, self.program.periods)

    def solve(self, tree: ScenarioTree, monitor: Monitor, start: Floats | None, executor: Executor) -> Solution:
        task = Task(self.program, tree, EXPECTATION, {}, self.fine_accuracy, executor, start)
        return self.solve_tree(task, monitor.with_listener(None))

    def hazards(self, plan: Floats, cost: float, size: int, stream: int, monitor: Monitor) -> list[Hazard]:
        """What replications of this size would miss, for a plan that seems to cost so much."""
        chances = self.sampler.chances
        if chances is None or not math.isfinite(cost):
            return []
        operator = Operator(SecondStage(self.program, ~np.isnan(plan)), self.fine_accuracy, monitor)

        def cost_at(levels: Floats) -> float:
            return operator.operate(plan, chances.values_at(levels[None, :])[0], Effort.BOUND).bound

        random, matters = np.random.default_rng([self.accuracy.seed, 5, stream]), self.accuracy.gap * abs(cost) / 5
        return hazards_of(cost_at, chances, self.sampler.tilts, cost, REPLICATIONS * size, matters, random)

    def heeding(self, hazards: Sequence[Hazard]) -> "SampledProblem":
        return replace(self, sampler=self.sampler.tilted(*(tilt for each in hazards for tilt in each.tilts)))

    def certify(
        self, plans: Sequence[Floats], size: int, stream: int, monitor: Monitor, doubt: float = 1 - CONFIDENCE
    ) -> list[Certificate]:
        """The least cost of a sample is below the true least on average, so a plan's lead over it bounds its gap.

        `doubt` is the chance of being wrong that this one look may take.
        """

        def replicate(number: int) -> list[tuple[float, float, float, float]]:
            tree = self.sample(size, stream, number)
            costs = [self.costs(plan, tree, monitor) for plan in plans]
            means = [float(tree.probabilities @ each) for each in costs]
            least = math.inf
            if min(means) < math.inf:
                best = self.solve(tree, monitor, plans[int(np.argmin(means))], Threads(1))
                if best.status is not Status.OPTIMAL and monitor.should_stop():
                    raise StoppedError
                least = min(best.bound, *means)
            return [
                (
                    mean,
                    mean - least if mean < math.inf else mean,
                    least,
                    size * float(tree.probabilities @ np.isinf(each)),
                )
                for mean, each in zip(means, costs, strict=True)
            ]

        figures = np.array(self.executor.map(replicate, range(REPLICATIONS)))
        return [_certificate(*each, size=size, doubt=doubt) for each in figures.transpose(1, 2, 0)]

    def certify_by_two(
        self, plan: Floats, size: int, stream: int, slack: float, monitor: Monitor, doubt: float
    ) -> Certificate:
        """Bayraksan and Morton's (2006) procedure, for where a sample's optimism matters more than its variance.

        The variance comes from within two large samples, each solved to this slack.
        """

        def replicate(number: int) -> Floats:
            tree, accuracy = self.sample(size, stream, number), replace(self.accuracy, gap=slack)
            if np.isinf(costs := self.costs(plan, tree, monitor)).any():
                return np.array([[math.inf] * 3, [np.isinf(costs).sum()] * 3])
            task = Task(self.program, tree, EXPECTATION, {}, accuracy, Threads(1), plan)
            # A bound that is cut short still holds, and only widens the gap.
            best = self.solve_tree(task, monitor.with_listener(None).lasting(0.85 * monitor.seconds_left))
            if best.columns is None or best.bound == -math.inf:
                raise StoppedError
            others, chances = self.costs(best.columns, tree, monitor), tree.probabilities
            least, rows = min(best.bound, float(chances @ costs)), np.array([costs, costs - others, others])
            variances = (rows - (rows @ chances)[:, None]) ** 2 @ chances**2 * size / (size - 1)
            return np.array([[chances @ costs, chances @ costs - least, least], variances])

        means, variances = np.mean(self.executor.map(replicate, range(2)), axis=0)
        if not np.isfinite(means).all() or np.isnan(variances).any():
            return Certificate(
                math.inf, 0.0, math.inf, CONFIDENCE, 2 * size, max(1, round(2 * np.nan_to_num(variances[0])))
            )
        (cost, gap, least), errors = means.tolist(), np.sqrt(variances / 2).tolist()
        margin, surely = NormalDist().inv_cdf((1 + CONFIDENCE) / 2) * errors[0], NormalDist().inv_cdf(1 - doubt)
        return Certificate(
            cost, margin, gap + surely * errors[1], CONFIDENCE, 2 * size, bound=least - surely * errors[2]
        )

    @property
    def fine_accuracy(self) -> Accuracy:
        """What a solve leaves open adds to the certificate. With whole numbers, closing it further is too dear."""
        return replace(self.accuracy, gap=self.accuracy.gap / (3 if self.program.integer.any() else 10))

    def costs(self, plan: Floats, tree: ScenarioTree, monitor: Monitor) -> Floats:
        operator = Operator(SecondStage(self.program, ~np.isnan(plan)), self.fine_accuracy, monitor)
        return np.array([operator.operate(plan, values).objective for values in tree.values])


def _certificate(
    costs: Floats, gaps: Floats, least: Floats, failures: Floats, *, size: int, doubt: float
) -> Certificate:
    futures = len(costs) * size
    if np.isinf(costs).any():
        return Certificate(math.inf, 0.0, math.inf, CONFIDENCE, futures, max(1, round(failures.sum())))
    cost = float(costs.mean())
    margin = cost - lower_limit(costs, (1 - CONFIDENCE) / 2)
    return Certificate(cost, margin, -lower_limit(-gaps, doubt), CONFIDENCE, futures, bound=lower_limit(least, doubt))
