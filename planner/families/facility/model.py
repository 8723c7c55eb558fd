"""The facility model for one future. docs/models.md has it in words."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from planner.families.facility.data import FacilityData
from planner.program.timing import Rule, Term, Timing

if TYPE_CHECKING:
    from planner.program.single_future import SingleFuture

_LATER = Timing()
# A square is then overstated by at most 4 ** -11, or 2.4e-7, of its value at full capacity.
_FOLDS = 10


@dataclass(frozen=True)
class _Sites:
    is_open: list[Term]
    # For those that have the choice.
    built: dict[int, Term]
    is_protected: dict[int, Term]


def formulate(data: FacilityData, future: "SingleFuture") -> None:
    sites = _choose_sites(data, future)
    flow = [future.decide("flow", _LATER) for _ in range(len(data.network))]
    demands, ceilings = _demands(data, future, sites)
    is_rented, rented_flow = _rent(data, future, ceilings)
    _serve_customers(data, future, sites, flow, is_rented, rented_flow, demands, ceilings)
    _respect_capacity(data, future, sites, flow, ceilings)


def _choose_sites(data: FacilityData, future: "SingleFuture") -> _Sites:
    names = data.network.origins.names.labels
    is_open = [
        future.decide("open", Timing(committed=True, name=f"Open: {name}"), bounds, whole=True)
        for name, *bounds in zip(names, data.must_open, data.may_open, strict=True)
    ]
    built = {
        site: future.decide("capacity", Timing(committed=True, name=f"Capacity: {name}"))
        for site, name in enumerate(names)
        if not math.isnan(data.capacity_cost[site])
    }
    for site, size in built.items():
        if math.isfinite(data.capacity[site]):
            future.require(size <= data.capacity[site] * is_open[site], Rule(f"the Capacity of {names[site]}"))
    is_protected = {
        site: future.decide("protect", Timing(committed=True, name=f"Protect: {name}"), (0, 1), whole=True)
        for site, name in enumerate(names)
        if not math.isnan(data.protection_cost[site])
    }
    for site, protected in is_protected.items():
        future.require(
            protected <= is_open[site],
            Rule(f"the rule that {names[site]} must be open to be protected", is_counted=False),
        )

    investment = future.costs["Fixed costs"] = sum(
        data.fixed_cost[site] * opened for site, opened in enumerate(is_open)
    )
    if built:
        future.costs["Capacity"] = sum(data.capacity_cost[site] * size for site, size in built.items())
        investment = investment + future.costs["Capacity"]
    future.costs["Protection"] = sum(data.protection_cost[site] * each for site, each in is_protected.items())
    investment = investment + future.costs["Protection"]
    if math.isfinite(data.investment_limit):
        future.require(investment <= data.investment_limit, Rule("the Investment limit", unit="", reluctance=1e-4))
    if data.min_sites:
        future.require(sum(is_open) >= data.min_sites, Rule("Min sites", unit="", reluctance=1e-2))
    if math.isfinite(data.max_sites):
        future.require(sum(is_open) <= data.max_sites, Rule("Max sites", unit="", reluctance=1e-2))
    for members, fewest in data.zones:
        future.require(
            sum(opened for opened, member in zip(is_open, members, strict=True) if member) >= fewest,
            Rule("a minimum in Zones", unit=""),
        )
    return _Sites(is_open, built, is_protected)


def _demands(data: FacilityData, future: "SingleFuture", sites: _Sites) -> tuple[list[Term], list[Term]]:
    """Each customer's demand with what the open sites draw, and the most that it could be with all of them open."""
    demands = [demand for [demand] in future.values("Demand")]
    ceilings, bases = list(demands), data.space.base[data.shares.raises]
    for site, customer, [share], base in zip(
        data.drawn_by, data.drawn_from, future.values("Induced share"), bases, strict=True
    ):
        demands[customer] = demands[customer] + base * share * sites.is_open[site]
        ceilings[customer] = ceilings[customer] + base * share
    return demands, ceilings


def _rent(data: FacilityData, future: "SingleFuture", ceilings: list[Term]) -> tuple[dict[int, Term], dict[int, Term]]:
    """Whether each site's temporary capacity is rented, and the flow from it by lane. It owes nothing to the site."""
    network, is_rented, flow = data.network, {}, {}
    for site in np.flatnonzero(data.temporary_capacity).tolist():
        is_rented[site], lanes = future.decide("rent", _LATER, (0, 1), whole=True), network.lanes_from(site)
        for lane in lanes:
            flow[lane] = future.decide("rented flow", _LATER)
            if not network.usage[lane]:
                future.require(flow[lane] <= ceilings[network.destination[lane]] * is_rented[site])
        load = sum(network.usage[lane] * flow[lane] for lane in lanes)
        future.require(
            load <= data.temporary_capacity[site] * is_rented[site],
            Rule(f"the Temporary capacity of {network.origins.names[site]}"),
        )
    future.costs["Temporary capacity"] = sum(data.temporary_cost[site] * each for site, each in is_rented.items())
    return is_rented, flow


