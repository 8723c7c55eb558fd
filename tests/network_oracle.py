"""The network models written a second time, one term at a time from docs/models.md, sharing no code with the product.

A future maps a heading such as "Demand: X / P" to its values by period.
"""

import itertools
import math
from collections import defaultdict

from tests.oracle import INF, Model
from tests.support import records, settings_of

# Far above any quantity in the random networks.
PLENTY, MOST_VEHICLES = 5000, 40


class Path:
    """One future's view of a model whose columns are shared by the futures that cannot yet be told apart."""

    def __init__(self, study, model, shared, chance, future, node_at, is_served):
        self.study, self.model, self.shared, self.chance, self.future = study, model, shared, chance, future
        self.node_at, self.is_served, self.row = node_at, is_served, model.row
        self.settings, self.dated = settings_of(study), records(study, "Periods")
        self.periods = [row["Period"] for row in self.dated] or ["1"]
        self.volume = {row["Product"]: row.get("Volume", 1) for row in records(study, "Products")} or {None: 1}

    def add(self, key, period, cost=0, low=0, high=INF, whole=False, committed=False):
        shared = key, period, self.node_at(period, committed)
        if shared not in self.shared:
            self.shared[shared] = self.model.add(
                0, low, min(high, MOST_VEHICLES) if whole else high, whole, key if shared[2] == () else None
            )
        self.charge(self.shared[shared], period, cost)
        return self.shared[shared]

    def shortage(self, key, period, cost, whole=False):
        column = self.add(key, period, cost, whole=whole)
        self.row([(1, column)], high=0 if self.is_served else INF)
        return column

    def charge(self, column, period, cost):
        old, *rest = self.model.columns[column]
        self.model.columns[column] = (
            old + self.chance * cost / (1 + self.settings.get("Discount rate", 0)) ** period,
            *rest,
        )

    def value(self, heading, base, period):
        base = self.dated[period].get(heading, base) if self.dated else base
        return self.future[heading][period] if heading in self.future else base

    def need(self, place, noun, product, period):
        """Its figures for one product and period, or None."""
        name = place[noun]
        if not (rows := records(self.study, "Product demand")):
            figures, item = dict(place), name
        elif own := [row for row in rows if (row[noun], row["Product"]) == (name, product)]:
            figures, item = (
                {key: cell for key, cell in place.items() if "stock" not in key} | {"Demand": 0},
                f"{name} / {product}",
            )
            for row in sorted(own, key=lambda row: "Period" in row):
                figures |= row if row.get("Period", self.periods[period]) == self.periods[period] else {}
        else:
            return None
        figures["Demand"] = self.value(f"Demand: {item}", figures["Demand"], period) * self.value(
            "Demand factor", 1, period
        )
        return figures

    def making(self, noun, name, product, otherwise):
        if not (rows := records(self.study, "Product supply")):
            return {} if otherwise else None
        own = [row for row in rows if row[noun] == name and row.get("Product", product) == product]
        return max(own, key=lambda row: "Product" in row, default=None)


