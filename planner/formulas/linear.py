"""Sums of terms, each a number times at most one decision and one uncertain input."""

from collections.abc import Iterable, Sequence
from typing import TypeAlias

from planner.formulas.book import Position

# A term's key is its decision's number plus one, and its input's number plus one times this. Zero is the constant.
INPUT_STEP = 1 << 32
MOST_TERMS = 2_000_000
# What is left of two terms that cancel is rounding.
_ROUNDING = 1e-14


class Linear:
    """A sum that is multiplied out only when asked, so that a running total down a column costs linear time."""

    __slots__ = ("_parts", "_terms")

    def __init__(self, terms: dict[int, float], parts: Sequence[tuple[float, "Linear"]] = ()) -> None:
        self._terms, self._parts = terms, parts

    @property
    def terms(self) -> dict[int, float]:
        if self._parts:
            total: dict[int, float] = {}
            weights = {id(self): 1.0}
            for node in reversed(self._sums_below()):
                weight = weights[id(node)]
                _add(total, node._terms, weight)
                for factor, part in node._parts:
                    if part._parts:
                        weights[id(part)] = weights.get(id(part), 0.0) + weight * factor
                    else:
                        _add(total, part._terms, weight * factor)
            self._terms, self._parts = {key: value for key, value in total.items() if value}, ()
        return self._terms

    @property
    def has_decisions(self) -> bool:
        return any(key % INPUT_STEP for key in self.terms)

    @property
    def inputs(self) -> list[int]:
        return sorted({key // INPUT_STEP - 1 for key in self.terms if key >= INPUT_STEP})

    def _sums_below(self) -> list["Linear"]:
        """Each after all of its parts."""
        order, seen, path = [], {id(self)}, [(self, iter(self._parts))]
        while path:
            for _, part in path[-1][1]:
                if part._parts and id(part) not in seen:
                    seen.add(id(part))
                    path.append((part, iter(part._parts)))
                    break
            else:
                order.append(path.pop()[0])
        return order


Amount: TypeAlias = float | Linear


class FormulaError(Exception):
    """A formula cannot be followed. The reason follows the name of its cell."""

    def __init__(self, reason: str, remedy: str = "") -> None:
        super().__init__(reason)
        self.reason, self.remedy = reason, remedy
        self.position: Position | None = None


class NonlinearCellError(FormulaError):
    """The reason has a {} for each culprit, to be filled with "a decision" or an input's name."""

    def __init__(self, reason: str, *culprits: Linear) -> None:
        super().__init__(reason)
        self.culprits = culprits


def too_large(what: str) -> FormulaError:
    return FormulaError(f"{what}, which is more than can be read", "Make the model, or the ranges it uses, smaller.")


def decision(number: int) -> Linear:
    return Linear({number + 1: 1.0})


def uncertain_input(number: int) -> Linear:
    return Linear({(number + 1) * INPUT_STEP: 1.0})


def weighted_sum(pairs: Iterable[tuple[float, Amount]]) -> Amount:
    constant, parts = 0.0, []
    for factor, amount in pairs:
        if not isinstance(amount, Linear):
            constant += factor * amount
        elif factor:
            parts.append((factor, amount))
    return Linear({0: constant} if constant else {}, parts) if parts else constant


def settled(amount: Amount) -> Amount:
    """A plain number, if all of its symbols cancel."""
    return amount.terms.get(0, 0.0) if isinstance(amount, Linear) and not any(amount.terms) else amount


def constant(amount: Amount, reason: str) -> float:
    """For where only a number will do."""
    amount = settled(amount)
    if isinstance(amount, Linear):
        raise NonlinearCellError(reason, amount)
    return amount


def product(left: Amount, right: Amount) -> Amount:
    if isinstance(left, Linear) and isinstance(right, Linear):
        left, right = settled(left), settled(right)
    if not isinstance(left, Linear):
        return weighted_sum([(left, right)])
    if not isinstance(right, Linear):
        return weighted_sum([(right, left)])
    if left.has_decisions and right.has_decisions:
        raise NonlinearCellError("multiplies two decisions")
    if left.inputs and right.inputs:
        raise NonlinearCellError("multiplies {} by {}", left, right)
    if len(left.terms) * len(right.terms) > MOST_TERMS:
        raise too_large("multiplies out to millions of terms")
    return Linear({one + other: a * b for one, a in left.terms.items() for other, b in right.terms.items()})


def _add(total: dict[int, float], terms: dict[int, float], weight: float) -> None:
    for key, value in terms.items():
        value *= weight
        new = total.get(key, 0.0) + value
        total[key] = 0.0 if abs(new) < _ROUNDING * abs(value) else new
