"""The unit-commitment model for one future. docs/power-model.md has it in words."""

import math
from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from planner.families.power.commitment import schedule
from planner.families.power.data import PowerData
from planner.families.power.dispatch import Dispatch
from planner.program.expressions import Expressions
from planner.program.formulation import Formulation
from planner.program.timing import IMPLIED, Rule
from planner.study.arrays import Flags


def formulate(data: PowerData, future: Formulation) -> None:
    buses, hours, shares = len(data.grid.names), data.hours[:, None], data.load_share
    spins = (data.space.base[data.space.indices("Spinning reserve")].T > 0) | future.varies("Spinning reserve")
    dispatch = Dispatch(data, future, schedule(data, future), spins)
    stored, store_reserve = _store(data, future, spins | (data.reserve > 0))
    offered, free = future.values("Output"), future.values("Wind") + future.values("Solar")
    demands = future.values("Demand")
    demand = demands[:, :1] * shares + (demands[:, 1:] if data.has_buses else 0.0)

    shed = future.decide("shed", np.full(buses, not math.isnan(data.shortage_cost)))
    future.count_as_shortage(shed * hours, demand * hours)
    future.charge("Load shed", shed * (hours * data.shortage_cost))
    # On one bus with nowhere to send it, shedding more than the load gains nothing.
    has_outlet = buses > 1 or len(data.storage.names) + len(data.markets.names) > 0
    capped = future.require(shed <= demand, where=has_outlet and not math.isnan(data.shortage_cost))

    supply = dispatch.output.sum_by(data.fleet.bus, buses) + _renewables(data, future, offered, free * shares)
    supply += stored.sum_by(data.storage.bus, buses) + _trade(data, future).sum_by(data.markets.bus, buses)
    supply += _flows(data, future) + shed
    balance = future.require(
        supply >= demand if data.spills else supply.equals(demand),
        lambda bus: Rule(f"output{f' at {data.grid.names[bus]}' * data.has_buses}", is_need=True, unit="MW"),
    )

    others = free.sum() + offered.sum() + (stored + store_reserve).sum() + data.markets.buy_limit.sum()
    served, needed = (demand - shed).sum(), future.values("Spinning reserve")
    reserve = future.require(
        dispatch.running.sum() + others >= served * (1 + data.reserve),
        Rule("running capacity", is_need=True, unit="MW"),
    )
    shortfall = future.decide("shortfall", spins & (not math.isnan(data.shortfall_cost)))
    future.charge("Reserve shortfall", shortfall * (hours * data.shortfall_cost))
    spinning = (dispatch.spinning.sum() + store_reserve.sum())[:, None] + shortfall
    future.require(spinning >= needed, Rule("spinning reserve", is_need=True, unit="MW"), where=spins)
    # The sum of the rows above is a knapsack in the schedule, from which the solver gets its best cuts.
    covered = future.require(
        (dispatch.reach.sum() + others - served)[:, None] + shortfall >= needed, IMPLIED, where=spins
    )
    future.price(
        *((rows, 1 / hours) for rows in (balance, capped, covered)), (reserve[:, None], (1 + data.reserve) / hours)
    )


def _renewables(data: PowerData, future: Formulation, offered: Expressions, free: Expressions) -> Expressions:
    """By bus. Where a surplus is spilled, there is no need to decide what to curtail."""
    buses = len(data.grid.names)
    if data.spills:
        return offered.sum_by(data.plant_bus, buses) + free
    used = future.decide("renewable", np.ones(len(data.plants), dtype=bool))
    future.require(used <= offered)
    least = future.values("Least output")
    future.require(
        used >= least, lambda at: Rule(f"the Least output of {data.plants[at]}", unit="MW"), where=least.is_given
    )
    taken = future.decide("wind and solar", free.is_given)
    future.require(taken <= free, where=free.is_given)
    return used.sum_by(data.plant_bus, buses) + taken


