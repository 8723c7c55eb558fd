"""What one plan makes of a set that depends on decisions."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from planner.study.arrays import Floats, Ints
from planner.uncertainty.sets import NO_OUTAGES, NOTHING_INDUCED, Induced, Limit, Outages


@dataclass(frozen=True)
class Conditions:
    outages: Outages = NO_OUTAGES
    induced: Induced = NOTHING_INDUCED
    limits: tuple[Limit, ...] = ()
    # Without one, whatever some plan might bring about counts.
    plan: Mapping[str, float] | None = None

    @property
    def can_fail(self) -> Ints:
        """The numbers of the values, with a row for each item whose failing would matter."""
        outages, plan = self.outages, self.plan
        if plan is None or not outages.needs:
            return outages.values
        pairs = zip(outages.needs, outages.guards, strict=True)
        return outages.values.compress(
            [(plan.get(need, 0) if need else 1) > plan.get(guard, 0) for need, guard in pairs], axis=0
        )

    @property
    def rows(self) -> list[tuple[dict[int, float], float]]:
        """Each limit's weights on the deviations, and its allowance."""
        plan = defaultdict(float, self.plan or {})
        return [limit.under(plan) for limit in self.limits if self.plan is not None or not limit.decisions]

    def shares_of(self, index: int) -> tuple[float, float]:
        """The least share of its base that is added to this value, and how much more can be."""
        induced = self.induced
        own = self._is_drawn * np.bincount(induced.raised_by, induced.raises == index, len(induced.values))
        low, more = float(own @ induced.low), float(own @ (induced.high - induced.low))
        return (0.0, low + min(more, induced.budget)) if self.plan is None else (low, min(more, induced.budget))

    def felt(self, everything: Floats, base: Floats) -> Floats:
        """Every value of a future, with what the plan induces added."""
        induced = self.induced
        shares = (self._is_drawn * everything[induced.values])[induced.raised_by]
        return everything + base * np.bincount(induced.raises, shares, len(base))

    @property
    def _is_drawn(self) -> Floats:
        return np.array(
            [self.plan.get(need, 0.0) if need and self.plan is not None else 1.0 for need in self.induced.needs]
        )
