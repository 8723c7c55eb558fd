"""Facility solutions in the planner's terms."""

from dataclasses import dataclass

import numpy as np

from planner.families.facility.data import FacilityData
from planner.families.family import Change, Columns, Listing, Named, Totals, listed, with_unit
from planner.study.arrays import Flags, Floats, Ints, sums_by
from planner.study.wording import amount, listing


@dataclass(frozen=True)
class FacilityOperations:
    """Each array has a row for each period."""

    data: FacilityData
    # By option.
    has_size: Flags
    # By site. The capacity is what it can handle in this future.
    is_open: Flags
    is_protected: Flags
    is_rented: Flags
    available: Floats
    capacity: Floats
    load: Floats
    # By site and product.
    made: Floats
    stock: Floats
    # By arc.
    flow: Floats
    # By demand.
    demand: Floats
    base_demand: Floats
    short: Floats

    def site_label(self, period: int, site: int) -> str:
        """With its open sizes."""
        options, name = self.data.options, self.data.sites[site]
        sizes = (
            options.labels[at][len(name) + 3 :] for at in np.flatnonzero(self.has_size[period] & (options.site == site))
        )
        return " / ".join(filter(None, (name, " + ".join(sizes))))

    def listings(self) -> list[Listing]:
        data = self.data
        network, arcs, demands = data.network, data.arcs, data.demands

        def when(periods: Ints) -> Columns:
            return {"Period": [data.periods[at] for at in periods]} if len(data.periods) > 1 else {}

        def what(products: Ints) -> Columns:
            return {"Product": [data.products.names[at] for at in products]} if data.products.are_named else {}

        used = np.nonzero(self.is_open | self.is_rented)
        sites: Columns = {
            "Site": [
                self.site_label(*at)
                + " (protected)" * bool(self.is_protected[at])
                + " (rented)" * bool(self.is_rented[at])
                for at in zip(*used, strict=True)
            ],
            **when(used[0]),
            "Usable capacity": [each if np.isfinite(each) else "unlimited" for each in self.capacity[used]],
            "Load": self.load[used],
            "Overflow": np.maximum(0.0, np.round(self.load - self.capacity, 6))[used],
        }
        period, arc = np.nonzero(self.flow > 0)
        flows: Columns = {
            "From": [network.names[at] for at in arcs.origin[arc]],
            "To": [network.names[at] for at in network.destination[arcs.lane[arc]]],
            **({"Mode": [network.modes[at] for at in network.mode[arcs.lane[arc]]]} if network.mode.any() else {}),
            **what(arcs.product[arc]),
            **when(period),
            "Quantity": self.flow[period, arc],
        }
        lacking = np.nonzero(self.short > 0)
        shortages: Columns = {
            "Customer": [network.destinations.names[at] for at in demands.place[lacking[1]]],
            **what(demands.product[lacking[1]]),
            **when(lacking[0]),
            "Demand": self.demand[lacking],
            "Short": self.short[lacking],
        }
        kept = np.nonzero((self.made > 0) | (self.stock > 0))
        making: Columns = {
            "Site": [data.sites[at] for at in kept[1]],
            **what(kept[2]),
            **when(kept[0]),
            "Made": self.made[kept],
            **({"Closing stock": self.stock[kept]} if data.stores.storage.any() else {}),
        }
        is_told = data.supply.is_listed or data.components.any() or data.stores.storage.any()
        tables = {"Sites": sites, "Flows": flows, **({"Production": making} if is_told else {}), "Shortages": shortages}
        return [listed(title, columns) for title, columns in tables.items()]


