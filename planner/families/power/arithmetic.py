"""Sums that show, without solving, that no schedule can work."""

import math

import numpy as np

from planner.families.family import Named
from planner.families.power.data import PowerData
from planner.study.wording import amount


def obstacle(data: PowerData, quantities: Named, unit: str) -> str:
    if not math.isnan(data.shortage_cost):
        return ""
    most = (data.max_output * data.units) @ quantities["Available"] + quantities["Wind"][0] + quantities["Solar"][0]
    needs = (1 + data.reserve) * quantities["Demand"][0]
    for period in np.flatnonzero(most < needs * (1 - 1e-9)).tolist():
        need = amount(needs[period], "MW") + " with the reserve" * bool(data.reserve)
        return (
            f"Period {data.space.periods[period]} needs {need}, "
            f"but every unit at its Max output, with wind and solar, gives {amount(most[period], 'MW')}: "
            f"short by {amount(needs[period] - most[period], 'MW')}."
        )
    return ""
