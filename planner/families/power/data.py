"""The power family's data. Figures that can be uncertain are in its space."""

from dataclasses import dataclass

import numpy as np

from planner.families.geography import Network
from planner.study.arrays import Flags, Floats, Ints
from planner.study.records import Names
from planner.uncertainty.sets import Outages
from planner.uncertainty.values import ValueSpace


@dataclass(frozen=True)
class Fleet:
    """By generator, and per unit. NaN is a figure that is not given."""

    names: Names
    bus: Ints
    # Among the fuels that have a price, or -1.
    fuel: Ints
    fuel_names: tuple[str, ...]
    units: Floats
    min_output: Floats
    max_output: Floats
    no_load_cost: Floats
    heat_rate: Floats
    start_cost: Floats
    initially_on: Floats
    initial_output: Floats
    hours_in_state: Floats
    min_up: Floats
    min_down: Floats
    ramp_up: Floats
    ramp_down: Floats
    start_output: Floats
    stop_output: Floats
    energy_limit: Floats
    fast_start: Flags
    must_run: Flags

    def __len__(self) -> int:
        return len(self.names)


@dataclass(frozen=True)
class Segments:
    """The rows of Cost curves, in order. Each costs so much more than its generator's output up to Min output."""

    generator: Ints
    start: Floats
    end: Floats
    extra_cost: Floats
    extra_heat: Floats


@dataclass(frozen=True)
class StartCosts:
    """In rising order for each generator."""

    generator: Ints
    hours_off: Floats
    cost: Floats


@dataclass(frozen=True)
class Storage:
    names: Names
    bus: Ints
    energy: Floats
    discharge: Floats
    charge: Floats
    efficiency: Floats
    min_level: Floats
    initial_level: Floats
    final_level: Floats
    wear_cost: Floats


@dataclass(frozen=True)
class Markets:
    names: Names
    bus: Ints
    buy_limit: Floats
    sell_limit: Floats
    spread: Floats


@dataclass(frozen=True)
class PowerData:
    space: ValueSpace
    outages: Outages
    hours: Floats
    fleet: Fleet
    fuels: Names
    segments: Segments
    start_costs: StartCosts
    storage: Storage
    plants: Names
    plant_bus: Ints
    markets: Markets
    # Its places are the buses, and its lanes the lines. Without Buses there is one, with no name.
    grid: Network
    # Adding up to 1.
    load_share: Floats
    reserve: float
    # NaN where all load must be served, and where all spinning reserve must be held.
    shortage_cost: float
    shortfall_cost: float
    spills: bool
    follows_pglib: bool

    @property
    def periods(self) -> tuple[str, ...]:
        return self.space.periods.labels

    @property
    def has_buses(self) -> bool:
        return self.grid.names != ("",)

    @property
    def began(self) -> Floats:
        """The hours from the start to the beginning of each period."""
        return np.cumsum(self.hours) - self.hours

    def is_priced(self, quantity: str) -> Flags:
        """By period and market."""
        return ~np.isnan(self.space.base[self.space.indices(quantity)]).T

    def steps(self, ramp: Floats, edge: Floats) -> tuple[Floats, Floats]:
        """By period and generator: how far a running unit can move, and its output at a start or a stop."""
        fleet = self.fleet
        step = np.where(np.isfinite(ramp), ramp * self.hours[:, None], fleet.max_output)
        level = np.where(np.isnan(edge), np.maximum(step, fleet.min_output), edge)
        return step, np.minimum(level, fleet.min_output + step) if self.follows_pglib else level

    @property
    def may_swap(self) -> Flags:
        """The generators that can move further by stopping one unit as another starts."""
        fleet, gains = self.fleet, []
        for ramp, edge in ((fleet.ramp_up, fleet.start_output), (fleet.ramp_down, fleet.stop_output)):
            step, level = self.steps(ramp, edge)
            gains.append((level > step + fleet.min_output).any(axis=0))
        return (fleet.units > 1) & (gains[0] | gains[1])

    @property
    def has_whole_starts(self) -> Flags:
        """Elsewhere they come out whole, since starting and stopping at once gains nothing."""
        fleet = self.fleet
        return self.may_swap | ((fleet.units > 1) & np.isin(np.arange(len(fleet)), self.start_costs.generator))

    def by_bus(self, demand: Floats) -> Floats:
        """By period and bus, from the quantity Demand, whose first item is the whole system's."""
        own = demand[1:].T if self.has_buses else 0.0
        spread: Floats = demand[0][:, None] * self.load_share + own
        return spread
