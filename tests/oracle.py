"""The three models written a second time, straight from docs/models.md, sharing no code with the product.

Each function gives the least cost of one known future, or infinity. A future maps a heading such as
"Demand: X" to its values by period. A plan maps decision names to the values that they must take. With protection
or induced demand, it must say which sites are open and protected.
"""

import itertools
import math
from collections import defaultdict

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from tests.random_studies import period_labels, quantities
from tests.support import records, settings_of

INF = math.inf
# Far above any quantity in the random studies.
PLENTY = 1000


class Model:
    def __init__(self, plan):
        self.plan, self.columns, self.rows = plan or {}, [], []

    def add(self, cost=0, low=0, high=INF, whole=False, name=None):
        if name in self.plan:
            low, high = max(low, self.plan[name]), min(high, self.plan[name])
        self.columns.append((cost, low, high, whole))
        return len(self.columns) - 1

    def row(self, terms, low=-INF, high=INF):
        self.rows.append((list(terms), low, high))

    def solve(self):
        cost, low, high, whole = map(np.array, zip(*self.columns, strict=True))
        matrix = np.zeros((len(self.rows), len(cost)))
        for position, (terms, _, _) in enumerate(self.rows):
            for coefficient, column in terms:
                matrix[position, column] += coefficient
        limits = LinearConstraint(matrix, [row[1] for row in self.rows], [row[2] for row in self.rows])
        options = {"mip_rel_gap": 0, "presolve": False}
        result = milp(cost, constraints=limits, integrality=whole, bounds=Bounds(low, high), options=options)
        assert result.status in (0, 2), result.message
        return result.fun if result.status == 0 else INF


def facility(study, value, model):
    settings, lanes = settings_of(study), records(study, "Lanes")
    customers = {row["Customer"]: row for row in records(study, "Customers")}
    prices = {name: value(f"Price: {name}", customer.get("Price", 0)) for name, customer in customers.items()}
    costs = [lane["Cost"] * value("Lane cost factor", 1) - prices[lane["To"]] for lane in lanes]
    flows, rented_flows = ([model.add(cost) for cost in costs] for _ in range(2))
    opened, spending = {}, []
    for site in records(study, "Sites"):
        name, capacity, status = site["Site"], site.get("Capacity", PLENTY), site.get("Status")
        is_open = opened[name] = model.add(
            site["Fixed cost"], status == "open", status != "closed", True, f"Open: {name}"
        )
        spending.append((site["Fixed cost"], is_open))
        available = value(f"Available: {name}", 1)
        if "Protection cost" in site:
            is_protected = model.plan[f"Protect: {name}"]
            spending.append((site["Protection cost"], model.add(site["Protection cost"], is_protected, is_protected)))
            model.row([(1, is_open)], low=is_protected)
            available = max(available, is_protected)
        own, rented = (
            [(lane.get("Usage", 1), flow) for lane, flow in zip(lanes, each, strict=True) if lane["From"] == name]
            for each in (flows, rented_flows)
        )
        is_rented = model.add(site.get("Temporary cost", 0), high="Temporary capacity" in site, whole=True)
        model.row([*((1, flow) for _, flow in rented), (-PLENTY, is_rented)], high=0)
        model.row(rented, high=site.get("Temporary capacity", 0))
        model.row([*((1, flow) for _, flow in own), (-PLENTY * (available > 0), is_open)], high=0)
        overflow = [(-1, model.add(site["Overflow cost"]))] if "Overflow cost" in site else []
        if "Capacity cost" in site:
            built = model.add(site["Capacity cost"], name=f"Capacity: {name}")
            spending.append((site["Capacity cost"], built))
            model.row([(1, built), (-capacity, is_open)], high=0)
            model.row([*own, *overflow, (-available, built)], high=0)
        else:
            model.row(own + overflow, high=capacity * available)
    for name, customer in customers.items():
        demand = value(f"Demand: {name}", customer["Demand"])
        for row in records(study, "Induced demand"):
            share = value(f"Induced: {row['Site']} > {name}", (row["Low"] + row["High"]) / 2)
            demand += (row["Customer"] == name) * customer["Demand"] * share * model.plan[f"Open: {row['Site']}"]
        ways = [pair for lane, *pair in zip(lanes, flows, rented_flows, strict=True) if lane["To"] == name]
        ways += [[model.add(customer["Shortage cost"])]] if "Shortage cost" in customer else []
        model.row([(1, part) for way in ways for part in way], demand, demand)
        for way in ways if settings.get("Single sourcing") == "yes" else ():
            model.row([*((1, part) for part in way), (-demand, model.add(high=1, whole=True))], 0, 0)
    model.row([(1, each) for each in opened.values()], settings.get("Min sites", 0), settings.get("Max sites", INF))
    model.row(spending, high=settings.get("Investment limit", INF))
    for zone in records(study, "Zones"):
        members = [site["Site"] for site in records(study, "Sites") if site["Zone"] == zone["Zone"]]
        model.row([(1, opened[name]) for name in members], zone["Min sites"])