def _serve_customers(
    data: FacilityData,
    future: "SingleFuture",
    sites: _Sites,
    flow: list[Term],
    is_rented: dict[int, Term],
    rented_flow: dict[int, Term],
    demands: list[Term],
    ceilings: list[Term],
) -> None:
    """Flows + shortage = demand. Each lane is tied to its own site, which keeps the relaxation tight."""
    network, moved = data.network, [own + rented_flow.get(lane, 0) for lane, own in enumerate(flow)]
    [[lane_factor]] = future.values("Lane cost factor")
    penalties, revenue = [], []
    for customer, (demand, ceiling, [price]) in enumerate(zip(demands, ceilings, future.values("Price"), strict=True)):
        lanes = network.lanes_to(customer)
        delivered = sum(moved[lane] for lane in lanes)
        revenue.append(price * delivered)
        short = 0
        if not math.isnan(data.shortage_cost[customer]):
            short = future.decide("short", _LATER)
            future.shortage += short
            penalties.append(data.shortage_cost[customer] * short)
        future.require(delivered + short == demand, Rule(network.destinations.names[customer], is_need=True))
        if data.single_sourcing:
            serves = [future.decide("serves", _LATER, (0, 1), whole=True) for _ in lanes]
            future.require(sum(serves) <= 1)
            is_induced = customer in data.drawn_from
            if is_induced:
                future.require(short <= ceiling * (1 - sum(serves)))
            for lane, chosen in zip(lanes, serves, strict=True):
                future.require(moved[lane] <= ceiling * chosen if is_induced else moved[lane] == demand * chosen)
                future.require(chosen <= sites.is_open[network.origin[lane]] + is_rented.get(network.origin[lane], 0))
        for lane in lanes:
            future.require(flow[lane] <= ceiling * sites.is_open[network.origin[lane]])
    future.costs["Transport"] = lane_factor * sum(cost * each for cost, each in zip(network.cost, moved, strict=True))
    future.costs["Shortage"] = sum(penalties)
    future.costs["Revenue"] = -sum(revenue)


def _respect_capacity(
    data: FacilityData, future: "SingleFuture", sites: _Sites, flow: list[Term], ceilings: list[Term]
) -> None:
    """Load <= capacity × available + overflow, and a wholly unavailable site ships nothing, unless it is protected."""
    network = data.network
    overflow_costs, congestion_costs = [], []
    for site, [available] in enumerate(future.values("Available")):
        lanes, is_sized = network.lanes_from(site), site in sites.built
        is_limited = is_sized or math.isfinite(data.capacity[site])
        may_overflow, is_protected = not math.isnan(data.overflow_cost[site]), sites.is_protected.get(site, 0)
        if is_limited:
            capacity = sites.built[site] if is_sized else data.capacity[site] * sites.is_open[site]
            load = sum(network.usage[lane] * flow[lane] for lane in lanes)
            if may_overflow:
                overflow = future.decide("overflow", _LATER)
                overflow_costs.append(data.overflow_cost[site] * overflow)
                load = load - overflow
            if data.congestion_cost[site] and data.capacity[site]:
                rule = Rule(f"the Capacity of {network.origins.names[site]}", is_counted=False)
                congestion_costs.append(data.congestion_cost[site] * _squared(future, load, data.capacity[site], rule))
            if site in sites.is_protected and is_sized:
                saved = future.decide("saved", _LATER)
                future.require(saved <= (1 - available) * capacity)
                future.require(
                    saved
                    <= sum(network.usage[lane] * ceilings[network.destination[lane]] for lane in lanes) * is_protected
                )
                load = load - saved
            elif site in sites.is_protected:
                load = load - (1 - available) * data.capacity[site] * is_protected
            # Otherwise a site could take load by the relaxation alone, without being built.
            limit = None if is_sized else Rule(f"the Capacity of {network.origins.names[site]}")
            future.require(load <= available * capacity, limit)
        if not is_limited or may_overflow or (network.usage[lanes] == 0).any():
            most = (
                sum(ceilings[network.destination[lane]] for lane in lanes) * is_protected
                if site in sites.is_protected
                else 0
            )
            future.require_when_zero(available, sum(flow[lane] for lane in lanes) <= most)
    future.costs["Overflow"] = sum(overflow_costs)
    future.costs["Congestion"] = sum(congestion_costs)


def _squared(future: "SingleFuture", load: Term, most: float, rule: Rule) -> Term:
    """(load / most) squared, wherever it is minimised, in an LP whose error falls fourfold with each fold.

    This is Yarotsky's sawtooth, as used by Beach, Hildebrand and Huchette (2022). It keeps every method open.
    """
    square = folded = future.decide("fold", _LATER, (0, most))
    future.require(load <= folded, rule)
    for depth in range(_FOLDS):
        previous, folded = folded, future.decide("fold", _LATER)
        future.require(folded <= previous)
        future.require(folded <= most / 2**depth - previous)
        square = square - folded / 2 ** (depth + 1)
    return square / most