def facility(path):
    study, settings, volume = path.study, path.settings, path.volume
    sites = {row["Site"]: row for row in records(study, "Sites")}
    customers = {row["Customer"]: row for row in records(study, "Customers")}
    lanes = [row | {"is transfer": row["To"] not in customers} for row in records(study, "Lanes")]
    lanes += [row | {"is transfer": True} for row in records(study, "Transfers")]
    lanes = [row for row in lanes if row["is transfer"] or row.get("Distance", 0) <= settings.get("Max distance", INF)]
    spending, before, stock = [], {}, {}
    once = {}
    for name, site in sites.items():
        for kind, price, high in (
            ("Capacity", "Capacity cost", site.get("Capacity", INF)),
            ("Protect", "Protection cost", 1),
        ):
            if price in site:
                once[kind, name] = path.add(
                    f"{kind}: {name}", 0, site[price], high=high, whole=kind == "Protect", committed=True
                )
                spending.append((site[price], once[kind, name]))
    for period, label in enumerate(path.periods):
        inflow, outflow, rented, load, brought = (defaultdict(list) for _ in range(5))
        for number, lane in enumerate(lanes):
            route, carried = (lane["From"], lane["To"], lane.get("Mode")), []
            particular = {row.get("Product", "") for row in lanes if (row["From"], row["To"], row.get("Mode")) == route}
            rate = lane["Cost"] if "Cost" in lane else settings["Transfer cost per km"] * lane["Distance"]
            for product in [lane["Product"]] if "Product" in lane else volume.keys() - particular:
                cost = rate * (1 if "Product" in lane else volume[product]) * path.value("Lane cost factor", 1, period)
                for source, loads in (("own", load), ("rented", rented)):
                    flow = path.add((source, number, product), period, cost)
                    carried.append((volume[product], flow))
                    loads[lane["From"]].append((volume[product] * lane.get("Usage", 1), flow))
                    outflow[lane["From"], product] += [(-1, flow)] * (source == "own")
                    (inflow if lane["is transfer"] else brought)[lane["To"], product].append((1, flow, lane["From"]))
            path.row(carried, high=lane.get("Capacity", INF))
        active = {}
        for name, site in sites.items():
            status, available = site.get("Status"), path.value(f"Available: {name}", 1, period)
            active[name] = path.add(("active", name), period, 0, status == "open", status != "closed", True, True)
            guard = once.get(("Protect", name), path.add("never", 0, high=0, committed=True))
            if len(path.periods) == 1:
                path.row([(1, guard), (-1, active[name])], high=0)
            opened, parts = [], []
            for size in [row for row in records(study, "Sizes") if row["Site"] == name] or [site]:
                title = (
                    f"Open: {name}"
                    + (f" / {size['Size']}" if "Size" in size else "")
                    + f" @ {label}" * bool(path.dated)
                )
                is_open = path.add(title, period, size.get("Fixed cost", 0), high=1, whole=True, committed=True)
                key, was = (name, size.get("Size")), float(size.get("Initially open") == "yes")
                prices = size.get("Opening cost", 0), size.get("Closing cost", 0)
                opens, closes = (path.add((at, key), period, price, committed=True) for at, price in enumerate(prices))
                previous = before.get(key, path.add(("was", key), 0, 0, was, was, committed=True))
                path.row([(1, is_open), (-1, previous), (-1, opens), (1, closes)], 0, 0)
                spending += [(size.get("Fixed cost", 0), is_open), *zip(prices, (opens, closes), strict=True)] * (
                    not period
                )
                before[key] = is_open
                opened.append((1, is_open))
                path.row([(1, is_open), (-1, active[name])], high=0)
                own_cost = path.value(f"Unit cost: {name}", site.get("Unit cost", 0), period)
                part = path.add(("part", key), period, size.get("Unit cost", own_cost) if "Size" in size else own_cost)
                parts.append((-1, part))
                path.row([(1, part), (-PLENTY, is_open)], high=0)
                within = [(1, part)]
                if "Overflow cost" in site:
                    within.append((-1, path.add(("over", key), period, site["Overflow cost"])))
                for share, relief in ((available, PLENTY), (1, 0)):
                    if ("Capacity", name) in once:
                        path.row([*within, (-share, once["Capacity", name]), (-relief, guard)], high=0)
                    elif "Capacity" in size:
                        path.row([*within, (-relief, guard)], high=share * size["Capacity"])
            path.row([*opened, (-1, active[name])], 0, INF if settings.get("Combine sizes") == "yes" else 0)
            path.row(load[name] + parts, 0, 0)
            least = site.get("Minimum load", 0)
            path.row([*load[name], (-least * available, active[name])], low=0)
            path.row([*load[name], (-least, active[name]), (-least, guard)], low=-least)
            rents = path.add(
                ("rent", name), period, site.get("Temporary cost", 0), high="Temporary capacity" in site, whole=True
            )
            path.row(rented[name], high=site.get("Temporary capacity", 0))
            path.row([*((1, flow) for _, flow in rented[name]), (-PLENTY, rents)], high=0)
            is_fed = any(lane["is transfer"] and lane["To"] == name for lane in lanes)
            made, held = {}, []
            for product in volume:
                terms = path.making("Site", name, product, not is_fed)
                made[product] = path.add(
                    ("made", name, product),
                    period,
                    (terms or {}).get("Unit cost", 0),
                    high=0 if terms is None else (terms).get("Capacity", INF),
                )
                if terms and "Capacity" in terms:
                    path.row([(1, made[product]), (-PLENTY, guard)], high=terms["Capacity"] * available)
            for product in volume:
                earlier = [(1, stock[name, product])] if period else []
                stock[name, product] = path.add(
                    ("stock", name, product), period, site.get("Holding cost", 0) * volume[product]
                )
                held.append((volume[product], stock[name, product]))
                used = [
                    (-row["Quantity"], made[row["Product"]])
                    for row in records(study, "Components")
                    if row["Component"] == product
                ]
                received = [term[:2] for term in inflow[name, product]]
                path.row(
                    [
                        *earlier,
                        (1, made[product]),
                        *received,
                        *outflow[name, product],
                        *used,
                        (-1, stock[name, product]),
                    ],
                    0,
                    0,
                )
                working = [(1, made[product]), *((1, flow) for _, flow in outflow[name, product])]
                path.row([*working, *received, (1, stock[name, product]), (-PLENTY, active[name])], high=0)
                path.row([*working, (-PLENTY, guard)], high=INF if available else 0)
            path.row(held, high=site.get("Storage", 0))
        path.row([(1, each) for each in active.values()], settings.get("Min sites", 0), settings.get("Max sites", INF))
        for name, customer in customers.items():
            chosen = (
                {site: path.add(("serves", site, name), period, high=1, whole=True) for site in sites}
                if settings.get("Single sourcing") == "yes"
                else {}
            )
            path.row([(1, each) for each in chosen.values()], high=1)
            for product in volume:
                need, ways = path.need(customer, "Customer", product, period) or {"Demand": 0}, brought[name, product]
                short = (
                    [(1, path.shortage(("short", name, product), period, need["Shortage cost"]))]
                    if "Shortage cost" in need
                    else []
                )
                path.row([way[:2] for way in ways] + short, need["Demand"], need["Demand"])
                for _, flow, _ in ways:
                    path.charge(flow, period, -need.get("Price", 0))
                for site, serves in chosen.items():
                    path.row([*(way[:2] for way in ways if way[2] == site), (-need["Demand"], serves)], 0, 0)
    path.row(spending, high=settings.get("Investment limit", INF))


