"""Seeded instances of the papers' models whose own data are not published."""

from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pyomo.environ as pyo

import planner
from planner.study.tables import Cell, Study, table_of


def _study(family: str, settings: dict[str, Cell], **sheets: list[tuple[Cell, ...]]) -> Study:
    tables: dict[str, list[tuple[Cell, ...]]] = {"Settings": [("Setting", "Value"), *settings.items()], **sheets}
    return Study("Benchmark", family, {name: table_of(name, rows) for name, rows in tables.items()})


def _with_scenarios(model: planner.Model, draws: dict[str, list[float]]) -> planner.Model:
    for number, values in enumerate(zip(*draws.values(), strict=True), start=1):
        model.add_scenario(f"Scenario {number}", dict(zip(draws, values, strict=True)))
    return model


def matching(vertices: int, scenarios: int, spread: float) -> planner.Model:
    """Ntaimo's (7.1), with whole weights drawn as in his Table 7.1."""
    random, model = np.random.default_rng(scenarios), pyo.ConcreteModel()
    edges = list(product(range(vertices), repeat=2))
    today = dict(zip(edges, random.normal(10, spread, len(edges)).round().tolist(), strict=True))
    model.now, model.later = pyo.Var(edges, domain=pyo.Binary), pyo.Var(edges, domain=pyo.Binary)
    model.weight, model.once = pyo.Param(edges, initialize=10.0, mutable=True), pyo.ConstraintList()
    for side, vertex in product(range(2), range(vertices)):
        own = [edge for edge in edges if edge[side] == vertex]
        model.once.add(sum(model.now[edge] for edge in own) <= 1)
        model.once.add(sum(model.now[edge] + model.later[edge] for edge in own) <= 1)
    gain = sum(today[edge] * model.now[edge] + model.weight[edge] * model.later[edge] for edge in edges)
    model.gain = pyo.Objective(expr=gain, sense=pyo.maximize)
    own_model = planner.Model(model, commitments=[model.now], uncertain=[model.weight])
    draws = {model.weight[edge].name: random.normal(10, spread, scenarios).round().tolist() for edge in edges}
    return _with_scenarios(own_model, draws)


def supply_chain(plants: int = 3, products: int = 3, periods: int = 3, scenarios: int = 23) -> planner.Model:
    """In the form of Ntaimo's (7.4): plants and their products today, and expansions, output and stock later."""
    random, model = np.random.default_rng(7), pyo.ConcreteModel()
    sites, goods, times = range(plants), range(products), range(periods)
    model.built, model.makes = pyo.Var(sites, domain=pyo.Binary), pyo.Var(sites, goods, domain=pyo.Binary)
    model.grown, model.made = pyo.Var(sites, times, domain=pyo.Binary), pyo.Var(sites, goods, times, bounds=(0, None))
    model.sold, model.kept = pyo.Var(goods, times, bounds=(0, None)), pyo.Var(goods, times, bounds=(0, 30))
    model.demand, model.rules = pyo.Param(goods, times, initialize=30.0, mutable=True), pyo.ConstraintList()
    for site, time in product(sites, times):
        grown = sum(model.grown[site, each] for each in range(time + 1))
        model.rules.add(grown <= 2 * model.built[site])
        model.rules.add(sum(model.made[site, good, time] for good in goods) <= 40 * model.built[site] + 35 * grown)
        for good in goods:
            model.rules.add(model.made[site, good, time] <= 60 * model.makes[site, good])
    for good, time in product(goods, times):
        arriving = sum(model.made[site, good, time] for site in sites) + (model.kept[good, time - 1] if time else 0)
        model.rules.add(arriving == model.sold[good, time] + model.kept[good, time])
        model.rules.add(model.sold[good, time] <= model.demand[good, time])
    ranges = (
        (model.built, 300, 600),
        (model.makes, 80, 250),
        (model.grown, 150, 250),
        (model.made, 2, 6),
        (model.kept, 0.5, 1),
    )
    cost = sum(random.uniform(low, high) * each for block, low, high in ranges for each in block.values())
    model.cost = pyo.Objective(expr=cost - 12 * sum(model.sold.values()))
    own_model = planner.Model(model, commitments=[model.built, model.makes], uncertain=[model.demand])
    level = random.uniform(0.4, 1.6, scenarios)
    draws = {each.name: (level * random.uniform(20, 40, scenarios)).round().tolist() for each in model.demand.values()}
    return _with_scenarios(own_model, draws)


