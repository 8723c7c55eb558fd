"""Sums that show, without solving, that no facility plan can work."""

import numpy as np

from planner.families.facility.data import FacilityData
from planner.families.family import Named
from planner.study.wording import amount


def obstacle(data: FacilityData, quantities: Named, unit: str) -> str:
    if data.temporary_capacity.any():
        # These sums leave it out, so they would prove nothing.
        return ""
    network, available = data.network, np.where(np.isnan(data.protection_cost), quantities["Available"][:, 0], 1.0)
    needs = np.where(np.isnan(data.shortage_cost), quantities["Demand"][:, 0], 0.0)
    room = np.zeros(len(available))
    limits = np.where(np.isnan(data.overflow_cost), data.capacity, np.inf)
    np.multiply(limits, available, out=room, where=data.may_open & (available > 0))
    carries = np.divide(room[network.origin], network.usage, out=np.full(len(network), np.inf), where=network.usage > 0)
    for customer in np.flatnonzero(needs).tolist():
        lanes, name, need = network.lanes_to(customer), network.destinations.names[customer], needs[customer]
        lanes = lanes[(data.may_open & (available > 0))[network.origin[lanes]]]
        if not len(lanes):
            return f"{name} needs {amount(need, unit)}, but has no lane from a site that can open and is available."
        most = float(carries[lanes].max() if data.single_sourcing else carries[lanes].sum())
        if most < need * (1 - 1e-9):
            whose = "its largest site, under Single sourcing," if data.single_sourcing else "the sites that reach it"
            return (
                f"{name} needs {amount(need, unit)}, but the Capacity of {whose} allows {amount(most, unit)}: "
                f"short by {amount(need - most, unit)}."
            )
    return ""