def operations(data: FacilityData, quantities: Named, solution: Named) -> FacilityOperations:
    options, arcs, has_size = data.options, data.arcs, solution["open"] > 0.5
    is_open, is_rented = options.by_site(has_size) > 0, solution["rent"] > 0.5
    is_protected = np.broadcast_to(solution["protect"] > 0.5, is_open.shape)
    available = np.where(is_protected, 1.0, quantities["Available"].T)
    usable = np.multiply(_capacity(data, solution), available, out=np.zeros(is_open.shape), where=available > 0)
    own = sums_by(data.legs[0], solution["flow"], len(arcs))
    flow = own + solution["rented flow"]
    sites, products, share = len(data.sites), len(data.products), data.drawing_share
    shipped = sums_by(arcs.origin * products + arcs.product, own, sites * products)
    shipped = shipped.reshape(-1, sites, products)
    drawn = data.induced_bases() * quantities["Induced share"][share, 0] * is_open[:, data.drawn_by[share]]
    demand = (quantities["Demand"] * quantities["Demand factor"]).T + sums_by(data.drawn_from, drawn, len(data.demands))
    base = data.space.base
    return FacilityOperations(
        data,
        has_size,
        is_open,
        is_protected,
        is_rented,
        available,
        capacity=usable + data.temporary_capacity * is_rented,
        load=sums_by(arcs.origin, flow * arcs.load, sites),
        made=np.where(data.is_balanced[:, None], solution.get("made", 0.0), shipped),
        stock=solution.get("stock", 0 * shipped),
        flow=flow,
        demand=demand,
        base_demand=(base[data.space.indices("Demand")] * base[data.space.indices("Demand factor")]).T,
        short=solution["short"],
    )


def describe_change(data: FacilityData, old: Named, new: Named, unit: str) -> Change | None:
    of_sites = _of_sites(data, old, new) or _of_capacity(data, old, new, unit)
    changes = [each for each in (of_sites, _of_protection(data, old, new)) if each]
    columns = {block: flags for each in changes for block, flags in each.columns.items()}
    return Change(", and ".join(each.text for each in changes), columns) if changes else None


def _of_protection(data: FacilityData, old: Named, new: Named) -> Change | None:
    more, less = new["protect"] > old["protect"], new["protect"] < old["protect"]
    verb, sites = ("protecting", more) if more.any() else ("not protecting", less)
    names = listing([data.sites[site] for site in np.flatnonzero(sites)])
    return Change(f"{verb} {names}", {"protect": sites}) if names else None


def _of_sites(data: FacilityData, old: Named, new: Named) -> Change | None:
    def named(differs: Flags) -> str:
        """With the periods, unless they are all that the plans decide."""
        decided = ~np.isnan(new["open"]).all(axis=1)
        texts = []
        for option in np.flatnonzero(differs.any(axis=0)).tolist():
            periods = [data.periods[at] for at in np.flatnonzero(differs[:, option])]
            texts.append(
                data.options.labels[option] + f" in {listing(periods, most=3)}" * bool(len(periods) < decided.sum())
            )
        return listing(texts)

    more, less = new["open"] > old["open"], new["open"] < old["open"]
    if not (more | less).any():
        return None
    opened, closed = named(more), named(less)
    text = f"also opening {opened}" if not closed else f"not opening {closed}" if not opened else ""
    # The capacity that is built goes with its site.
    columns = {"open": more | less, "capacity": data.options.by_site(more | less).sum(axis=0)[None] > 0}
    return Change(text or f"opening {opened} instead of {closed}", columns)


def _of_capacity(data: FacilityData, old: Named, new: Named, unit: str) -> Change | None:
    [growth] = new["capacity"] - old["capacity"]
    most = int(np.argmax(np.abs(growth)))
    if abs(growth[most]) <= 1e-9 * old["capacity"].max():
        return None
    direction = "more" if growth[most] > 0 else "less"
    return Change(
        f"building {amount(abs(growth[most]), unit or 'units')} {direction} capacity at {data.sites[most]}",
        {"capacity": np.arange(len(growth))[None] == most},
    )


def commitment_totals(data: FacilityData, plan: Named, unit: str) -> Totals:
    """In the last period that is decided today."""
    period = int(np.flatnonzero(~np.isnan(plan["open"]).all(axis=1))[-1])
    when = f" in {data.periods[period]}" * (len(data.periods) > 1)
    if np.isinf(data.options.capacity[np.isnan(data.capacity_cost[data.options.site])]).any():
        return Totals(f"Sites opened{when}", data.sites, data.options.by_site(plan["open"][period] > 0.5).clip(max=1))
    return Totals(with_unit(f"Capacity opened{when}", unit), data.sites, _capacity(data, plan)[period])


def _capacity(data: FacilityData, solution: Named) -> Floats:
    """Of what is open, by period and site."""
    options = data.options
    sizes = np.where(
        np.isnan(data.capacity_cost[options.site]), options.capacity, solution["capacity"][:, options.site]
    )
    return options.by_site(np.where(solution["open"] > 0.5, sizes, 0.0))
