"""Where to put servers before it is known which clients will turn up (Ntaimo, sections 5.2, 5.4.1 and 5.4.6)."""

import random
from dataclasses import dataclass

import pyomo.core as pyo
from openpyxl import Workbook

import planner

OVERFLOW_COST = 1000


@dataclass(frozen=True)
class Instance:
    fixed_costs: dict[str, int]
    # By client and server. A unit of load also earns a unit of revenue.
    loads: dict[tuple[str, str], int]
    capacity: int
    zones: dict[str, list[str]]
    # Who is present in each scenario.
    scenarios: list[dict[str, int]]


def generate(servers: int, clients: int, scenarios: int, ratio: float = 1.5, seed: int = 1) -> Instance:
    """The ratio is that of all servers' capacity to the most that all clients could need."""
    dice = random.Random(seed)
    sites, names = [f"Server {at + 1}" for at in range(servers)], [f"Client {at + 1}" for at in range(clients)]
    fixed_costs = {site: dice.randint(40, 80) for site in sites}
    loads = {(name, site): dice.randint(0, 25) for name in names for site in sites}
    capacity = round(ratio * sum(max(loads[name, site] for site in sites) for name in names) / servers)
    zones = {f"Zone {at // 3 + 1}": sites[at : at + 3] for at in range(0, servers, 3)}
    distinct: dict[tuple[int, ...], None] = {}
    while len(distinct) < min(scenarios, 2**clients):
        distinct[tuple(dice.randint(0, 1) for _ in names)] = None
    return Instance(fixed_costs, loads, capacity, zones, [dict(zip(names, each, strict=True)) for each in distinct])


def build(instance: Instance) -> planner.Model:
    servers, clients, loads = list(instance.fixed_costs), list(instance.scenarios[0]), instance.loads
    model = pyo.ConcreteModel()
    model.present = pyo.Param(clients, initialize=1, mutable=True)
    model.locate = pyo.Var(servers, domain=pyo.Binary)
    model.assign = pyo.Var(clients, servers, domain=pyo.Binary)
    model.overflow = pyo.Var(servers, domain=pyo.NonNegativeReals)
    model.zone = pyo.Constraint(
        list(instance.zones), rule=lambda _, zone: sum(model.locate[each] for each in instance.zones[zone]) >= 1
    )
    model.served = pyo.Constraint(clients, rule=lambda _, client: sum(model.assign[client, :]) == model.present[client])
    model.used = pyo.Expression(
        servers, rule=lambda _, at: sum(loads[each, at] * model.assign[each, at] for each in clients)
    )
    model.room = pyo.Constraint(
        servers, rule=lambda _, at: model.used[at] - model.overflow[at] <= instance.capacity * model.locate[at]
    )
    model.cost = pyo.Objective(
        expr=sum(
            instance.fixed_costs[at] * model.locate[at] + OVERFLOW_COST * model.overflow[at] - model.used[at]
            for at in servers
        )
    )

    study = planner.Model(model, commitments=[model.locate], uncertain=[model.present], name="Server location")
    for number, present in enumerate(instance.scenarios, 1):
        study.add_scenario(f"Day {number}", {"present": present})
    return study


def write_workbook(instance: Instance, path: str) -> None:
    """The same problem for a planner, as a facility workbook."""
    zone_of = {server: zone for zone, servers in instance.zones.items() for server in servers}
    # A lane's cost cannot be negative, so every client pays the most, and a lane gives some of it back.
    clients, price = list(instance.scenarios[0]), max(instance.loads.values())
    sheets: dict[str, list[tuple[object, ...]]] = {
        "Settings": [("Setting", "Value"), ("Problem", "facility"), ("Single sourcing", "yes")],
        "Sites": [
            ("Site", "Fixed cost", "Capacity", "Zone", "Overflow cost"),
            *((at, cost, instance.capacity, zone_of[at], OVERFLOW_COST) for at, cost in instance.fixed_costs.items()),
        ],
        "Customers": [("Customer", "Demand", "Price"), *((client, 1, price) for client in clients)],
        "Lanes": [
            ("From", "To", "Cost", "Usage"),
            *((at, client, price - load, load) for (client, at), load in instance.loads.items()),
        ],
        "Zones": [("Zone", "Min sites"), *((zone, 1) for zone in instance.zones)],
        "Scenarios": [
            ("Scenario", *(f"Demand: {client}" for client in clients)),
            *((f"Day {number}", *present.values()) for number, present in enumerate(instance.scenarios, 1)),
        ],
    }
    book = Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)


if __name__ == "__main__":
    instance = generate(servers=5, clients=15, scenarios=20)
    print(planner.compare(build(instance)).verdict)
    write_workbook(instance, "server-location.xlsx")
