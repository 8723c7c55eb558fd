"""What a first stage really costs where later decisions are whole numbers, worked out no further than needed."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from planner.methods.decomposition.stages import TwoStages
from planner.methods.evaluation.second_stage import Effort, Operator, SecondStage, batches
from planner.program.monitor import Executor, Monitor
from planner.solvers.highs import Accuracy, Solution
from planner.study.arrays import Floats, Ints

_FIRST_BATCH = 8


@dataclass
class Costs:
    """Each scenario's cost lies between these."""

    low: Floats
    high: Floats
    # The columns that cost `high`.
    paths: Floats


class IntegerRecourse:
    def __init__(self, stages: TwoStages, accuracy: Accuracy, monitor: Monitor, executor: Executor) -> None:
        self._stages, self._accuracy, self._executor = stages, accuracy, executor
        self._monitor = monitor.with_listener(None)
        self._later = SecondStage(stages.later, stages.is_first)

    def close_in(self, point: Floats, slack: float, is_settled: Callable[[Costs], bool], *, guess_first: bool) -> Costs:
        """Search ever more scenarios, each to within the slack, until that settles the matter."""
        first_stage, tree, size = self._stages.widened(point), self._stages.tree, _FIRST_BATCH
        accuracy = replace(self._accuracy, gap=0.0, absolute_gap=slack)
        costs = Costs(np.full(len(tree), -np.inf), np.full(len(tree), np.inf), np.zeros((len(tree), len(first_stage))))

        def improve(paths: Ints, effort: Effort) -> None:
            def work(batch: Ints) -> list[Solution]:
                operator = Operator(self._later, accuracy, self._monitor)
                return [operator.operate(first_stage, tree.values[path], effort) for path in paths[batch]]

            solutions = (each for part in self._executor.map(work, batches(len(paths))) for each in part)
            for path, solution in zip(paths, solutions, strict=True):
                costs.low[path] = max(costs.low[path], solution.bound)
                if solution.objective < costs.high[path]:
                    costs.high[path], costs.paths[path] = solution.objective, solution.columns

        # Many scenarios need no search, because their LP comes out whole.
        improve(np.arange(len(tree)), Effort.GUESS if guess_first else Effort.BOUND)
        waiting = np.flatnonzero(costs.high > costs.low + slack)
        waiting = waiting[np.argsort(-tree.probabilities[waiting], kind="stable")]
        while not is_settled(costs) and len(waiting):
            improve(waiting[:size], Effort.FULL)
            waiting, size = waiting[size:], 2 * size
        return costs
