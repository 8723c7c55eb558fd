"""Ways to weigh the costs of many futures as one number."""

from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from planner.program.linear import Assembly
from planner.study.arrays import Floats, Ints, Sparse


@dataclass(frozen=True)
class PathCosts:
    """Each path's cost, as matrix @ columns + constant."""

    matrix: Sparse
    columns: Ints
    constant: Floats
    probabilities: Floats

    def charge_mean(self, assembly: Assembly, weight: float) -> None:
        assembly.charge(self.columns, weight * (self.probabilities @ self.matrix))
        assembly.offset += weight * float(self.probabilities @ self.constant)


class RiskMeasure(Protocol):
    """Adding a constant to every path's cost adds that constant to the measure."""

    def charge(self, assembly: Assembly, costs: PathCosts) -> None:
        """Make the measure of the costs the assembly's objective."""


class TailRisk(RiskMeasure, Protocol):
    """(1 − weight) × the expected cost + weight × the most that any allowed weighting of the paths comes to."""

    @property
    def weight(self) -> float: ...

    def tail_weights(self, costs: Floats, probabilities: Floats) -> Floats:
        """The allowed weighting that makes these costs largest."""

    def weighing(self, weight: float) -> "TailRisk": ...


@dataclass(frozen=True)
class MeanAndTail:
    """(1 − weight) × the expected cost + weight × CVaR at the level, after Rockafellar and Uryasev."""

    weight: float = 0.0
    level: float = 0.9

    def weighing(self, weight: float) -> TailRisk:
        return replace(self, weight=weight)

    def tail_weights(self, costs: Floats, probabilities: Floats) -> Floats:
        order, weights = np.argsort(-costs, kind="stable"), np.empty(len(costs))
        weights[order] = np.diff(np.minimum(np.cumsum(probabilities[order]) / (1 - self.level), 1), prepend=0.0)
        return weights

    def charge(self, assembly: Assembly, costs: PathCosts) -> None:
        costs.charge_mean(assembly, 1 - self.weight)
        if self.weight:
            paths = len(costs.constant)
            threshold, excess = assembly.columns(1, lower=-np.inf), assembly.columns(paths)
            assembly.charge(threshold, self.weight)
            assembly.charge(excess, self.weight * costs.probabilities / (1 - self.level))
            assembly.rows(
                (costs.matrix, costs.columns), (-1.0, threshold.repeat(paths)), (-1.0, excess), upper=-costs.constant
            )


@dataclass(frozen=True)
class WorstPath:
    """(1 − weight) × the expected cost + weight × the cost of the worst path."""

    weight: float = 1.0
    # Paths before this one count only for the expected cost.
    first: int = 0

    def weighing(self, weight: float) -> TailRisk:
        return replace(self, weight=weight)

    def tail_weights(self, costs: Floats, probabilities: Floats) -> Floats:
        return np.where(np.arange(len(costs)) == self.first + np.argmax(costs[self.first :]), 1.0, 0.0)

    def charge(self, assembly: Assembly, costs: PathCosts) -> None:
        costs.charge_mean(assembly, 1 - self.weight)
        worst = assembly.columns(1, lower=-np.inf)
        assembly.charge(worst, self.weight)
        constants = costs.constant[self.first :]
        assembly.rows(
            (costs.matrix[self.first :], costs.columns), (-1.0, worst.repeat(len(constants))), upper=-constants
        )


EXPECTATION = MeanAndTail()
