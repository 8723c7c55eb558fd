"""Power solutions in the planner's terms."""

from dataclasses import dataclass

import numpy as np

from planner.families.family import Change, Listing, Named
from planner.families.power.data import PowerData
from planner.study.arrays import Floats
from planner.study.wording import count


@dataclass(frozen=True)
class PowerOperations:
    """In MW, with one column per period."""

    generators: tuple[str, ...]
    periods: tuple[str, ...]
    hours: Floats
    units: Floats
    on: Floats
    output: Floats
    demand: Floats
    wind: Floats
    solar: Floats
    # Load that the running units could not generate, and load shed only to hold the reserve.
    not_generated: Floats
    shed_for_reserve: Floats
    base_demand: Floats
    available: Floats

    @property
    def spilled(self) -> Floats:
        supply = self.output.sum(axis=0) + self.wind + self.solar
        surplus: Floats = np.round(supply + self.not_generated + self.shed_for_reserve - self.demand, 6)
        return np.maximum(surplus, 0)

    def listings(self) -> list[Listing]:
        balance = {
            "Demand (MW)": self.demand,
            "Shed: could not be generated (MW)": self.not_generated,
            "Shed: to hold reserve (MW)": self.shed_for_reserve,
            "Generated (MW)": self.output.sum(axis=0),
            "Wind (MW)": self.wind,
            "Solar (MW)": self.solar,
            "Spilled (MW)": self.spilled,
        }
        return [
            Listing("Balance", ("Period", *balance), list(zip(self.periods, *balance.values(), strict=True))),
            Listing(
                "Dispatch",
                ("Generator", "Period", "Units on", "Output (MW)"),
                [
                    (self.generators[at[0]], self.periods[at[1]], self.on[at], self.output[at])
                    for at in map(tuple, np.argwhere(self.on > 0))
                ],
            ),
        ]


def operations(data: PowerData, quantities: Named, solution: Named) -> PowerOperations:
    shape = (len(data.generators), len(data.hours))
    on = solution["on"].reshape(shape)
    demand, wind, solar = (quantities[name][0] for name in ("Demand", "Wind", "Solar"))
    shed = solution.get("shed", np.zeros(shape[1]))
    running = data.max_output @ (quantities["Available"] * on) + wind + solar
    # Where more is shed than the reserve asks for, ramps or prices are the cause, not the reserve.
    reserve_binds = shed <= demand - running / (1 + data.reserve) + 1e-6
    not_generated = np.where(reserve_binds, np.clip(demand - running, 0, shed), shed)
    return PowerOperations(
        data.generators.labels,
        data.space.periods.labels,
        data.hours,
        data.units,
        on,
        solution["output"].reshape(shape),
        demand,
        wind,
        solar,
        not_generated,
        np.round(shed - not_generated, 9),
        data.space.base[data.space.indices("Demand")[0]],
        quantities["Available"],
    )


def describe_change(data: PowerData, old: Named, new: Named, unit: str) -> Change | None:
    change = np.nan_to_num(new["on"] - old["on"]).reshape(len(data.generators), len(data.hours))
    if not change.any():
        return None
    hours = change @ data.hours
    # The reason is the change that goes the same way as running capacity as a whole.
    energy = hours * data.max_output
    most = int(np.argmax(energy if energy.sum() >= 0 else -energy))
    most = most if hours[most] else int(np.flatnonzero(change.any(axis=1))[0])
    columns = {"on": np.repeat(np.arange(len(change)) == most, len(data.hours))}
    if hours[most] == 0:
        return Change(f"running {data.generators[most]} at other times", columns)
    noun = f"{'more' if hours[most] > 0 else 'fewer'} {'hour' if data.units[most] == 1 else 'unit-hour'}"
    return Change(f"running {data.generators[most]} for {count(abs(hours[most]), noun)}", columns)
