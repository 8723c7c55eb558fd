"""Facility solutions in the planner's terms."""

from dataclasses import dataclass

import numpy as np

from planner.families.facility.data import FacilityData
from planner.families.family import Change, Listing, Named, Totals, with_unit
from planner.families.network import Network
from planner.study.arrays import Flags, Floats
from planner.study.wording import amount, listing


@dataclass(frozen=True)
class FacilityOperations:
    network: Network
    is_open: Flags
    is_protected: Flags
    is_rented: Flags
    available: Floats
    # What each site can handle in this future.
    capacity: Floats
    load: Floats
    flow: Floats
    demand: Floats
    base_demand: Floats
    short: Floats

    def listings(self) -> list[Listing]:
        sites, customers = self.network.origins.names, self.network.destinations.names
        return [
            Listing(
                "Sites",
                ("Site", "Usable capacity", "Load", "Overflow"),
                [
                    (
                        sites[site]
                        + " (protected)" * bool(self.is_protected[site])
                        + " (rented)" * bool(self.is_rented[site]),
                        self.capacity[site] if np.isfinite(self.capacity[site]) else "unlimited",
                        self.load[site],
                        max(0.0, round(self.load[site] - self.capacity[site], 6)),
                    )
                    for site in np.flatnonzero(self.is_open | self.is_rented)
                ],
            ),
            Listing(
                "Flows",
                ("From", "To", "Quantity"),
                [(*self.network.ends(lane), self.flow[lane]) for lane in np.flatnonzero(self.flow > 0)],
            ),
            Listing(
                "Shortages",
                ("Customer", "Demand", "Short"),
                [(customers[each], self.demand[each], self.short[each]) for each in np.flatnonzero(self.short > 0)],
            ),
        ]


def operations(data: FacilityData, quantities: Named, solution: Named) -> FacilityOperations:
    network = data.network
    is_open = solution["open"] > 0.5
    is_protected, is_rented = _protected(data, solution), np.zeros(len(is_open), dtype=bool)
    is_rented[data.temporary_capacity > 0] = solution.get("rent", 0.0)
    available = np.where(is_protected, 1.0, quantities["Available"][:, 0])
    usable = np.zeros(len(is_open))
    np.multiply(_capacity(data, solution), available, out=usable, where=is_open & (available > 0))
    short = np.zeros(len(network.destinations))
    short[~np.isnan(data.shortage_cost)] = solution.get("short", 0.0)
    usable += data.temporary_capacity * is_rented
    flow = solution.get("flow", np.zeros(0)).copy()
    rented = [lane for site in np.flatnonzero(data.temporary_capacity).tolist() for lane in network.lanes_from(site)]
    flow[rented] += solution.get("rented flow", 0.0)
    base = data.space.base[data.space.indices("Demand")[:, 0]]
    shares = np.bincount(data.drawn_from, quantities["Induced share"][:, 0] * is_open[data.drawn_by], len(base))
    demand = quantities["Demand"][:, 0] + base * shares
    load = np.bincount(network.origin, flow * network.usage, len(is_open)).astype(float)
    return FacilityOperations(
        network, is_open, is_protected, is_rented, available, usable, load, flow, demand, base, short
    )


def describe_change(data: FacilityData, old: Named, new: Named, unit: str) -> Change | None:
    changes = [each for each in (_of_sites(data, old, new, unit), _of_protection(data, old, new)) if each]
    columns = {block: flags for each in changes for block, flags in each.columns.items()}
    return Change(", and ".join(each.text for each in changes), columns) if changes else None


def _of_protection(data: FacilityData, old: Named, new: Named) -> Change | None:
    before, after = _protected(data, old), _protected(data, new)
    verb, sites = ("protecting", after & ~before) if (after & ~before).any() else ("not protecting", before & ~after)
    names = listing([data.network.origins.names[site] for site in np.flatnonzero(sites)])
    return Change(f"{verb} {names}", {"protect": sites[~np.isnan(data.protection_cost)]}) if names else None


def _of_sites(data: FacilityData, old: Named, new: Named, unit: str) -> Change | None:
    names, sized = data.network.origins.names, np.flatnonzero(~np.isnan(data.capacity_cost))
    opened = listing([names[site] for site in np.flatnonzero(new["open"] > old["open"])])
    closed = listing([names[site] for site in np.flatnonzero(new["open"] < old["open"])])
    if opened or closed:
        # A site's size goes with it.
        sites = new["open"] != old["open"]
        columns = {"open": sites} | ({"capacity": sites[sized]} if len(sized) else {})
        if opened and closed:
            return Change(f"opening {opened} instead of {closed}", columns)
        return Change(f"also opening {opened}" if opened else f"not opening {closed}", columns)
    if not len(sized):
        return None
    growth = new["capacity"] - old["capacity"]
    most = int(np.argmax(np.abs(growth)))
    if abs(growth[most]) <= 1e-9 * old["capacity"].max():
        return None
    direction = "more" if growth[most] > 0 else "less"
    return Change(
        f"building {amount(abs(growth[most]), unit or 'units')} {direction} capacity at {names[sized[most]]}",
        {"capacity": np.arange(len(sized)) == most},
    )


def commitment_totals(data: FacilityData, plan: Named, unit: str) -> Totals:
    names, is_open, capacity = data.network.origins.names.labels, plan["open"] > 0.5, _capacity(data, plan)
    if np.isinf(data.capacity[np.isnan(data.capacity_cost)]).any():
        return Totals("Sites opened", names, is_open.astype(float))
    return Totals(with_unit("Capacity opened", unit), names, np.where(is_open, capacity, 0.0))


def _capacity(data: FacilityData, solution: Named) -> Floats:
    capacity = data.capacity.copy()
    capacity[~np.isnan(data.capacity_cost)] = solution.get("capacity", 0.0)
    return capacity


def _protected(data: FacilityData, solution: Named) -> Flags:
    is_protected = np.zeros(len(data.capacity), dtype=bool)
    is_protected[~np.isnan(data.protection_cost)] = solution.get("protect", 0.0)
    return is_protected
