"""Sums that show, without solving, that no schedule can work."""

import math

import numpy as np

from planner.families.family import Named
from planner.families.power.data import PowerData
from planner.study.wording import amount, listing


def obstacle(data: PowerData, quantities: Named, unit: str) -> str:
    fleet, markets, stores = data.fleet, data.markets, data.storage
    demand, available = quantities["Demand"].sum(axis=0), quantities["Available"]
    forced = (fleet.min_output * fleet.units * fleet.must_run) @ available + quantities["Least output"].sum(axis=0)
    taken = demand + markets.sell_limit.sum() + stores.charge.sum()
    for period in np.flatnonzero((forced > taken * (1 + 1e-9)) & (not data.spills)).tolist():
        return (
            f"In period {data.periods[period]}, Must run and Least output force {amount(forced[period], 'MW')}, "
            f"but only {amount(taken[period], 'MW')} can be used, and Surplus is forbidden."
        )
    if not math.isnan(data.shortage_cost):
        return ""
    most = (fleet.max_output * fleet.units) @ available + markets.buy_limit.sum() + stores.discharge.sum()
    most += sum(quantities[name].sum(axis=0) for name in ("Wind", "Solar", "Output"))
    needs = (1 + data.reserve) * demand
    sources = {
        "wind": True,
        "solar": True,
        "other renewables": len(data.plants),
        "storage": len(stores.names),
        "purchases": len(markets.names),
    }
    others = listing([name for name, has in sources.items() if has], most=5)
    for period in np.flatnonzero(most < needs * (1 - 1e-9)).tolist():
        need = amount(needs[period], "MW") + " with the reserve" * bool(data.reserve)
        return (
            f"Period {data.periods[period]} needs {need}, but every unit at its Max output, "
            f"with {others}, gives {amount(most[period], 'MW')}: "
            f"short by {amount(needs[period] - most[period], 'MW')}."
        )
    return ""
