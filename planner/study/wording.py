"""Numbers and lists as a planner reads them."""

import math
from collections.abc import Sequence
from typing import SupportsInt

_SYMBOLS = {"EUR": "€", "USD": "$", "GBP": "£", "JPY": "¥", "INR": "₹"}

# One for the whole process, as the system's format is.
_marks = {ord("."): ".", ord(","): ","}


def use_marks(decimal: str, thousands: str) -> None:
    """Only the window calls this. The command line and the API always write 1,234.5."""
    _marks.update({ord("."): "," if decimal == "," else ".", ord(","): thousands})


def marks() -> tuple[str, str]:
    return _marks[ord(".")], _marks[ord(",")]


def localised(figure: str) -> str:
    return figure.translate(_marks)


def currency_symbol(currency: str) -> str:
    """The sign that goes before an amount, or nothing where the currency is written after it."""
    return currency if currency in _SYMBOLS.values() or currency.endswith("$") else _SYMBOLS.get(currency.upper(), "")


def decimals_for(value: float) -> int:
    """Enough decimals for three significant digits, and none from 100 up."""
    if value == 0 or not math.isfinite(value):
        return 0
    return min(6, max(0, 2 - math.floor(math.log10(abs(value)))))


def number(value: float) -> str:
    if math.isinf(value):
        return "unlimited"
    text = f"{abs(value):,.{decimals_for(value)}f}"
    if "." in text:
        text = text.rstrip("0").rstrip(".")
    return localised(f"−{text}" if value < 0 and text != "0" else text)


def counted(count: SupportsInt) -> str:
    return localised(f"{int(count):,}")


def rounded(value: float) -> float:
    """Three significant digits, for sentences, where more would claim a precision nobody has."""
    return float(f"{value:.3g}")


def money(value: float, currency: str) -> str:
    text = number(value)
    digits = text.lstrip("−")
    if len(digits.partition(marks()[0])[2]) == 1:
        digits += "0"
    sign = "−" if text.startswith("−") else ""
    symbol = currency_symbol(currency)
    return f"{sign}{symbol}{digits}" if symbol else f"{sign}{digits} {currency}".rstrip()


def amount(value: float, unit: str) -> str:
    return f"{number(value)} {unit}".rstrip()


def percent(share: float) -> str:
    """A share that is small but not nothing, or large but not everything, never rounds to either."""
    if 0 < abs(share) < 0.0001:
        return localised("under 0.01%")
    if 0.995 <= share < 1 - 1e-9:
        return "over 99%"
    decimals = 0 if abs(share) >= 0.0995 else 1 if abs(share) >= 0.00995 else 2
    text = f"{100 * share:,.{decimals}f}"
    return localised(text.rstrip("0").rstrip(".") if "." in text else text) + "%"


def level_text(share: float) -> str:
    """A service level, rounded down since it is a promise, and with the decimals that tell it from everything."""
    decimals = 1 if share >= 1 - 1e-9 else min(7, max(1, math.ceil(-math.log10(1 - share) - 1e-6) - 1))
    rounded_down = math.floor(100 * share * 10**decimals + 1e-6) / 10**decimals
    return localised(f"{rounded_down:.{decimals}f}".rstrip("0").rstrip(".")) + "%"


def gap_text(gap: float) -> str:
    """Rounded up, since it is a promise."""
    step = 0.01 if gap >= 0.0995 else 0.001 if gap >= 0.00995 else 0.0001
    return percent(max(1, math.ceil(gap / step - 1e-6)) * step)


def count(quantity: float, noun: str, plural: str = "") -> str:
    return f"{number(quantity)} {noun if quantity == 1 else plural or noun + 's'}"


def listing(items: Sequence[str], conjunction: str = "and", most: int = 4) -> str:
    shown = list(items) if len(items) <= most else [*items[: most - 1], f"{counted(len(items) - most + 1)} more"]
    if len(shown) <= 1:
        return "".join(shown)
    return f"{', '.join(shown[:-1])} {conjunction} {shown[-1]}"


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, it leaves the names inside alone."""
    return text[:1].upper() + text[1:]


def in_a_sentence(text: str) -> str:
    return text[:1].lower() + text[1:]
