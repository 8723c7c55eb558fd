"""Sums that show, without solving, that no facility plan can work."""

import numpy as np

from planner.families.facility.data import FacilityData
from planner.families.family import Named
from planner.study.wording import amount


def obstacle(data: FacilityData, quantities: Named, unit: str) -> str:
    if data.temporary_capacity.any():
        # These sums leave it out, so they would prove nothing.
        return ""
    needs = np.where(data.may_be_short, 0.0, (quantities["Demand"] * quantities["Demand factor"]).T)
    available = np.where(np.isnan(data.protection_cost), quantities["Available"].T, 1.0) * data.may_open
    options, arcs, sites = data.options, data.arcs, len(data.sites)
    capacity = options.by_site(options.capacity) if data.combines_sizes else np.zeros(sites)
    np.maximum.at(capacity, options.site, options.capacity)
    limits = np.where(np.isnan(data.overflow_cost), capacity, np.inf)
    room = np.multiply(limits, available, out=np.zeros(available.shape), where=available > 0)
    order = np.argsort(arcs.demand, kind="stable")
    starts = np.searchsorted(arcs.demand[order], np.arange(len(data.demands) + 1))
    for period, demand in np.argwhere(needs).tolist():
        own = order[starts[demand] : starts[demand + 1]]
        own, need = own[available[period, arcs.origin[own]] > 0], needs[period, demand]
        when = f" in period {data.periods[period]}" * (len(data.periods) > 1)
        opening = f"{data.demands.names[demand]} needs {amount(need, unit)}{when}"
        if not len(own):
            return f"{opening}, but has no lane from a site that can open and is available."
        origin, load, by_site = arcs.origin[own], arcs.load[own], np.zeros(sites)
        np.maximum.at(
            by_site, origin, np.divide(room[period, origin], load, out=np.full(len(own), np.inf), where=load > 0)
        )
        by_lanes = np.bincount(origin, data.network.figures["Capacity"][arcs.lane[own]] / arcs.volume[own], sites)
        carries = np.minimum(by_site, by_lanes)
        if (most := float(carries.max() if data.single_sourcing else carries.sum())) < need * (1 - 1e-9):
            whose = "its largest site, under Single sourcing," if data.single_sourcing else "the sites that reach it"
            whose = f"its lanes and of {whose}" if (by_lanes < by_site).any() else whose
            return (
                f"{opening}, but the Capacity of {whose} allows {amount(most, unit)}: "
                f"short by {amount(need - most, unit)}."
            )
    return ""