def transportation(study, value, model):
    settings, labels = settings_of(study), period_labels(study)
    size, whole, fee = settings.get("Vehicle capacity", 1), "Vehicle capacity" in settings, settings["Cancellation fee"]
    stocks = {}
    for period, label in enumerate(labels):
        leaving, arriving, booked_into = defaultdict(list), defaultdict(list), defaultdict(list)
        for lane in records(study, "Lanes"):
            booked = model.add(whole=whole, name=f"Book: {lane['From']} > {lane['To']} @ {label}")
            used, unused = model.add(size * lane["Cost"], whole=whole), model.add(fee * size * lane["Cost"])
            model.row([(1, used), (1, unused), (-1, booked)], 0, 0)
            leaving[lane["From"]].append((size, used))
            arriving[lane["To"]].append((size, used))
            booked_into[lane["To"]].append((size, booked))
        for supplier in records(study, "Suppliers"):
            name = supplier["Supplier"]
            share = value(f"Available: {name}", 1, period)
            capacity = value(f"Capacity: {name}", supplier.get("Capacity", PLENTY), period)
            model.row(leaving[name], supplier.get("Minimum", 0) * share, capacity * share)
        for contract in records(study, "Contracts"):
            plants = [row["Supplier"] for row in records(study, "Suppliers") if row.get("Group") == contract["Group"]]
            terms = [term for name in plants for term in leaving[name]]
            model.row(terms, contract.get("Minimum", 0), contract.get("Capacity", INF))
        for place in records(study, "Destinations"):
            name = place["Destination"]
            model.row(booked_into[name], high=place.get("Unloading", INF))
            supply = arriving[name] + ([(1, stocks[name])] if period else [])
            if "Spot price" in place:
                lot = size if "Spot in whole vehicles" in settings else 1
                supply.append(
                    (lot, model.add(lot * value(f"Spot price: {name}", place["Spot price"], period), whole=lot != 1))
                )
            least = place.get("Closing stock", 0) if label == labels[-1] else 0
            stocks[name] = model.add(place.get("Holding cost", 0), least, place.get("Storage", INF))
            demand = value(
                f"Demand: {name}", records(study, "Periods")[period].get(f"Demand: {name}", place["Demand"]), period
            )
            need = demand - (0 if period else place.get("Initial stock", 0))
            model.row([*supply, (-1, stocks[name])], need, need)


def power(study, value, model):
    settings, periods = settings_of(study), records(study, "Periods")
    began = [sum(row["Hours"] for row in periods[:period]) for period in range(len(periods))]
    generation, running = defaultdict(list), defaultdict(list)
    for unit in records(study, "Generators"):
        name, count, least, most = unit["Generator"], unit["Units"], unit["Min output"], unit["Max output"]
        initially = unit["Initially on"]
        was_on = model.add(0, initially, initially)
        made = model.add(0, unit["Initial output"], unit["Initial output"]) if "Initial output" in unit else None
        starts, stops, had = [], [], 1
        for period, row in enumerate(periods):
            hours, share = row["Hours"], value(f"Available: {name}", 1, period)
            on = model.add(hours * unit["No-load cost"], 0, count, True, f"On: {name} @ {row['Period']}")
            output = model.add(hours * value(f"Marginal cost: {name}", unit["Marginal cost"], period))
            starts.append(start := model.add(unit["Start cost"], whole=True))
            stops.append(stop := model.add(whole=True))
            model.row([(1, on), (-1, was_on), (-1, start), (1, stop)], 0, 0)
            model.row([(1, output), (-least * share, on)], low=0)
            model.row([(1, output), (-most * share, on)], high=0)
            for changes, span, kept, sign, limit in (
                (starts, unit["Min up"], initially, -1, 0),
                (stops, unit["Min down"], count - initially, 1, count),
            ):
                recent = [(1, changes[t]) for t in range(period + 1) if t == period or began[period] - began[t] < span]
                held = kept if unit.get("Hours in state", INF) + began[period] < span else 0
                model.row([*recent, (sign, on)], high=limit - held)
            if "Ramp" in unit and made is not None:
                ramp = unit["Ramp"] * hours
                edge, widening = max(ramp, least), most * count * (2 - share - had)
                steady = [(-ramp, on), (ramp, start)]
                model.row([(1, output), (-1, made), *steady, (-edge, start), (least, stop)], high=widening)
                model.row([(-1, output), (1, made), *steady, (-edge, stop), (least, start)], high=widening)
            generation[period].append((1, output))
            running[period].append((most * share, on))
            was_on, made, had = on, output, share
    for period, row in enumerate(periods):
        demand, free = value("Demand", row["Demand"], period), value("Wind", row["Wind"], period) + row.get("Solar", 0)
        shed = model.add(
            row["Hours"] * settings.get("Shortage cost", 0), high=INF if "Shortage cost" in settings else 0
        )
        model.row([*generation[period], (1, shed)], demand - free)
        model.row([*running[period], (1 + settings["Reserve"], shed)], (1 + settings["Reserve"]) * demand - free)


def least_cost(study, future=None, plan=None):
    def value(heading, base, period=0):
        return future[heading][period] if future and heading in future else base

    model = Model(plan)
    {"facility": facility, "transportation": transportation, "power": power}[study.family](study, value, model)
    return model.solve()


