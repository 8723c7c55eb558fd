"""Each block's tenders, divided into cells whose corners lie on the steps of its cost."""

import math
from dataclasses import dataclass

import numpy as np

from planner.methods.scenario_decomposition.patterns import Block
from planner.study.arrays import Flags, Floats, Ints

_MOST_REMEMBERED = 500_000


class Staircase:
    """The blocks' expected costs, as functions of all the tenders."""

    def __init__(self, blocks: list[Block], probabilities: Floats) -> None:
        self._blocks, self._probabilities, self._known = blocks, probabilities, dict[tuple[int, bytes], float]()
        self._steps = [each if len(each) else np.zeros(1) for block in blocks for each in block.steps]
        # By block and tender.
        self.owns: Flags = np.eye(len(blocks), dtype=bool).repeat([len(each.tenders) for each in blocks], axis=1)
        self.lowest, self.highest = (np.array([each[end] for each in self._steps]) for end in (0, -1))
        self.ranges = self.highest - self.lowest + 1e-300

    def cost_at(self, block: int, levels: Floats) -> float:
        if (key := (block, (own := levels[self.owns[block]]).tobytes())) not in self._known:
            if len(self._known) > _MOST_REMEMBERED:
                self._known.clear()
            costs = self._blocks[block].chosen(own)[0]
            self._known[key] = math.inf if np.isinf(costs).any() else float(self._probabilities @ costs)
        return self._known[key]

    def parting(self, tender: int, level: float) -> tuple[float, float]:
        """The steps at or below the level, and above it."""
        steps = self._steps[tender]
        at = min(max(int(steps.searchsorted(level, side="right")), 1), len(steps) - 1)
        return float(steps[at - 1]), float(steps[at])

    def cells(self, blocks: Ints, low: Floats, high: Floats) -> "Cells":
        least, most = (np.array(list(map(self.cost_at, blocks.tolist(), each))) for each in (high, low))
        return Cells(self, blocks, low, high, least, most).only(np.isfinite(least))

    def whole(self) -> "Cells":
        return self.cells(np.arange(len(self.owns)), self.owns * self.lowest, self.owns * self.highest)


@dataclass(frozen=True)
class Cells:
    """Corners are zero in the tenders of other blocks."""

    staircase: Staircase
    blocks: Ints
    low: Floats
    high: Floats
    # The block's cost at the high corner, and at the low one.
    least: Floats
    most: Floats

    @property
    def _arrays(self) -> tuple[Floats, ...]:
        return self.low, self.high, self.least, self.most

    def only(self, kept: Flags) -> "Cells":
        return Cells(
            self.staircase, self.blocks[kept], self.low[kept], self.high[kept], self.least[kept], self.most[kept]
        )

    def halved(self, chosen: Ints) -> "Cells":
        """Each across its longest side."""
        low, high = self.low[chosen], self.high[chosen]
        below, above = high.copy(), low.copy()
        for at, tender in enumerate(((high - low) / self.staircase.ranges).argmax(axis=1).tolist()):
            middle = min((low[at, tender] + high[at, tender]) / 2, math.nextafter(high[at, tender], -math.inf))
            below[at, tender], above[at, tender] = self.staircase.parting(tender, middle)
        halves = self.staircase.cells(
            np.tile(self.blocks[chosen], 2), np.vstack([low, above]), np.vstack([below, high])
        )
        return self.only(~np.isin(np.arange(len(self.blocks)), chosen))._with(halves)

    def parted(self, tender: int, level: float) -> tuple["Cells", "Cells"]:
        """Those in which the tender is at most the level, and those in which it is more."""
        (below, above), is_own = self.staircase.parting(tender, level), self.staircase.owns[self.blocks, tender]
        is_below, is_above = self.high[:, tender] <= below, self.low[:, tender] >= above
        cut = self.only(is_own & ~is_below & ~is_above)
        high, low = cut.high.copy(), cut.low.copy()
        high[:, tender], low[:, tender] = below, above
        return (
            self.only(~is_own | is_below)._with(self.staircase.cells(cut.blocks, cut.low, high)),
            self.only(~is_own | is_above)._with(self.staircase.cells(cut.blocks, low, cut.high)),
        )

    def most_mixed(self, weights: Floats) -> tuple[int, float] | None:
        """The tender in which the mixed cells' low corners differ most, and a level between them."""
        used, weights = self.only(weights > 1e-9), weights[weights > 1e-9]
        is_own, mean = self.staircase.owns[used.blocks], weights @ used.low
        top, bottom = used.low.max(0, where=is_own, initial=-np.inf), used.low.min(0, where=is_own, initial=np.inf)
        if not (top > bottom).any():
            return None
        spread = weights @ (np.abs(used.low - mean) * is_own) / self.staircase.ranges
        tender = int(np.where(top > bottom, spread, -1).argmax())
        return tender, float(np.clip(mean[tender], bottom[tender], math.nextafter(top[tender], -math.inf)))

    def _with(self, more: "Cells") -> "Cells":
        low, high, least, most = (np.concatenate(each) for each in zip(self._arrays, more._arrays, strict=True))
        return Cells(self.staircase, np.append(self.blocks, more.blocks), low, high, least, most)
