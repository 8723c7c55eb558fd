"""The facility family's data."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.families.geography import Network
from planner.families.network.products import Demands, Products, Supply
from planner.families.network.stock import Stores
from planner.study.arrays import Flags, Floats, Ints, sums_by
from planner.uncertainty.sets import Induced, Outages
from planner.uncertainty.values import ValueSpace


@dataclass(frozen=True)
class Options:
    """What can be opened: each size of a site, or the site itself where it has none. In the order of the sites."""

    labels: tuple[str, ...]
    site: Ints
    capacity: Floats
    fixed_cost: Floats
    opening_cost: Floats
    closing_cost: Floats
    # NaN takes the site's.
    unit_cost: Floats
    was_open: Flags

    def __len__(self) -> int:
        return len(self.site)

    @property
    def has_rivals(self) -> Flags:
        """Its site has other sizes."""
        return np.bincount(self.site)[self.site] > 1

    def by_site(self, amounts: Floats | Flags) -> Floats:
        """Added up along the last axis."""
        return sums_by(self.site, amounts, int(self.site.max(initial=-1)) + 1)


@dataclass(frozen=True)
class Arcs:
    """One for each lane and each product that it can carry."""

    lane: Ints
    product: Ints
    origin: Ints
    # The site that a transfer leads to, or else the demand that it meets. The other is -1.
    receiver: Ints
    demand: Ints
    # Per unit of the product.
    cost: Floats
    volume: Floats
    load: Floats

    def __len__(self) -> int:
        return len(self.lane)


@dataclass(frozen=True)
class FacilityData:
    """NaN in a cost means that the thing it would buy is not on offer."""

    space: ValueSpace
    outages: Outages
    network: Network
    products: Products
    demands: Demands
    # For each demand, its item of the quantity Price.
    price_item: Ints
    supply: Supply
    # How much of each product (across) goes into one unit of each (down).
    components: Floats
    options: Options
    stores: Stores
    minimum_load: Floats
    capacity_cost: Floats
    overflow_cost: Floats
    congestion_cost: Floats
    protection_cost: Floats
    temporary_capacity: Floats
    temporary_cost: Floats
    must_open: Flags
    may_open: Flags
    # The sites of each zone, and the fewest of them to open.
    zones: tuple[tuple[Flags, float], ...]
    min_sites: float
    max_sites: float
    investment_limit: float
    single_sourcing: bool
    combines_sizes: bool
    discount_rate: float
    # Whether there is a Periods sheet, so that decisions carry their period.
    is_dated: bool
    # For each induced share its site, and for each value that one raises, the number of that demand.
    drawn_by: Ints
    drawn_from: Ints
    shares: Induced
    # For each demand, the site of its customer's name or -1, and what that site's outage multiplies it by.
    local_site: Ints
    outage_factor: float

    @property
    def induced(self) -> Induced:
        return self.shares

    @property
    def sites(self) -> tuple[str, ...]:
        return self.network.origins.names.labels

    @property
    def periods(self) -> tuple[str, ...]:
        return self.space.periods.labels

    @property
    def discount(self) -> Floats:
        """A column, with a row for each period."""
        return (1 + self.discount_rate) ** -np.arange(len(self.periods), dtype=float)[:, None]

    @property
    def may_be_short(self) -> Flags:
        return ~np.isnan(self.demands.figures["Shortage cost"])

    @cached_property
    def arcs(self) -> Arcs:
        network, volume = self.network, self.products.volume
        is_own = network.product >= 0
        carries = (network.product[:, None] == np.arange(len(volume))) | ~is_own[:, None]
        if is_own.any():
            keys = np.stack([network.origin, network.destination, network.mode])
            route = np.unique(keys, axis=1, return_inverse=True)[1].ravel()
            has_own_row = np.zeros_like(carries)
            has_own_row[route[is_own], network.product[is_own]] = True
            carries &= is_own[:, None] | ~has_own_row[route]
        needs = self.demands.table(len(network.destinations), len(volume))
        demand = np.pad(needs, ((len(self.sites), 0), (0, 0)), constant_values=-1)[network.destination]
        lane, product = np.nonzero(carries & ((demand >= 0) | ~network.delivers[:, None]))
        return Arcs(
            lane,
            product,
            network.origin[lane],
            receiver=np.where(network.delivers, -1, network.destination)[lane],
            demand=demand[lane, product],
            cost=network.cost[lane] * np.where(is_own[lane], 1.0, volume[product]),
            volume=volume[product],
            load=network.figures["Usage"][lane] * volume[product],
        )

    @cached_property
    def legs(self) -> tuple[Ints, Ints]:
        """The arc of each flow, and the size that handles it, or -1 for whichever.

        Where sizes differ in Unit cost, each has its own deliveries. Otherwise a sliver of the cheapest could take
        all the load in the relaxation, and the search would be long.
        """
        options, arcs = self.options, self.arcs
        costs, firsts = np.nan_to_num(options.unit_cost, nan=-1.0), np.unique(options.site, return_index=True)[1]
        differs = options.by_site(costs != costs[firsts[options.site]]) > 0
        is_split = differs[arcs.origin] & (arcs.demand >= 0)
        counts = np.where(is_split, np.bincount(options.site)[arcs.origin], 1)
        arc = np.repeat(np.arange(len(arcs)), counts)
        rank = np.arange(len(arc)) - (counts.cumsum() - counts)[arc]
        return arc, np.where(is_split[arc], firsts[arcs.origin[arc]] + rank, -1)

    @property
    def is_balanced(self) -> Flags:
        """The sites whose goods must be accounted for. The others make whatever they ship, for nothing."""
        receives = np.isin(np.arange(len(self.sites)), self.network.destination)
        return receives | (self.stores.storage > 0) | self.supply.is_listed | self.components.any()

    def opening_name(self, period: int, option: int) -> str:
        return f"Open: {self.options.labels[option]}" + f" @ {self.periods[period]}" * self.is_dated

    def induced_bases(self) -> Floats:
        """What each share is a share of, by period and then in the order of `drawn_from`."""
        base = self.space.base
        return base[self.space.indices("Demand")[self.drawn_from]].T * base[self.space.indices("Demand factor")].T

    @property
    def drawing_share(self) -> Ints:
        """For each of `drawn_from`, the number of its share."""
        return self.shares.raised_by[:: len(self.periods)]