def multi_path_tour(cities: int = 10, paths: int = 3, scenarios: int = 20) -> planner.Model:
    """The tour is chosen today, and the path between two of its cities once the traffic is known (Tadei and others)."""
    random, model = np.random.default_rng(5), pyo.ConcreteModel()
    places, arcs = (
        random.uniform(0, 100, (cities, 2)),
        [each for each in product(range(cities), repeat=2) if each[0] != each[1]],
    )
    model.arc, model.carried = pyo.Var(arcs, domain=pyo.Binary), pyo.Var(arcs, bounds=(0, None))
    model.path, model.rules = pyo.Var(arcs, range(paths), domain=pyo.Binary), pyo.ConstraintList()
    model.time = pyo.Param(arcs, range(paths), initialize=1.0, mutable=True)
    for city in range(cities):
        leaving, arriving = ([arc for arc in arcs if arc[end] == city] for end in (0, 1))
        for own in (leaving, arriving):
            model.rules.add(sum(model.arc[arc] for arc in own) == 1)
        if city:
            model.rules.add(
                sum(model.carried[arc] for arc in arriving) - sum(model.carried[arc] for arc in leaving) == 1
            )
    for arc in arcs:
        model.rules.add(model.carried[arc] <= (cities - 1) * model.arc[arc])
        model.rules.add(sum(model.path[*arc, each] for each in range(paths)) == model.arc[arc])
    model.cost = pyo.Objective(expr=sum(model.time[each] * model.path[each] for each in model.path))
    draws = {}
    for one, other in arcs:
        distance, swing = np.linalg.norm(places[one] - places[other]), random.uniform(0.05, 0.9)
        for each in range(paths):
            draws[model.time[one, other, each].name] = (
                (distance * random.uniform(1 - swing, 1 + swing, scenarios)).round(1).tolist()
            )
    own_model = planner.Model(model, commitments=[model.arc, model.carried], uncertain=[model.time])
    return _with_scenarios(own_model, draws)


def towns(cities: Path, count: int, settings: dict[str, Cell], *, induces: bool) -> Study:
    """The largest of Daskin's cities, each a customer and a site. Open sites may draw demand from those near them."""
    table = pd.read_csv(cities).head(count)
    names, places = [f"Town {at + 1}" for at in range(count)], table[["lat", "lon_west"]].to_numpy()
    distance, demand = np.linalg.norm(places[:, None] - places, axis=2).round(2), table["demand"].round(1)
    pairs = list(product(range(count), repeat=2))
    sheets: dict[str, list[tuple[Cell, ...]]] = {
        "Sites": [
            ("Site", "Fixed cost", "Capacity", "Capacity cost"),
            *((name, 600.0, demand.sum() / 3, 2.0) for name in names),
        ],
        "Customers": [
            ("Customer", "Demand", "Shortage cost"),
            *((*each, 80.0) for each in zip(names, demand.tolist(), strict=True)),
        ],
        "Lanes": [
            ("From", "To", "Cost"),
            *((names[one], names[other], float(distance[one, other])) for one, other in pairs),
        ],
    }
    near = [(names[one], names[other], 0.02, 0.2) for one, other in pairs if distance[one, other] < 3]
    sheets |= {"Induced demand": [("Site", "Customer", "Low", "High"), *near]} if induces else {}
    return _study("facility", settings, **sheets)
