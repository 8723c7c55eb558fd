"""What a planner may type for an uncertain value."""

import math

from PySide6.QtWidgets import QComboBox

from planner.desktop.checking import as_number
from planner.desktop.uncertainty import EditError, Series, tidied
from planner.study.arrays import Floats
from planner.study.schema import Field, Kind
from planner.study.wording import localised, marks

_FIGURE = Field("", Kind.NUMBER, "", required=True, lowest=-math.inf)
HINT = "Type an amount (300), a change (+15%, −40) or a share of the base (80%)."


def typed_values(text: str, base: Floats, *, is_change: bool = False, is_total: bool = False) -> Floats:
    """The values that the text asks for. A blank is the base, and "down" is zero.

    With `is_change` a bare number is a change in percent, and with `is_total` it is shared out like the base.
    """
    text = text.strip().replace("−", "-")
    if text.casefold() in ("", "base"):
        return base
    if text.casefold() in ("down", "out", "off"):
        return 0 * base
    is_share = text.endswith("%")
    amount = as_number(text + "%" * (is_change and not is_share), _FIGURE, marks()[0])
    if not isinstance(amount, float) or not math.isfinite(amount):
        raise EditError(f"“{text}” is not understood. {HINT}")
    if is_share or is_change:
        return tidied(base * (amount + (is_change or text[0] in "+-")), 12)
    if text[0] in "+-":
        return tidied(base + (shared_out(amount, base) if is_total else amount), 12)
    return shared_out(amount, base) if is_total else 0 * base + amount


def is_amount(text: str) -> bool:
    return text.strip()[:1].isdigit() and not text.strip().endswith("%")


def shared_out(total: float, like: Floats) -> Floats:
    return tidied(total * (like / like.sum() if like.sum() else 0 * like + 1 / len(like)), 12)


def plain(value: float) -> str:
    """A number in full, for editing."""
    return localised(f"{value:.12g}")


def list_series(box: QComboBox, series: list[Series], current: Series | None = None) -> None:
    labels = [each.label for each in series]
    if labels != [box.itemText(at) for at in range(box.count())]:
        box.clear()
        box.addItems(labels)
    if current is not None:
        box.setCurrentIndex(labels.index(current.label))
