"""A cell as Excel would show it."""

from functools import lru_cache

from planner.formulas.book import Constant, ErrorValue
from planner.study.wording import localised


def shown(value: Constant, number_format: str = "General") -> str:
    if isinstance(value, bool):
        return str(value).upper()
    if not isinstance(value, float):
        return value.code if isinstance(value, ErrorValue) else value or ""
    if number_format not in ("General", "@") and (text := _formatted(value, number_format)):
        return text
    # A solver's 1e-13 is zero to a planner.
    return localised(f"{round(value, 9) + 0.0:.10g}" if abs(value) < 1e10 else f"{value:.15g}")


@lru_cache(maxsize=10_000)
def _formatted(value: float, number_format: str) -> str:
    """Nothing for a format that ironcalc does not know."""
    import ironcalc

    model = ironcalc.create("scratch")
    # Excel rounds a half away from zero, and ironcalc to even.
    model.update_cell_with_number(0, 1, 1, value * (1 + 1e-15))
    try:
        model.set_cell_style(0, 1, 1, {**model.get_cell_style(0, 1, 1), "num_fmt": number_format})
        text = model.get_formatted_cell_value(0, 1, 1).strip()
    except (KeyboardInterrupt, MemoryError):
        raise
    except BaseException:  # A panic in its Rust is no Exception.
        return ""
    is_date = any(letter in number_format.lower() for letter in "yh") and "0" not in number_format
    return "" if text.startswith("#") else text if is_date else localised(text)
