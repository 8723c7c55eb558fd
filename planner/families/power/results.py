"""Power solutions in the planner's terms."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from planner.families.family import Change, Columns, Listing, Named, Totals, listed
from planner.families.power.data import PowerData
from planner.program.staged import PRICES
from planner.study.arrays import Flags, Floats
from planner.study.wording import amount, count


@dataclass(frozen=True)
class PowerOperations:
    """In MW, with a row for each period."""

    data: PowerData
    # By generator.
    on: Floats
    starts: Floats
    stops: Floats
    output: Floats
    available: Floats
    # By store. The level is in MWh.
    charge: Floats
    discharge: Floats
    level: Floats
    # By market: what is bought day ahead and in real time, or sold if negative.
    position: Floats
    traded: Floats
    # By line.
    flow: Floats
    # By bus. Prices are None where they were not worked out.
    bus_demand: Floats
    bus_shed: Floats
    prices: Floats | None
    # For the whole system. Renewables are what is on offer.
    base_demand: Floats
    wind: Floats
    solar: Floats
    renewables: Floats
    # Load that the running units could not generate. The rest is shed only to hold the reserve.
    not_generated: Floats
    spinning_shortfall: Floats

    @property
    def demand(self) -> Floats:
        return np.asarray(self.bus_demand.sum(axis=1))

    @property
    def shed_for_reserve(self) -> Floats:
        return np.asarray(np.round(self.bus_shed.sum(axis=1) - self.not_generated, 9))

    @property
    def stored(self) -> Floats:
        """Discharge − charge, of all stores."""
        return np.asarray((self.discharge - self.charge).sum(axis=1))

    @property
    def bought(self) -> Floats:
        return np.asarray((self.position + self.traded).sum(axis=1))

    @property
    def spilled(self) -> Floats:
        supply = self.output.sum(axis=1) + self.wind + self.solar + self.renewables + self.stored + self.bought
        surplus: Floats = np.round(supply + self.bus_shed.sum(axis=1) - self.demand, 6)
        return np.maximum(surplus, 0)

    @property
    def is_congested(self) -> Flags:
        return np.abs(self.flow) >= self.data.grid.figures["Limit"] * (1 - 1e-6)

    def listings(self) -> list[Listing]:
        data, grid = self.data, self.data.grid
        optional = {
            "Renewables (MW)": (self.renewables, len(data.plants)),
            "From storage (MW)": (self.stored, len(data.storage.names)),
            "Bought (MW)": (self.bought, len(data.markets.names)),
            "Spinning reserve not held (MW)": (self.spinning_shortfall, not np.isnan(data.shortfall_cost)),
        }
        balance: Columns = {
            "Period": data.periods,
            "Demand (MW)": self.demand,
            "Shed: could not be generated (MW)": self.not_generated,
            "Shed: to hold reserve (MW)": self.shed_for_reserve,
            "Generated (MW)": self.output.sum(axis=1),
            "Wind (MW)": self.wind,
            "Solar (MW)": self.solar,
            **{heading: values for heading, (values, is_used) in optional.items() if is_used},
            f"{'Spilled' if data.spills else 'Curtailed'} (MW)": self.spilled,
        }
        prices = {} if self.prices is None else {"Price (per MWh)": self.prices}
        balance |= {heading: values[:, 0] for heading, values in prices.items() if not data.has_buses}
        units = {"Units on": self.on, "Starts": self.starts, "Stops": self.stops, "Output (MW)": self.output}
        tables = {
            "Balance": balance,
            "Dispatch": self._table("Generator", data.fleet.names.labels, units, self.on + self.stops > 0),
        }
        for title, heading, names, figures in (
            (
                "Storage",
                "Store",
                data.storage.names.labels,
                {"Charge (MW)": self.charge, "Discharge (MW)": self.discharge, "Closing level (MWh)": self.level},
            ),
            (
                "Markets",
                "Market",
                data.markets.names.labels,
                {"Bought day ahead (MW)": self.position, "Bought in real time (MW)": self.traded},
            ),
            (
                "Buses",
                "Bus",
                grid.names * data.has_buses,
                {"Demand (MW)": self.bus_demand, "Shed (MW)": self.bus_shed, **prices},
            ),
            (
                "Lines",
                "Line",
                [grid.label(at, " → ") for at in range(len(grid))],
                {"Flow (MW)": self.flow, "Limit (MW)": 0 * self.flow + grid.figures["Limit"]},
            ),
        ):
            tables |= {title: self._table(heading, names, figures)} if names else {}
        return [listed(title, columns) for title, columns in tables.items()]

    def _table(
        self, heading: str, names: Sequence[str], figures: dict[str, Floats], is_shown: Flags | None = None
    ) -> Columns:
        periods = self.data.periods
        item, period = np.nonzero(np.ones((len(names), len(periods))) if is_shown is None else is_shown.T)
        columns: Columns = {heading: [names[at] for at in item.tolist()], "Period": [periods[at] for at in period]}
        return columns | {name: table[period, item] for name, table in figures.items()}


def operations(data: PowerData, quantities: Named, solution: Named) -> PowerOperations:
    fleet, on, shed = data.fleet, solution["on"], solution["shed"].sum(axis=1)
    demand, available = data.by_bus(quantities["Demand"]), quantities["Available"].T
    wind, solar, offered = (quantities[name].sum(axis=0) for name in ("Wind", "Solar", "Output"))
    running = (available * on) @ fleet.max_output + wind + solar + offered + data.markets.buy_limit.sum()
    running += (solution["discharge"] - solution["charge"] + solution["store reserve"]).sum(axis=1)
    # Where more is shed than the reserve asks for, ramps, lines or prices are the cause, not the reserve.
    load = demand.sum(axis=1)
    reserve_binds = shed <= load - running / (1 + data.reserve) + 1e-6
    change = np.diff(on, axis=0, prepend=fleet.initially_on[None])
    starts = np.where(data.has_whole_starts, solution["starts"], change.clip(0))
    return PowerOperations(
        data,
        on,
        starts,
        starts - change,
        solution["output"],
        available,
        solution["charge"],
        solution["discharge"],
        solution["level"],
        solution["position"],
        solution["bought"] - solution["sold"],
        solution["flow"],
        demand,
        solution["shed"],
        prices=solution[PRICES].reshape(demand.shape) if PRICES in solution else None,
        base_demand=data.space.base[data.space.indices("Demand")].sum(axis=0),
        wind=wind,
        solar=solar,
        renewables=offered,
        not_generated=np.where(reserve_binds, np.clip(load - running, 0, shed), shed),
        spinning_shortfall=solution["shortfall"][:, 0],
    )


def describe_change(data: PowerData, old: Named, new: Named, unit: str) -> Change | None:
    """Of the units, or where the plans differ by more energy in their trade, of that."""
    fleet, change, trade = data.fleet, *(np.nan_to_num(new[block] - old[block]) for block in ("on", "position"))
    moved = data.hours @ np.abs(trade)
    if moved.max(initial=0) > max(1e-6, (data.hours @ np.abs(change) * fleet.max_output).max()):
        market = int(np.argmax(moved))
        net, name = float(data.hours @ trade[:, market]), data.markets.names[market]
        is_seller = data.hours @ np.nan_to_num(old["position"] + new["position"])[:, market] < 0
        size = f"{amount(abs(net), 'MWh')} {'less' if (net > 0) == is_seller else 'more'}"
        text = f"{'selling' if is_seller else 'buying'} {size} day ahead in {name}"
        columns = {"position": np.broadcast_to(np.arange(len(moved)) == market, trade.shape)}
        return Change(text if abs(net) > moved[market] / 2 else f"trading day ahead in {name} at other times", columns)
    if not change.any():
        return None
    hours = data.hours @ change
    # The reason is the change that goes the same way as running capacity as a whole.
    energy = hours * fleet.max_output
    most = int(np.argmax(energy if energy.sum() >= 0 else -energy))
    most = most if hours[most] else int(np.flatnonzero(change.any(axis=0))[0])
    columns = {"on": np.broadcast_to(np.arange(len(fleet)) == most, change.shape)}
    if hours[most] == 0:
        return Change(f"running {fleet.names[most]} at other times", columns)
    noun = f"{'more' if hours[most] > 0 else 'fewer'} {'hour' if fleet.units[most] == 1 else 'unit-hour'}"
    return Change(f"running {fleet.names[most]} for {count(abs(hours[most]), noun)}", columns)


def commitment_totals(data: PowerData, plan: Named, unit: str) -> Totals:
    return Totals(
        "Hours committed, all units together", data.fleet.names.labels, data.hours @ np.nan_to_num(plan["on"])
    )