def _store(data: PowerData, future: Formulation, needs_reserve: Flags) -> tuple[Expressions, Expressions]:
    """Discharge − charge, and the reserve held, by store."""
    stores, hours, period = data.storage, data.hours[:, None], np.arange(future.periods)[:, None]
    every, inflow, can_do_both = (
        np.ones(len(stores.names), dtype=bool),
        future.values("Inflow"),
        stores.charge * stores.discharge > 0,
    )

    def rule(heading: str) -> Callable[[int], Rule]:
        return lambda at: Rule(f"the {heading} of {stores.names[at]}")

    charge, discharge = (
        future.decide("charge", every, upper=stores.charge),
        future.decide("discharge", every, upper=stores.discharge),
    )
    level, spill = future.decide("level", every, lower=stores.min_level), future.decide("spill", inflow.is_given)
    future.call_stores("level", lambda at: stores.names[at])
    gain = (charge * stores.efficiency - discharge + inflow - spill) * hours
    future.require(level.equals(level.delayed() + (period == 0) * stores.initial_level + gain))
    future.require(spill <= inflow, where=inflow.is_given)
    future.require(level <= stores.energy, rule("Energy"))
    future.require(level >= stores.final_level, rule("Final level"), where=period == future.periods - 1)
    ratio = stores.discharge / np.where(can_do_both, stores.charge, 1.0)
    future.require(charge * ratio + discharge <= stores.discharge, where=can_do_both)
    future.charge("Storage wear", discharge * (hours * stores.wear_cost))
    reserve = future.decide("store reserve", needs_reserve & every)
    future.require(reserve <= stores.discharge - discharge + charge, where=needs_reserve)
    future.require(reserve <= level - stores.min_level, where=needs_reserve)
    return discharge - charge, reserve


def _trade(data: PowerData, future: Formulation) -> Expressions:
    """What is bought in all, or sold if negative, by market."""
    markets, hours, is_live = data.markets, data.hours[:, None], data.is_priced("Real-time price")
    position = future.decide(
        "position",
        data.is_priced("Price"),
        lower=0.0 - markets.sell_limit,
        upper=markets.buy_limit,
        committed=True,
        name=lambda period, at: f"Buy: {markets.names[at]} @ {data.periods[period]}",
    )
    reach = markets.buy_limit + markets.sell_limit
    bought, sold = (future.decide(block, is_live, upper=reach) for block in ("bought", "sold"))
    net = position + bought - sold
    future.require(
        net <= markets.buy_limit, lambda at: Rule(f"the Buy limit of {markets.names[at]}", unit="MW"), where=is_live
    )
    future.require(
        -net <= markets.sell_limit, lambda at: Rule(f"the Sell limit of {markets.names[at]}", unit="MW"), where=is_live
    )
    # A plant that can sell more than its own load is in it for the profit, which is how revenue makes it shown.
    sells = markets.sell_limit.sum() > data.space.base[data.space.indices("Demand")].sum(axis=0).max()
    ahead, live = ("Revenue, day ahead", "Revenue, real time") if sells else ("Day-ahead trade", "Real-time trade")
    future.charge(ahead, future.values("Price") * position * hours)
    future.charge(live, (future.values("Real-time price") * (bought - sold) + (bought + sold) * markets.spread) * hours)
    return net


def _flows(data: PowerData, future: Formulation) -> Expressions:
    """Flow in − flow out, by bus. A line with a Reactance carries the difference of its angles over that."""
    grid, buses = data.grid, len(data.grid.names)
    limit, reactance = grid.figures["Limit"], grid.figures["Reactance"]
    flow, is_passive = future.decide("flow", np.ones(len(grid), dtype=bool), lower=-math.inf), ~np.isnan(reactance)
    for side in (flow, -flow):
        future.require(side <= limit, lambda at: Rule(f"the Limit of the line {grid.label(at, ' to ')}", unit="MW"))
    if is_passive.any():
        links = sparse.csr_array(
            (np.ones(is_passive.sum()), (grid.origin[is_passive], grid.destination[is_passive])), (buses, buses)
        )
        references = np.unique(connected_components(links, directed=False)[1], return_index=True)[1]
        # Only the ratios of reactances matter, so angles are measured in MW.
        angle = future.decide("angle", ~np.isin(np.arange(buses), references), lower=-math.inf)
        relative = np.nan_to_num(reactance / np.median(np.abs(reactance[is_passive])))
        future.require((flow * relative).equals(angle[:, grid.origin] - angle[:, grid.destination]), where=is_passive)
    return flow.sum_by(grid.destination, buses) - flow.sum_by(grid.origin, buses)
