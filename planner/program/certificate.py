"""How far from the best a plan can be. Plain data, so that the window can hold it without loading the solver."""

import math
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from planner.program.status import relative_gap
from planner.study.arrays import Floats
from planner.study.findings import refusal

CONFIDENCE = 0.95


@dataclass(frozen=True)
class Certificate:
    """With this confidence, the plan's expected cost is at most `excess` above the best possible."""

    # Estimated on futures that the plan was not made for, give or take the margin. Infinite where it failed in one.
    cost: float
    margin: float
    excess: float
    # 1 for a proof.
    confidence: float = CONFIDENCE
    futures: int = 0
    failures: int = 0
    # With the same confidence, no plan costs less on average. It is looser than the excess, which pairs the draws.
    bound: float = -math.inf

    def times(self, money: float) -> "Certificate":
        return replace(
            self,
            cost=self.cost * money,
            margin=self.margin * money,
            excess=self.excess * money,
            bound=self.bound * money,
        )

    @property
    def gap(self) -> float:
        """The excess as a share of the cost."""
        return relative_gap(self.cost, self.cost - self.excess) if math.isfinite(self.excess) else math.inf


@dataclass(frozen=True)
class Step:
    """One plan on the way to a sampled plan."""

    scenarios: int
    certificate: Certificate
    # How much of it differs from the final plan, as a share.
    change: float


def lower_limit(draws: Floats, doubt: float = 1 - CONFIDENCE) -> float:
    """For the mean of independent draws, by Student's t."""
    from scipy.special import stdtrit  # Slow to load, and only this needs it.

    if not np.isfinite(draws).all():
        return -math.inf
    return float(draws.mean() - stdtrit(len(draws) - 1, 1 - doubt) * draws.std(ddof=1) / math.sqrt(len(draws)))


class Nonanticipativity(StrEnum):
    """What each scenario's copy of a shared decision is tied to."""

    BRANCH = "branch"
    NODE = "node"
    SIBLING = "sibling"


class Scheme(StrEnum):
    """Which ties are cut together."""

    SINGLE = "single"
    PAIR = "pair"
    FORWARD = "forward"
    LATER = "later"


class Repair(StrEnum):
    """How a relaxed solution becomes one that can be carried out."""

    SUBTREES = "subtrees"
    FORWARD = "forward"
    PENALTY = "penalty"


@dataclass(frozen=True)
class Relaxation:
    """The defaults are Zhao's advice."""

    ties: Nonanticipativity = Nonanticipativity.BRANCH
    scheme: Scheme = Scheme.SINGLE
    share: float = 0.5

    def __post_init__(self) -> None:
        if not 0 <= self.share <= 1:
            raise refusal("The share of ties to cut is out of range.", "Give a share from 0 to 1.")