def transportation(path):
    study, settings, volume, last = path.study, path.settings, path.volume, len(path.periods) - 1
    suppliers = {row["Supplier"]: row for row in records(study, "Suppliers")}
    arriving, booked_into, stock, waiting = defaultdict(list), defaultdict(list), {}, {}
    for period, label in enumerate(path.periods):
        leaving, by_carrier = defaultdict(list), defaultdict(list)
        for number, lane in enumerate(records(study, "Lanes")):
            if (due := period + int(lane.get("Lead time", 0))) > last:
                continue
            vehicle = lane.get("Vehicle capacity", settings.get("Vehicle capacity"))
            size, fee = vehicle or 1, lane.get("Cancellation fee", settings.get("Cancellation fee", 1))
            title = f"Book: {lane['From']} > {lane['To']}" + (f" / {lane['Carrier']}" if "Carrier" in lane else "")
            booked = path.add(f"{title} @ {label}", period, whole=bool(vehicle), committed=True)
            used, unused = (
                path.add((share, at, number), period, share * size * lane["Cost"], whole=bool(vehicle))
                for at, share in enumerate((1, fee))
            )
            path.row([(1, used), (1, unused), (-1, booked)], 0, 0)
            path.row([(size, booked)], high=lane.get("Capacity", INF))
            booked_into[lane["To"], due].append((size, booked))
            goods = {product: path.add(("goods", number, product), period) for product in volume}
            loaded = [(volume[product], each) for product, each in goods.items()]
            path.row([*loaded, (-size, used)], -INF if vehicle and settings.get("Part loads") == "yes" else 0, 0)
            by_carrier[lane.get("Carrier")] += loaded
            for product, each in goods.items():
                leaving[lane["From"], product].append(each)
                arriving[lane["To"], product, due].append((1, each))

        def in_volume(name, leaving=leaving):
            return [(volume[product], each) for product in volume for each in leaving[name, product]]

        for name, supplier in suppliers.items():
            share, total = path.value(f"Available: {name}", 1, period), in_volume(name)
            path.row(total, supplier.get("Minimum", 0) * share * bool(total), supplier.get("Capacity", PLENTY) * share)
            for product in volume:
                terms = path.making("Supplier", name, product, True)
                most = 0 if terms is None else terms.get("Capacity", PLENTY) * share
                path.row([(1, each) for each in leaving[name, product]], high=most)
                for each in leaving[name, product]:
                    own = path.value(f"Unit cost: {name}", supplier.get("Unit cost", 0), period)
                    path.charge(each, period, own * volume[product] + (terms or {}).get("Unit cost", 0))
        for row in records(study, "Carriers"):
            total = by_carrier[row["Carrier"]]
            path.row(total, row.get("Minimum", 0) * bool(total), row.get("Capacity", INF))
        for place in (*records(study, "Hubs"), *records(study, "Destinations")):
            name, held = place.get("Hub") or place["Destination"], []
            path.row(in_volume(name), high=place.get("Throughput", INF))
            for factor, each in in_volume(name):
                path.charge(each, period, factor * place.get("Handling cost", 0))
            path.row(booked_into[name, period], high=place.get("Unloading", INF))
            for product in volume:
                key = name, product
                need = ("Hub" not in place and path.need(place, "Destination", product, period)) or {"Demand": 0}
                terms = (
                    arriving[*key, period]
                    + [(-1, each) for each in leaving[key]]
                    + [(1, stock[key]) for _ in range(period > 0)]
                )
                stock[key] = path.add(
                    ("stock", key),
                    period,
                    place.get("Holding cost", 0) * volume[product],
                    need.get("Closing stock", 0) * (period == last),
                )
                held.append((volume[product], stock[key]))
                if "Spot price" in need:
                    lot = settings["Vehicle capacity"] / volume[product] if "Spot in whole vehicles" in settings else 0
                    terms.append(
                        (lot or 1, path.shortage(("spot", key), period, (lot or 1) * need["Spot price"], bool(lot)))
                    )
                owed = [(-1, waiting.pop(key))] if key in waiting else []
                if "Backlog cost" in need and period < last:
                    waiting[key] = path.shortage(("backlog", key), period, need["Backlog cost"])
                    owed.append((1, waiting[key]))
                    path.row(owed, high=need["Demand"])
                on_the_way = (
                    row
                    for row in records(study, "Arrivals")
                    if (row["To"], row["Period"], row.get("Product", product)) == (name, label, product)
                )
                wanted = (
                    need["Demand"]
                    - sum(row["Quantity"] for row in on_the_way)
                    - need.get("Initial stock", 0) * (not period)
                )
                path.row([*terms, *owed, (-1, stock[key])], wanted, wanted)
            path.row(held, high=place.get("Storage", 0 if "Hub" in place else INF))


