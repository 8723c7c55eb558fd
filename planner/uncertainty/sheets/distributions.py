"""The Distributions sheet."""

import math

from planner.study.records import Records
from planner.uncertainty.distributions import Marginal, Shape
from planner.uncertainty.sheets.columns import values_named
from planner.uncertainty.values import ValueSpace


def read_distributions(records: Records, space: ValueSpace) -> dict[int, Marginal]:
    """By the number of each value."""
    marginals: dict[int, Marginal] = {}
    numbers = {name: records.numbers(name).tolist() for name in ("Mean", "Std dev", "Low", "High")}
    shapes = records.texts("Distribution")
    for row, indices in enumerate(values_named(records, space, "distribution")):
        given = {name: column[row] for name, column in numbers.items() if not math.isnan(column[row])}
        for index in indices if shapes[row] else ():
            marginal = _marginal(Shape(shapes[row]), given, float(space.base[index]))
            fault = marginal.fault() if isinstance(marginal, Marginal) else marginal
            if fault:
                records.report(*fault, row, "Distribution")
                break
            assert isinstance(marginal, Marginal)
            marginals[index] = marginal
    return marginals


def _marginal(shape: Shape, given: dict[str, float], base: float) -> Marginal | tuple[str, str]:
    """The distribution, or what it lacks and the remedy."""
    needs = {Shape.TRIANGULAR: ("Low", "High"), Shape.UNIFORM: ("Low", "High"), Shape.YES_NO: ("Mean",)}
    if missing := [name for name in needs.get(shape, ("Std dev",)) if name not in given]:
        return f"A {shape} distribution needs {' and '.join(missing)}.", "Fill it in."
    if shape is Shape.YES_NO:
        marginal = Marginal(shape, given["Mean"], 0.0, given.get("Low", 0.0), given.get("High", base))
    else:
        low, high = given.get("Low", -math.inf), given.get("High", math.inf)
        usual = {Shape.TRIANGULAR: (low + base + high) / 3, Shape.UNIFORM: (low + high) / 2}.get(shape, base)
        marginal = Marginal(shape, given.get("Mean", usual), given.get("Std dev", 0.0), low, high)
    if not math.isfinite(marginal.mean) or (shape is Shape.YES_NO and not math.isfinite(marginal.high)):
        return "This value has no base to draw around.", "Fill in Mean and High."
    return marginal