def scenarios_of(study):
    """Each scenario's probability and future."""
    chances, futures = {}, defaultdict(lambda: defaultdict(list))
    for row in records(study, "Scenarios"):
        name, chances[name] = row.pop("Scenario"), row.pop("Probability")
        for heading, cell in row.items():
            futures[name][heading].append(cell)
    return [(chances[name], dict(futures[name])) for name in chances]


def vertices_of(limits, size):
    """Of the unit cube under these pairs of weights and a limit."""
    limits = [*limits, *((row, 1) for row in np.eye(size)), *((-row, 0) for row in np.eye(size))]
    matrix, sides = np.array([row for row, _ in limits]), np.array([side for _, side in limits])
    vertices = set()
    for tight in map(list, itertools.combinations(range(len(limits)), size)):
        if size and abs(np.linalg.det(matrix[tight])) > 1e-9:
            point = np.linalg.solve(matrix[tight], sides[tight])
            if (matrix @ point <= sides + 1e-9).all():
                vertices.add(tuple(np.round(point, 10) + 0.0))
    return sorted(vertices) or [()]


def limits_on_ranges(study, plan):
    ranges = records(study, "Ranges")
    limits = [(np.ones(len(ranges)), settings_of(study).get("Budget", 0))]
    limits += [
        (np.array([budget["Group"] in row.get("Group", "") for row in ranges], dtype=float), budget["Budget"])
        for budget in records(study, "Budgets")
    ]
    keys, own = [(row["Quantity"], row.get("Item"), row["Period"]) for row in ranges], {}
    for row in records(study, "Limits"):
        terms = own.setdefault(row["Limit"], np.zeros(len(ranges) + 1))
        at = keys.index((row["Quantity"], row.get("Item"), row["Period"])) if "Quantity" in row else -1
        terms[at] += row["Weight"] * (plan[row["Decision"]] if "Decision" in row else 1)
    return limits + [(terms[:-1], terms[-1]) for terms in own.values()]


def corners_of_set(study, plan=None):
    """Every vertex of the set, by brute force, with every choice of outages."""
    settings, labels, ranges = settings_of(study), period_labels(study), records(study, "Ranges")
    noun = {"facility": "Site", "transportation": "Supplier", "power": "Generator"}[study.family]
    most = int(settings.get(f"{noun} outages", 0))
    items = [f"Available: {row[noun]}" for row in records(study, f"{noun}s")] if most else []
    failures = [down for size in range(most + 1) for down in itertools.combinations(items, size)]
    induced = records(study, "Induced demand")
    spans = np.array([row["High"] - row["Low"] for row in induced])
    corners = {}
    for depths, shares, down in itertools.product(
        vertices_of(limits_on_ranges(study, plan), len(ranges)),
        vertices_of([(spans, settings.get("Induced budget", PLENTY))], len(induced)),
        failures,
    ):
        for ends in itertools.product(*([row[end] for end in ("Low", "High") if end in row] for row in ranges)):
            future = {item: [1] * len(labels) for item in items} | quantities(study, costs=False)
            for row, depth, end in zip(ranges, depths, ends, strict=True):
                values = future[row["Quantity"] + (f": {row['Item']}" if "Item" in row else "")]
                values[labels.index(row["Period"])] += float(depth * (end - values[labels.index(row["Period"])]))
            for row, share, span in zip(induced, shares, spans, strict=True):
                future[f"Induced: {row['Site']} > {row['Customer']}"] = [row["Low"] + float(share * span)]
            future |= {item: [0] * len(labels) for item in down}
            corners[repr(future)] = future
    return list(corners.values())


def worst_cost(study, plan, enough=INF):
    worst = -INF
    for future in reversed(corners_of_set(study, plan)):
        if (worst := max(worst, least_cost(study, future, plan))) >= enough:
            break
    return worst


def robust_cost(study, plan, enough=INF):
    """Or some cost that is at least enough."""
    weight = settings_of(study).get("Worst-case weight", 1)
    if (normal := least_cost(study, None, plan) * (1 - weight) if weight < 1 else 0) == INF:
        return INF
    worst = worst_cost(study, plan, (enough - normal) / weight if weight else INF)
    return worst if worst == INF else weight * worst + normal


def best_robust_cost(study, plans):
    best = INF
    for plan in plans:
        best = min(best, robust_cost(study, plan, best))
    return best


def facility_plans(study):
    """Every choice of sites to open and to protect."""
    choices = [
        [{f"Open: {site['Site']}": level > 0, f"Protect: {site['Site']}": level > 1} for level in levels]
        for site in records(study, "Sites")
        if (levels := range(2 + ("Protection cost" in site)))
    ]
    return [
        {name: int(value) for part in parts for name, value in part.items()} for parts in itertools.product(*choices)
    ]


def as_scenarios(study, futures):
    rows = [
        (f"V{number}", label, *(values[period] for values in future.values()))
        for number, future in enumerate(futures)
        for period, label in enumerate(period_labels(study))
    ]
    return [("Scenario", "Period", *futures[0]), *rows]
