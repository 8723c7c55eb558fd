"""Estimates in words: a range where a gap is open, and the scenario's name where there is no plan."""

import math
from collections.abc import Container, Sequence
from dataclasses import dataclass

from planner.insights.estimate import Estimate
from planner.presentation.decisions import decisions_in_words
from planner.presentation.exhibits.forms import Cell
from planner.presentation.scorecard import Measure, noun, shown, shown_money
from planner.solving.results import Results
from planner.solving.variations import PlanName
from planner.study.wording import listing, money, percent, rounded

# A difference of two figures that each meet the default gap is this uncertain, which is too little to mention.
_CLOSED = 3e-4
FAILS = Cell("fails", is_failure=True)


@dataclass(frozen=True)
class Phraser:
    results: Results
    # The size of the total cost.
    scale: float = 0.0

    @property
    def noun(self) -> str:
        return noun(self.results)

    @property
    def best(self) -> str:
        """What to call the plan that is best on average. With more asked of it, that is not the one shown."""
        return "stochastic" if self.results.is_neutral else "risk-neutral"

    def is_open(self, estimate: Estimate) -> bool:
        return not estimate.is_infinite and estimate.high - estimate.low > _CLOSED * abs(self.scale) + 1e-6

    def is_nothing(self, loss: Estimate) -> bool:
        return loss.low <= 0 and not self.is_open(loss)

    def sum(self, amount: float) -> str:
        return money(rounded(amount), self.results.problem.currency)

    def loss(self, loss: Estimate) -> str:
        """For a sentence."""
        if loss.is_infinite:
            return "an infinite amount"
        if not self.is_open(loss):
            return self.sum(loss.value)
        if loss.high == math.inf:
            return f"at least {self.sum(loss.low)}"
        return f"between {self.sum(loss.low)} and {self.sum(loss.high)}" if loss.low else f"up to {self.sum(loss.high)}"

    def share(self, loss: Estimate, total: Estimate) -> str:
        is_telling = not self.is_open(loss) and loss.value < 10 * abs(total.value) < math.inf
        return f" ({percent(loss.value / abs(total.value))})" if is_telling else ""

    def money(self, amount: float) -> Cell:
        return (
            Cell(money(amount, self.results.problem.currency), amount, Measure.MONEY)
            if math.isfinite(amount)
            else FAILS
        )

    def total(self, cost: float) -> Cell:
        return self.money(shown(self.results, cost))

    def cell(self, estimate: Estimate, *, is_total: bool = False) -> Cell:
        """A total is shown as profit where the study has revenue."""
        if estimate.high == -math.inf:
            return Cell("no limit")
        if estimate.is_infinite:
            return Cell(f"infinite: fails {where_it_fails(estimate)}", is_failure=True)
        if not self.is_open(estimate):
            return self.total(estimate.value) if is_total else self.money(estimate.value)
        ends = sorted(shown(self.results, end) if is_total else end for end in (estimate.low, estimate.high))
        low, high = (money(end, self.results.problem.currency) for end in ends)
        if math.isinf(ends[0]) or math.isinf(ends[1]):
            return Cell("unknown" if ends[0] == -ends[1] else f"at most {high}" if ends[0] < 0 else f"at least {low}")
        return Cell(f"{low} to {high}")

    def level(self, estimate: Estimate) -> str:
        return self.cell(estimate, is_total=True).text

    def in_all(self, estimate: Estimate) -> str:
        """Beside a bar that shows only a difference."""
        return "fails" if estimate.is_infinite else self.level(estimate) + " in all" * math.isfinite(estimate.high)

    def decisions(self, names: Sequence[str], most: int = 3) -> str:
        periods = {self.results.layout.named[column][1] for column in self.results.decision_columns.values()}
        return decisions_in_words(names, most, with_periods=len(periods) > 1)

    def left_out(self, tried: Container[PlanName]) -> str:
        """A sentence, with a space before it, on plans that came after an answer."""
        later = [f"the {name} plan" for name in self.results.plans if name not in tried]
        return f" This does not include {listing(later)}: run it again for that." * bool(later)

    def exact(self, cost: float) -> str:
        return shown_money(self.results, cost)


def where_it_fails(estimate: Estimate) -> str:
    return (
        f"in {listing(estimate.fails_in, most=3)}" if estimate.fails_in else "when all scenarios must be met together"
    )


def share(value: float) -> Cell:
    return Cell(percent(value), value, Measure.SHARE)
