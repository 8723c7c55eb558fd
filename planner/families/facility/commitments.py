"""What is committed in the facility model: sites to open in each period, and capacity and protection to buy today."""

from dataclasses import dataclass

import numpy as np

from planner.families.facility.data import FacilityData
from planner.program.expressions import Expressions, stacked
from planner.program.formulation import Formulation
from planner.program.timing import Rule


@dataclass(frozen=True)
class Commitments:
    # By period and option, and by period and site.
    is_open: Expressions
    is_active: Expressions
    # By site, in a single row.
    built: Expressions
    is_protected: Expressions


def commit(data: FacilityData, future: Formulation) -> Commitments:
    options = data.options
    is_open = future.decide(
        "open",
        np.ones(len(options), dtype=bool),
        lower=data.must_open[options.site] & ~options.has_rivals,
        upper=data.may_open[options.site],
        whole=True,
        committed=True,
        name=data.opening_name,
    )
    is_active = _sites_in_use(data, future, is_open)
    built, is_protected = _buy_today(data, future, is_active)
    spending = {
        "Fixed costs": is_open * options.fixed_cost * data.discount,
        "Opening and closing": _changes(data, future, is_open) * data.discount,
        "Capacity": built * data.capacity_cost,
        "Protection": is_protected * data.protection_cost,
    }
    for kind, cost in spending.items():
        future.charge(kind, cost)
    investment = stacked([cost[0] for cost in spending.values()]).total()
    future.require(investment <= data.investment_limit, Rule("the Investment limit", unit="", reluctance=1e-4))
    in_use = is_active.sum()
    future.require(in_use >= data.min_sites, Rule("Min sites", unit="", reluctance=1e-2), where=data.min_sites > 0)
    future.require(in_use <= data.max_sites, Rule("Max sites", unit="", reluctance=1e-2))
    for members, fewest in data.zones:
        future.require((is_active * members).sum() >= fewest, Rule("a minimum in Zones", unit=""))
    return Commitments(is_open, is_active, built, is_protected)


def _sites_in_use(data: FacilityData, future: Formulation, is_open: Expressions) -> Expressions:
    """A site is open if any of its sizes is."""
    options, names = data.options, data.sites
    is_active = sizes = is_open.sum_by(options.site, len(names))
    has_several = options.by_site(options.has_rivals) > 0
    if data.combines_sizes:
        any_size = future.decide("any size", has_several, upper=1.0, whole=True, committed=True)
        future.require(is_open <= any_size[:, options.site], where=options.has_rivals)
        future.require(any_size <= sizes, where=has_several)
        is_active = any_size + sizes * ~has_several
    else:
        future.require(
            sizes <= 1,
            lambda site: Rule(f"the rule that {names[site]} has one size at a time", is_counted=False),
            where=has_several,
        )
    future.require(
        is_active >= 1,
        lambda site: Rule(f"the Status of {names[site]}", is_counted=False),
        where=data.must_open & has_several,
    )
    return is_active


def _buy_today(data: FacilityData, future: Formulation, is_active: Expressions) -> tuple[Expressions, Expressions]:
    """With several periods, what is bought may be for a site that opens later."""
    names, capacity = data.sites, data.options.by_site(data.options.capacity)
    is_built, is_guarded = ~np.isnan(data.capacity_cost[None]), ~np.isnan(data.protection_cost[None])
    built = future.decide(
        "capacity", is_built, committed=True, name=lambda _, site: f"Capacity: {names[site]}", limit=capacity
    )
    is_protected = future.decide(
        "protect", is_guarded, upper=1.0, whole=True, committed=True, name=lambda _, site: f"Protect: {names[site]}"
    )
    is_usable = is_active if future.periods == 1 else Expressions.of(1.0)
    future.require(built <= is_usable * capacity, lambda site: Rule(f"the Capacity of {names[site]}"), where=is_built)
    future.require(
        is_protected <= is_active[:1],
        lambda site: Rule(f"the rule that {names[site]} must be open to be protected", is_counted=False),
        where=is_guarded & (future.periods == 1),
    )
    return built, is_protected


def _changes(data: FacilityData, future: Formulation, is_open: Expressions) -> Expressions:
    """What opening and closing cost, by period and option."""
    options, is_first = data.options, np.arange(future.periods)[:, None] == 0
    change = is_open - is_open.delayed() - is_first * options.was_open
    # In the first period, an opening needs no column of its own.
    cost: Expressions = is_open * (is_first * ~options.was_open * options.opening_cost)
    for block, price, step, can_happen in (
        ("opens", options.opening_cost, change, ~is_first),
        ("closes", options.closing_cost, -change, ~is_first | options.was_open),
    ):
        # They come out whole in any case. Only the methods for whole later decisions need to be told.
        happens = future.decide(block, can_happen & (price > 0), upper=1.0, whole=data.single_sourcing, committed=True)
        future.require(happens >= step, where=can_happen & (price > 0))
        cost = cost + happens * price
    return cost
