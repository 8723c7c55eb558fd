"""A first taste of uncertainty, for a study that has none."""

import numpy as np

from planner.analysis.problem import Problem
from planner.study.tables import Cell, Study, Table
from planner.uncertainty.sheets import RANGES


def with_demand_ranges(problem: Problem, share: float) -> Study:
    """The study with every demand free to move by this share of itself, either way."""
    space = problem.futures.space
    rows: list[tuple[Cell, ...]] = []
    for index in np.ravel(space.indices("Demand")):
        value, base = space.value(index), float(space.base[index])
        period = space.periods[value.period] if problem.periods > 1 else None
        if base > 0:
            low, high = (float(f"{base * (1 + side * share):.12g}") for side in (-1, 1))
            rows.append(("Demand", value.item_name or None, period, low, high))
    return problem.study.with_table(Table(RANGES.name, ("Quantity", "Item", "Period", "Low", "High"), tuple(rows)))
