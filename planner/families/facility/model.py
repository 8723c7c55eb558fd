"""The facility model for one future. docs/models.md has it in words."""

from functools import cached_property

import numpy as np

from planner.families.facility.commitments import commit
from planner.families.facility.data import FacilityData
from planner.families.network.stock import by_place, keep_stock
from planner.program.expressions import Expressions
from planner.program.formulation import Formulation
from planner.program.timing import Rule
from planner.study.arrays import Flags, Floats

# A square is then overstated by at most 4 ** -11, or 2.4e-7, of its value at full capacity.
_FOLDS = 10


def formulate(data: FacilityData, future: Formulation) -> None:
    model = _Operation(data, future)
    model.serve_customers()
    model.move_goods()
    model.respect_capacity()
    model.close_sites()
    model.balance_sites()


class _Operation:
    """All that is decided once the future is known. Arrays have a row for each period."""

    def __init__(self, data: FacilityData, future: Formulation) -> None:
        self._data, self._future, self._arcs = data, future, data.arcs
        self._sites = commit(data, future)
        self._count = len(data.sites)
        self._available = future.values("Available")
        self._can_be_guarded = ~np.isnan(data.protection_cost)
        # Each demand with what the open sites draw, and the most that it could be with all of them open.
        own = future.values("Demand") * future.values("Demand factor")
        if data.outage_factor != 1:
            is_down = (1 - self._available[:, data.local_site]) * (data.local_site >= 0)
            own = own + own * is_down * (data.outage_factor - 1)
        share, demands = data.drawing_share, len(data.demands)
        drawn = future.values("Induced share")[:1, share] * data.induced_bases()
        self._demand = own + (drawn * self._sites.is_active[:, data.drawn_by[share]]).sum_by(data.drawn_from, demands)
        self._ceiling = own + drawn.sum_by(data.drawn_from, demands)
        self._legs = future.decide("flow", np.ones(len(data.legs[0]), dtype=bool))
        self._flow = self._legs.sum_by(data.legs[0], len(self._arcs))
        self._is_rented, rented_flow = self._rent()
        self._moved = self._flow + rented_flow
        self._load = (self._flow * self._arcs.load).sum_by(self._arcs.origin, self._count)

    def serve_customers(self) -> None:
        """Flows + shortage = demand."""
        data, future, arcs = self._data, self._future, self._arcs
        delivered = self._moved.sum_by(arcs.demand, len(data.demands))
        short = future.decide("short", data.may_be_short)
        future.count_as_shortage(short, self._ceiling)
        future.require((delivered + short).equals(self._demand), lambda at: Rule(data.demands.names[at], is_need=True))
        if data.single_sourcing:
            self._source_singly(short)
        cost = self._moved * arcs.cost * data.discount
        for kind, which in (("Transport", arcs.demand >= 0), ("Transfers", arcs.demand < 0)):
            future.charge(kind, (cost * which).sum()[:, None] * future.values("Lane cost factor"))
        future.charge("Shortage", short * data.demands.figures["Shortage cost"] * data.discount)
        future.charge("Revenue", -future.values("Price")[:, data.price_item] * delivered * data.discount)

    def move_goods(self) -> None:
        """Each lane to a customer is tied to its own site or size, which keeps the relaxation tight."""
        network, arcs = self._data.network, self._arcs
        at = np.flatnonzero(arcs.demand[self._data.legs[0]] >= 0)
        arc, size = (each[at] for each in self._data.legs)
        is_open = self._sites.is_active[:, arcs.origin[arc]] * (size < 0) + self._sites.is_open[:, size] * (size >= 0)
        self._future.require(self._legs[:, at] <= self._ceiling[:, arcs.demand[arc]] * is_open)
        if np.isfinite(capacity := network.figures["Capacity"]).any():
            self._future.require(
                (self._moved * arcs.volume).sum_by(arcs.lane, len(network)) <= capacity,
                lambda lane: Rule(f"the Capacity of the lane {network.label(lane, ' to ')}"),
            )

    def respect_capacity(self) -> None:
        """Minimum × available <= load <= capacity × available + overflow. A protected site is wholly available."""
        data, future, sites = self._data, self._future, self._sites
        options, site = data.options, data.options.site
        is_built, can_be_guarded = ~np.isnan(data.capacity_cost[site]), self._can_be_guarded[site]
        is_limited, given = is_built | np.isfinite(options.capacity), np.where(is_built, 0.0, options.capacity)
        available, is_protected = self._available[:, site], sites.is_protected[:, site]

        arc, size = data.legs
        legs, is_shared = (
            self._legs * self._arcs.load[arc],
            np.bincount(self._arcs.origin[arc], size < 0, self._count) > 0,
        )
        shared = (legs * (size < 0)).sum_by(self._arcs.origin[arc], self._count)
        has_several = options.by_site(options.has_rivals) > 0
        split = future.decide("load", options.has_rivals & is_shared[site])
        future.require(split.sum_by(site, self._count).equals(shared), where=has_several)
        load = split + legs.sum_by(size, len(options)) + (shared * ~has_several)[:, site]
        inherits = np.isnan(options.unit_cost)
        unit_cost = future.values("Unit cost")[:, site] * inherits + np.nan_to_num(options.unit_cost)
        future.charge("Unit costs", unit_cost * load * data.discount)

        may_overflow = is_limited & ~np.isnan(data.overflow_cost[site])
        overflow = future.decide("overflow", may_overflow)
        future.charge("Overflow", overflow * data.overflow_cost[site] * data.discount)
        within = load - overflow
        self._congest(within)
        capacity = sites.is_open * given + sites.built[:, site]
        saved = future.decide("saved", is_built & can_be_guarded)
        future.require(saved <= (1 - available) * capacity, where=is_built & can_be_guarded)
        future.require(
            saved <= self._most_load(is_built & can_be_guarded) * is_protected, where=is_built & can_be_guarded
        )

        def rule(option: int) -> Rule | None:
            # Otherwise a site could take load by the relaxation alone, without being built.
            return None if is_built[option] else Rule(f"the Capacity of {options.labels[option]}")

        room = available * capacity + (1 - available) * is_protected * given + saved
        future.require(within <= room, rule, where=is_limited)
        # Neither protection nor overflow gives room in a size that is closed.
        future.require(within <= capacity, rule, where=options.has_rivals & can_be_guarded)
        leaks = options.has_rivals & may_overflow & is_shared[site]
        future.require(split <= self._most_load(leaks) * sites.is_open, where=leaks)

        def minimum(site: int) -> Rule:
            return Rule(f"the Minimum load of {data.sites[site]}")

        least = data.minimum_load
        future.require(self._load >= self._available * sites.is_active * least, minimum, where=least > 0)
        is_both = sites.is_active + sites.is_protected - 1
        future.require(self._load >= is_both * least, minimum, where=(least > 0) & self._can_be_guarded)

    def close_sites(self) -> None:
        """A site that is closed, or down and not protected, ships nothing. Its capacity may say so already."""
        data, future, arcs, sites = self._data, self._future, self._arcs, self._sites
        is_built, is_finite = ~np.isnan(data.capacity_cost), np.isfinite(data.options.by_site(data.options.capacity))
        leaks = ~np.isnan(data.overflow_cost) | (np.bincount(arcs.origin, arcs.load == 0, self._count) > 0)
        is_loose = leaks | ~is_finite | ((is_built | self._can_be_guarded) & (future.periods > 1))
        at = np.flatnonzero(is_loose[arcs.origin] & (arcs.receiver >= 0))
        if len(at):
            shape = self._count, len(data.products)
            sends = np.zeros(shape, dtype=bool)
            sends[arcs.origin[at], arcs.product[at]] = True
            site, product = np.nonzero(sends)
            sent = by_place(self._flow[:, at], arcs.origin[at], arcs.product[at], *shape)
            future.require(sent[:, site, product] <= self._most[:, product] * sites.is_active[:, site])
        is_unstopped = leaks | ~(is_finite | is_built)
        most = self._most_by_site(is_unstopped & self._can_be_guarded, 1.0) * sites.is_protected
        shipped = (self._flow * is_unstopped[arcs.origin]).sum_by(arcs.origin, self._count)
        future.require(shipped <= most, where=is_unstopped, when_zero=self._available)

    def balance_sites(self) -> None:
        """Previous stock + made + received = shipped + used as a component + stock.

        A closed site ships and holds nothing, so it cannot make or receive anything either.
        """
        data, future, arcs, sites = self._data, self._future, self._arcs, self._sites
        if not data.is_balanced.any():
            return
        supply, shape = data.supply, (self._count, len(data.products))
        makes = supply.can_make & data.is_balanced[:, None]
        made = future.decide("made", np.broadcast_to(makes, (future.periods, *shape)))
        future.charge("Production", (made * supply.unit_cost).sum() * data.discount)
        working = self._available * sites.is_active + (1 - self._available) * sites.is_protected
        is_limited = makes & np.isfinite(supply.capacity)
        future.require(
            made <= working[:, :, None] * np.where(is_limited, supply.capacity, 0.0),
            lambda site, product: Rule(f"what {data.products.of(data.sites[site], product)} can make"),
            where=is_limited,
        )
        # What cannot be shipped could still be made for stock.
        site, product = np.nonzero(makes & ~is_limited & (data.stores.storage > 0)[:, None])
        guarded = self._most[:, product] * self._can_be_guarded[site] * sites.is_protected[:, site]
        future.require(made[:, site, product] <= guarded, when_zero=self._available[:, site])

        holds = data.stores.storage > 0
        stock = keep_stock(future, data.stores, data.sites, data.products, holds, sites.is_active, data.discount)
        whole, part = np.nonzero(data.components)
        used = (made[:, :, whole] * data.components[whole, part]).sum_by(part, len(data.products))
        received = by_place(self._moved, arcs.receiver, arcs.product, *shape)
        shipped = by_place(self._flow, arcs.origin, arcs.product, *shape)
        balance = (stock.delayed() + made + received).equals(shipped + used + stock)
        future.require(balance, where=data.is_balanced[:, None])

    def _rent(self) -> tuple[Expressions, Expressions]:
        """Whether each site's temporary capacity is rented, and its flow by arc. It owes nothing to the site."""
        data, future, arcs = self._data, self._future, self._arcs
        can_rent = data.temporary_capacity > 0
        is_rented = future.decide("rent", can_rent, upper=1.0, whole=True)
        flow = future.decide("rented flow", can_rent[arcs.origin])
        is_free = can_rent[arcs.origin] & (arcs.load == 0)
        future.require(flow <= self._most_by_arc(is_free) * is_rented[:, arcs.origin], where=is_free)
        future.require(
            (flow * arcs.load).sum_by(arcs.origin, self._count) <= is_rented * data.temporary_capacity,
            lambda site: Rule(f"the Temporary capacity of {data.sites[site]}"),
            where=can_rent,
        )
        future.charge("Temporary capacity", is_rented * data.temporary_cost * data.discount)
        return is_rented, flow

    def _source_singly(self, short: Expressions) -> None:
        """One site brings all of a customer's products, by any of its modes, or none does."""
        data, future, arcs = self._data, self._future, self._arcs
        customers, products, delivers = len(data.network.destinations), len(data.products), arcs.demand >= 0
        keys = arcs.origin[delivers] * customers + data.demands.place[arcs.demand[delivers]]
        pairs, pair = np.unique(keys, return_inverse=True)
        site, customer = np.divmod(pairs, customers)
        serves = future.decide("serves", np.ones(len(pairs), dtype=bool), upper=1.0, whole=True)
        is_served = serves.sum_by(customer, customers)
        future.require(is_served <= 1)
        future.require(serves <= (self._sites.is_active + self._is_rented)[:, site])
        needs = data.demands.table(customers, products)[customer]
        at, product = np.nonzero(needs >= 0)
        demand = needs[at, product]
        moved = by_place(self._moved[:, delivers], pair, arcs.product[delivers], len(pairs), products)[:, at, product]
        # A demand that depends on the open sites cannot multiply a decision.
        is_induced = np.isin(np.arange(len(data.demands)), data.drawn_from)
        whole = self._ceiling[:, demand] * serves[:, at]
        future.require(moved.equals(whole), where=~is_induced[demand])
        future.require(moved <= whole, where=is_induced[demand])
        future.require(short <= self._ceiling * is_induced * (1 - is_served[:, data.demands.place]), where=is_induced)

    def _congest(self, load: Expressions) -> None:
        """Charges (load / capacity) squared, in an LP whose error falls fourfold with each fold.

        This is Yarotsky's sawtooth, as used by Beach, Hildebrand and Huchette (2022). It keeps every method open.
        """
        data, future, options = self._data, self._future, self._data.options
        cost = data.congestion_cost[options.site]
        if not (crowds := (cost > 0) & (options.capacity > 0)).any():
            return
        most = np.where(crowds, options.capacity, 1.0)
        square = folded = future.decide("fold", crowds, upper=most)
        future.require(
            load <= folded, lambda at: Rule(f"the Capacity of {options.labels[at]}", is_counted=False), where=crowds
        )
        for depth in range(_FOLDS):
            previous, folded = folded, future.decide(f"fold {depth + 1}.", crowds)
            future.require(folded <= previous, where=crowds)
            future.require(folded <= most / 2**depth - previous, where=crowds)
            square = square - folded / 2 ** (depth + 1)
        future.charge("Congestion", square * (cost / most) * data.discount)

    @cached_property
    def _most(self) -> Expressions:
        """The most of each product that any site need make or ship in a period.

        Whatever moves ends in a demand, a store or another product, unless it circles to meet a Minimum load.
        """
        data, arcs, volume = self._data, self._arcs, self._data.products.volume
        ends = self._ceiling.sum_by(data.demands.product, len(volume)) + data.stores.storage.sum() / volume
        needs = np.linalg.inv(np.eye(len(volume)) - data.components)
        whole, part = np.nonzero(needs > 1e-15)
        least_load = np.full(len(volume), np.inf)
        np.minimum.at(least_load, arcs.product[arcs.load > 0], arcs.load[arcs.load > 0])
        circling = data.minimum_load.sum() * data.network.in_a_circle(~data.network.delivers).any() / least_load
        most: Expressions = (ends[:, whole] * needs[whole, part]).sum_by(part, len(volume)) + circling
        return most.merged()

    def _most_by_arc(self, which: Flags) -> Expressions:
        """Zero for the others."""
        arcs, count = self._arcs, len(self._arcs)
        near, far = np.flatnonzero(which & (arcs.demand >= 0)), np.flatnonzero(which & (arcs.demand < 0))
        most = self._ceiling[:, arcs.demand[near]].sum_by(near, count)
        return most + self._most[:, arcs.product[far]].sum_by(far, count) if len(far) else most

    def _most_by_site(self, which: Flags, weights: Floats | float) -> Expressions:
        return (self._most_by_arc(which[self._arcs.origin]) * weights).sum_by(self._arcs.origin, self._count).merged()

    def _most_load(self, which: Flags) -> Expressions:
        """Of each option's site."""
        options = self._data.options
        return self._most_by_site(options.by_site(which) > 0, self._arcs.load)[:, options.site]
