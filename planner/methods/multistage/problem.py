"""A program on a lattice."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.methods.multistage.stages import Stage, Stages
from planner.study.arrays import Floats
from planner.uncertainty.lattice import Lattice


@dataclass(frozen=True)
class Multistage:
    stages: Stages
    lattice: Lattice
    # For the worst path, which can be found stage by stage just as the expected cost can.
    is_worst_case: bool

    def stage(self, fork: int) -> Stage:
        forks = self.lattice.forks
        return self.stages.between(forks[fork].known, forks[self.lattice.fork_after[forks[fork].children[0]]].known)

    def is_end(self, fork: int) -> bool:
        return not len(self.lattice.forks[fork].children)

    def weights(self, fork: int, costs: Floats) -> Floats:
        """Of a cost for each child."""
        if self.is_worst_case:
            return np.where(np.arange(len(costs)) == costs.argmax(), 1.0, 0.0)
        return self.lattice.forks[fork].probabilities

    def future_between(self, fork: int) -> tuple[float, float]:
        return float(self.floors[fork]), 0.0 if self.is_end(fork) else math.inf

    @cached_property
    def floors(self) -> Floats:
        """For each fork, what its future costs at least, going by the bounds on the columns alone."""
        lattice, program = self.lattice, self.stages.program
        floors, least = np.zeros(len(lattice.forks)), dict[object, float]()
        for fork in (each for each in reversed(range(len(lattice.forks))) if not self.is_end(each)):
            stage, nodes, own = self.stage(fork), lattice.forks[fork].children, []
            for node in nodes.tolist():
                if (key := (id(stage), node if stage.cost.slopes.nnz else None)) not in least:
                    cost = stage.cost.at(program.symbols(lattice.values[node]))
                    ends = np.where(cost[:-1] > 0, program.lower[stage.columns], program.upper[stage.columns])
                    least[key] = cost[:-1][cost[:-1] != 0] @ ends[cost[:-1] != 0] + cost[-1]
                own.append(least[key])
            costs = np.array(own) + floors[lattice.fork_after[nodes]]
            is_sound = np.isfinite(costs).all() and (
                costs.min() >= 0 or lattice.forks[fork].probabilities.sum() > 1 - 1e-12
            )
            floors[fork] = self.weights(fork, costs) @ costs if is_sound else -math.inf
        return floors
