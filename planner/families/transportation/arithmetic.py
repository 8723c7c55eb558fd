"""Sums that show, without solving, that no transportation plan can work."""

import numpy as np

from planner.families.family import Named
from planner.families.transportation.data import TransportationData
from planner.study.wording import amount


def obstacle(data: TransportationData, quantities: Named, unit: str) -> str:
    """Even with every supplier to itself and room to store, a destination with no spot market may run out."""
    network, available, periods = data.network, quantities["Available"], data.space.periods
    supply = np.multiply(quantities["Capacity"], available, out=np.zeros_like(available), where=available > 0)
    for destination in np.flatnonzero(~data.has_spot_market.any(axis=1)).tolist():
        offered = supply[network.origin[network.lanes_to(destination)]].sum(axis=0)
        most = data.initial_stock[destination] + np.cumsum(np.minimum(offered, data.unloading[destination]))
        needs = np.cumsum(quantities["Demand"][destination])
        needs[-1] += data.closing_stock[destination]
        for period in np.flatnonzero(most < needs * (1 - 1e-9)).tolist():
            limit = (
                "its Unloading"
                if (offered[: period + 1] > data.unloading[destination]).any()
                else "its suppliers’ Capacity"
            )
            name = network.destinations.names[destination]
            when = f" up to period {periods[period]}" if len(periods) > 1 else ""
            return (
                f"{name} needs {amount(needs[period], unit)}{when}, but its stock and "
                f"{limit} allow {amount(most[period], unit)}: short by {amount(needs[period] - most[period], unit)}."
            )
    return ""
