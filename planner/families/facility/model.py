"""The facility model for one future. docs/models.md has it in words."""

import math
from typing import TYPE_CHECKING

from planner.program.timing import Rule, Term, Timing

if TYPE_CHECKING:
    from planner.families.facility.data import FacilityData
    from planner.program.single_future import SingleFuture

_LATER = Timing()


def formulate(data: "FacilityData", future: "SingleFuture") -> None:
    is_open, built = _choose_sites(data, future)
    flow = [future.decide("flow", _LATER) for _ in range(len(data.network))]
    _serve_customers(data, future, is_open, flow)
    _respect_capacity(data, future, is_open, built, flow)


def _choose_sites(data: "FacilityData", future: "SingleFuture") -> tuple[list[Term], dict[int, Term]]:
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

    investment = future.costs["Fixed costs"] = sum(
        data.fixed_cost[site] * opened for site, opened in enumerate(is_open)
    )
    if built:
        future.costs["Capacity"] = sum(data.capacity_cost[site] * size for site, size in built.items())
        investment = investment + future.costs["Capacity"]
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
    return is_open, built


def _serve_customers(data: "FacilityData", future: "SingleFuture", is_open: list[Term], flow: list[Term]) -> None:
    """Flows + shortage = demand. Each lane is tied to its own site, which keeps the relaxation tight."""
    network = data.network
    demands, prices = future.values("Demand"), future.values("Price")
    [[lane_factor]] = future.values("Lane cost factor")
    penalties, revenue = [], []
    for customer, ([demand], [price]) in enumerate(zip(demands, prices, strict=True)):
        lanes = network.lanes_to(customer)
        delivered = sum(flow[lane] for lane in lanes)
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
            for lane, chosen in zip(lanes, serves, strict=True):
                future.require(flow[lane] == demand * chosen)
                future.require(chosen <= is_open[network.origin[lane]])
        for lane in lanes:
            future.require(flow[lane] <= demand * is_open[network.origin[lane]])
    future.costs["Transport"] = lane_factor * sum(cost * moved for cost, moved in zip(network.cost, flow, strict=True))
    future.costs["Shortage"] = sum(penalties)
    future.costs["Revenue"] = -sum(revenue)


def _respect_capacity(
    data: "FacilityData", future: "SingleFuture", is_open: list[Term], built: dict[int, Term], flow: list[Term]
) -> None:
    """Load <= capacity × available + overflow, and a wholly unavailable site ships nothing."""
    network = data.network
    overflow_costs = []
    for site, [available] in enumerate(future.values("Available")):
        lanes = network.lanes_from(site)
        is_limited = site in built or math.isfinite(data.capacity[site])
        may_overflow = not math.isnan(data.overflow_cost[site])
        if is_limited:
            capacity = built[site] if site in built else data.capacity[site] * is_open[site]
            load = sum(network.usage[lane] * flow[lane] for lane in lanes)
            if may_overflow:
                overflow = future.decide("overflow", _LATER)
                overflow_costs.append(data.overflow_cost[site] * overflow)
                load = load - overflow
            # Otherwise a site could take load by the relaxation alone, without being built.
            rule = None if site in built else Rule(f"the Capacity of {network.origins.names[site]}")
            future.require(load <= available * capacity, rule)
        if not is_limited or may_overflow or (network.usage[lanes] == 0).any():
            future.require_when_zero(available, sum(flow[lane] for lane in lanes) <= 0)
    future.costs["Overflow"] = sum(overflow_costs)
