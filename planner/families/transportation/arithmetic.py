"""Sums that show, without solving, that no transportation plan can work."""

import numpy as np

from planner.families.family import Named
from planner.families.transportation.data import TransportationData
from planner.study.wording import amount


def obstacle(data: TransportationData, quantities: Named, unit: str) -> str:
    """Even with every supplier to itself and room to store, a destination with no spot market may run out."""
    network, available, periods, demands = data.network, quantities["Available"], data.periods, data.demands
    supply = np.full((len(network.names), len(periods)), np.inf)
    supply[: len(available)] = np.multiply(
        quantities["Capacity"], available, out=np.zeros_like(available), where=available > 0
    )
    for demand in np.flatnonzero(~data.has_spot_market.any(axis=0)).tolist():
        place, product = data.demand_place[demand], demands.product[demand]
        lanes, offered = np.flatnonzero(network.destination == place), np.zeros(len(periods))
        for lane in lanes[data.lead_time[lanes] < len(periods)].tolist():
            leaving = np.minimum(supply[network.origin[lane]], network.figures["Capacity"][lane])
            offered[data.lead_time[lane] :] += leaving[: len(periods) - data.lead_time[lane]]
        coming = np.minimum(offered, data.unloading[place]) / data.products.volume[product]
        most = demands.figures["Initial stock"][0, demand] + np.cumsum(coming + data.arrivals[:, place, product])
        needs = np.cumsum(quantities["Demand"][demand] * quantities["Demand factor"][0])
        needs[-1] += demands.figures["Closing stock"][-1, demand]
        for period in np.flatnonzero((most < needs * (1 - 1e-9)) & ~data.may_wait[:, demand]).tolist():
            if (offered[: period + 1] > data.unloading[place]).any():
                limit = "its Unloading"
            elif len(lanes) and data.lead_time[lanes].min() > period:
                limit = "the Lead time of its lanes"
            else:
                is_capped = np.isfinite(network.figures["Capacity"][lanes]).any()
                limit = "the Capacity of its lanes and suppliers" if is_capped else "its suppliers’ Capacity"
            when = f" up to period {periods[period]}" if len(periods) > 1 else ""
            return (
                f"{demands.names[demand]} needs {amount(needs[period], unit)}{when}, but its stock and "
                f"{limit} allow {amount(most[period], unit)}: short by {amount(needs[period] - most[period], unit)}."
            )
    return ""
