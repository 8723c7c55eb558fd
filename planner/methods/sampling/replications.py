"""The gap of any plan, from replications with common random numbers (Mak, Morton and Wood, 1999)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from planner.methods.choosing import Task, solve_automatically
from planner.methods.later_stage import LaterStage, Operator
from planner.methods.risk import EXPECTATION
from planner.program.certificate import CONFIDENCE, Certificate
from planner.program.highs import Accuracy, Solution
from planner.program.monitor import Executor, Monitor, StoppedError, Threads
from planner.program.staged import StagedProgram
from planner.program.status import Status
from planner.study.arrays import Floats
from planner.uncertainty.sampling import Sampler
from planner.uncertainty.tree import ScenarioTree

REPLICATIONS = 10
# A smaller sample can miss a rare and costly future every time, and so look certain.
_FEWEST_FUTURES = 500


@dataclass(frozen=True)
class Sampling:
    program: StagedProgram
    sampler: Sampler
    # Its gap is the one wanted of the certificate.
    accuracy: Accuracy
    executor: Executor

    @property
    def fewest_futures(self) -> float:
        """Over all replications. Three expected sightings leave a chance of 5% that the rarest outcome is missed."""
        return max(_FEWEST_FUTURES, 3 / self.sampler.rarest)

    def sample(self, size: int, *stream: int) -> ScenarioTree:
        """Each stream is independent of the others, and is the same whoever draws it."""
        random = np.random.default_rng([self.accuracy.seed, 2, *stream])
        return self.sampler.tree(random, size, self.program.periods)

    def solve(self, tree: ScenarioTree, monitor: Monitor, start: Floats | None, executor: Executor) -> Solution:
        task = Task(self.program, tree, EXPECTATION, {}, self.fine_accuracy, executor)
        return solve_automatically(task, monitor.telling(None), start)

    def certify(self, plans: Sequence[Floats], size: int, stream: int, monitor: Monitor) -> list[Certificate]:
        """The least cost of a sample is below the true least on average, so a plan's lead over it bounds its gap."""

        def replicate(number: int) -> list[tuple[float, float, float]]:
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
                (mean, mean - least if mean < math.inf else mean, size * float(tree.probabilities @ np.isinf(each)))
                for mean, each in zip(means, costs, strict=True)
            ]

        figures = np.array(self.executor.map(replicate, range(REPLICATIONS)))
        return [_certificate(costs, gaps, failures, size) for costs, gaps, failures in figures.transpose(1, 2, 0)]

    @property
    def fine_accuracy(self) -> Accuracy:
        """What a solve leaves open adds to the certificate. With whole numbers, closing it further is too dear."""
        return replace(self.accuracy, gap=self.accuracy.gap / (3 if self.program.integer.any() else 10))

    def costs(self, plan: Floats, tree: ScenarioTree, monitor: Monitor) -> Floats:
        operator = Operator(LaterStage(self.program, ~np.isnan(plan)), self.fine_accuracy, monitor)
        return np.array([operator.operate(plan, values).objective for values in tree.values])


def _certificate(costs: Floats, gaps: Floats, failures: Floats, size: int) -> Certificate:
    from scipy.special import stdtrit  # Slow to load, and only this needs it.

    count = len(costs)
    if np.isinf(costs).any():
        return Certificate(math.inf, 0.0, math.inf, CONFIDENCE, count * size, round(failures.sum()))

    def reach(draws: Floats, level: float) -> float:
        return float(stdtrit(count - 1, level) * draws.std(ddof=1) / math.sqrt(count))

    excess = float(gaps.mean()) + reach(gaps, CONFIDENCE) if np.isfinite(gaps).all() else math.inf
    return Certificate(float(costs.mean()), reach(costs, (1 + CONFIDENCE) / 2), excess, CONFIDENCE, count * size)