def paths_of(study):
    """Each future's chance and values, and the node that decides for a period. Tree nodes have one period each."""
    if scenarios := records(study, "Scenarios"):
        lines = [
            [row for row in scenarios if row["Scenario"] == name]
            for name in dict.fromkeys(row["Scenario"] for row in scenarios)
        ]
        for rows in lines:
            yield (
                rows[0]["Probability"],
                _values(rows),
                lambda _, committed, name=rows[0]["Scenario"]: (name,) * (not committed),
            )
    elif nodes := {row["Node"]: row for row in records(study, "Tree")}:
        for leaf in [name for name in nodes if all(row.get("Parent") != name for row in nodes.values())]:
            rows = [nodes[leaf]]
            while "Parent" in nodes[rows[0]["Parent"]]:
                rows.insert(0, nodes[rows[0]["Parent"]])
            names = tuple(row["Node"] for row in rows)
            chance = math.prod(row["Probability"] for row in rows)
            yield chance, _values(rows), lambda period, committed, names=names: names[: period + (not committed)]
    else:
        yield 1, {}, lambda _, committed: ("later",) * (not committed)


def _values(rows):
    headings = rows[0].keys() - {"Scenario", "Node", "Parent", "Probability", "Period"}
    return {heading: [row[heading] for row in rows] for heading in headings}


def expected_cost(study, plan=None, served=(), paths=None, state=None):
    """The least, with no shortage on the paths whose numbers are in `served`."""
    model, shared = Model(plan), {}
    for number, (chance, future, node_at) in enumerate(paths or paths_of(study)):
        state = state or (facility if study.family == "facility" else transportation)
        state(Path(study, model, shared, chance, future, node_at, number in served))
    return model.solve()


def cost_at_service(study, level, plan=None):
    """By trying every set of paths. Gives the level that is reached, up to the one asked, and its least cost."""
    chances = [chance for chance, _, _ in paths_of(study)]
    sets = (each for size in range(len(chances) + 1) for each in itertools.combinations(range(len(chances)), size))
    costs = [
        (min(level, round(sum(chances[at] for at in each), 12)), expected_cost(study, plan, each)) for each in sets
    ]
    return max(
        ((reached, cost) for reached, cost in costs if cost < INF),
        key=lambda pair: (pair[0], -pair[1]),
        default=(0, INF),
    )
