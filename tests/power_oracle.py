"""The power model written a second time, term by term from docs/power-model.md, sharing no code with the product."""

import itertools
from collections import defaultdict
from functools import partial

from tests import network_oracle
from tests.oracle import INF
from tests.support import records


def generator(path, unit, began, supply, running, spinning):
    study, name, count = path.study, unit["Generator"], unit.get("Units", 1)
    least, most, is_slow = unit.get("Min output", 0), unit["Max output"], unit.get("Fast start") != "yes"
    at_first, waited = unit.get("Initially on", 0), unit.get("Hours in state", INF)
    curve = [row for row in records(study, "Cost curves") if row["Generator"] == name]
    colder = [row for row in records(study, "Start costs") if row["Generator"] == name]
    first_output = unit.get("Initial output", 0 if "Start output" in unit and not at_first else None)
    was_on = path.add(("was on", name), 0, 0, at_first, at_first, committed=True)
    made = None if first_output is None else path.add(("made", name), 0, 0, first_output, first_output, committed=True)
    starts, stops, had, energy, pairs = [], [], 1, [], defaultdict(list)
    for period, row in enumerate(path.dated):
        hours, share = row.get("Hours", 1), path.value(f"Available: {name}", 1, period)
        decide = partial(path.add, period=period, whole=True, committed=is_slow, high=count)
        on = decide(
            f"On: {name} @ {row['Period']}", cost=hours * unit.get("No-load cost", 0), low=count * ("Must run" in unit)
        )
        starts.append(start := decide(("start", name)))
        stops.append(stop := decide(("stop", name)))
        path.row([(1, on), (-1, was_on), (-1, start), (1, stop)], 0, 0)
        own = []
        for earlier in range(-1, period):
            off = waited + began[period] if earlier < 0 else began[period] - began[earlier]
            if off >= unit.get("Min down", 0):
                cost = [unit.get("Start cost", 0), *(each["Cost"] for each in colder if off >= each["Hours off"])][-1]
                own.append((1, decide(("pair", name, earlier), cost=cost)))
                pairs[earlier].append(own[-1])
        path.row([*own, (-1, start)], 0, 0)
        for changes, span, kept, sign, limit in (
            (starts, "Min up", at_first, -1, 0),
            (stops, "Min down", count - at_first, 1, count),
        ):
            recent = [
                (1, changes[t])
                for t in range(period + 1)
                if t == period or began[period] - began[t] < unit.get(span, 0)
            ]
            path.row([*recent, (sign, on)], high=limit - kept * (waited + began[period] < unit.get(span, 0)))
        prices = {each["Fuel"]: each["Price"] for each in records(study, "Fuels")}
        fuel = path.value(f"Fuel price: {unit.get('Fuel')}", prices.get(unit.get("Fuel"), 0), period)
        shift = path.value(f"Marginal cost: {name}", unit.get("Marginal cost", 0), period) - unit.get(
            "Marginal cost", 0
        )
        output, reserve = path.add(("output", name), period), path.add(("reserve", name), period)
        parts, before = [], 0
        for at, each in enumerate([unit | {"Up to": least}, *(curve or [unit | {"Up to": most}])]):
            rate = each.get("Marginal cost", 0) + each.get("Heat rate", 0) * fuel + shift
            parts.append((-1, part := path.add(("part", name, at), period, hours * rate)))
            path.row([(1, part), (-(each["Up to"] - before) * share, on)], -INF if at else 0, 0)
            before = each["Up to"]
        path.row([(1, output), *parts], 0, 0)
        path.row([(1, output), (1, reserve), (-most * share, on)], high=0)
        for side, edge, terms, moves, others in (
            ("Ramp up", "Start output", [(1, output), (1, reserve), (-1, made)], start, stop),
            ("Ramp down", "Stop output", [(-1, output), (1, made)], stop, start),
        ):
            if made is not None and unit.keys() & {"Ramp", side, edge}:
                step = hours * unit.get(side, unit.get("Ramp", most / hours))
                room = [(-step, on), (step, start), (-unit.get(edge, max(step, least)), moves), (least, others)]
                path.row(terms + room, high=most * count * (2 - share - had))
        supply[unit.get("Bus"), period].append((1, output))
        running[period].append((most * share, on))
        spinning[period].append((1, reserve))
        energy.append((hours, output))
        was_on, made, had = on, output, share
    for earlier, terms in pairs.items():
        path.row(terms + [(-1, stops[earlier])] * (earlier >= 0), high=(count - at_first) * (earlier < 0))
    path.row(energy, high=unit.get("Energy limit", INF))


def store(path, figures, supply, running, spinning):
    name, out = figures["Store"], figures["Discharge"]
    into, lowest = figures.get("Charge", out), figures.get("Min level", 0)
    first = figures.get("Initial level", lowest)
    level = path.add(("first level", name), 0, 0, first, first, committed=True)
    for period, row in enumerate(path.dated):
        hours, inflow = row.get("Hours", 1), path.value(f"Inflow: {name}", figures.get("Inflow", 0), period)
        charge, spill, reserve = (
            path.add((kind, name), period, high=high) for kind, high in (("in", into), ("spill", inflow), ("held", INF))
        )
        discharge, before = path.add(("out", name), period, hours * figures.get("Wear cost", 0), high=out), level
        level = path.add(("level", name), period, 0, lowest, figures["Energy"])
        gains = [(-hours * figures.get("Efficiency", 1), charge), (hours, discharge), (hours, spill)]
        path.row([(1, level), (-1, before), *gains], hours * inflow, hours * inflow)
        path.row([(1 / into if into else 0, charge), (1 / out, discharge)], high=1)
        path.row([(1, reserve), (1, discharge), (-1, charge)], high=out)
        path.row([(1, level), (-1, reserve)], low=lowest)
        supply[figures.get("Bus"), period] += [(1, discharge), (-1, charge)]
        running[period] += [(1, discharge), (-1, charge), (1, reserve)]
        spinning[period].append((1, reserve))
    path.row([(1, level)], low=figures.get("Final level", first))


def power(path):
    study, settings = path.study, path.settings
    began = [sum(row.get("Hours", 1) for row in path.dated[:period]) for period in range(len(path.dated))]
    supply, running, spinning = defaultdict(list), defaultdict(list), defaultdict(list)
    for unit in records(study, "Generators"):
        generator(path, unit, began, supply, running, spinning)
    for figures in records(study, "Storage"):
        store(path, figures, supply, running, spinning)
    buses, markets = records(study, "Buses") or [{"Bus": None, "Load share": 1}], records(study, "Markets")
    spills = settings.get("Surplus", "forbidden" if markets else "spilled") == "spilled"
    for period, row in enumerate(path.dated):
        hours, free = row.get("Hours", 1), path.value("Wind", 0, period) + path.value("Solar", 0, period)
        on_offer, load, sheds = free, 0, []
        for plant in records(study, "Renewables"):
            low, high = (
                path.value(f"{end}: {plant['Plant']}", plant.get(end, 0), period) for end in ("Least output", "Output")
            )
            supply[plant.get("Bus"), period].append((1, path.add(("plant", plant["Plant"]), period, 0, low, high)))
            on_offer += high
        for market in markets:
            name, ends = market["Market"], (-market.get("Sell limit", 0), market.get("Buy limit", 0))
            ahead, live = (
                path.value(f"{kind}: {name}", market.get(kind), period) for kind in ("Price", "Real-time price")
            )
            net = (
                []
                if ahead is None
                else [(1, path.add(f"Buy: {name} @ {row['Period']}", period, hours * ahead, *ends, committed=True))]
            )
            for sign in () if live is None else (1, -1):
                net.append((sign, path.add((sign, name), period, hours * (sign * live + market.get("Spread", 0)))))
            path.row(net, *ends)
            supply[market.get("Bus"), period] += net
            on_offer += ends[1]
        for at, line in enumerate(records(study, "Lines")):
            flow = path.add(("line", at), period, 0, -line["Limit"], line["Limit"])
            supply[line["From"], period].append((-1, flow))
            supply[line["To"], period].append((1, flow))
            if "Reactance" in line:
                start, end = (path.add(("angle", line[side]), period, low=-INF) for side in ("From", "To"))
                path.row([(line["Reactance"], flow), (-1, start), (1, end)], 0, 0)
        for bus in buses:
            name, share = bus["Bus"], bus.get("Load share", 0) / sum(each.get("Load share", 0) for each in buses)
            demand = share * path.value("Demand", 0, period) + path.value(
                f"Demand: {name}", bus.get("Demand", 0), period
            )
            shed = path.add(
                ("shed", name),
                period,
                hours * settings.get("Shortage cost", 0),
                high=demand * ("Shortage cost" in settings),
            )
            taken = path.add(("free", name), period, high=share * free)
            path.row([*supply[name, period], (1, shed), (1, taken)], demand, INF if spills else demand)
            load, sheds = load + demand, [*sheds, shed]
        margin = 1 + settings.get("Reserve", 0)
        path.row([*running[period], *((margin, each) for each in sheds)], margin * load - on_offer)
        price = settings.get("Reserve shortfall cost")
        shortfall = path.add("shortfall", period, hours * (price or 0), high=0 if price is None else INF)
        path.row([*spinning[period], (1, shortfall)], path.value("Spinning reserve", 0, period))


expected_cost = partial(network_oracle.expected_cost, state=power)


def best_schedule(study):
    """The least cost over every count of every generator's units in every period."""
    names = [
        (f"On: {unit['Generator']} @ {row['Period']}", int(unit.get("Units", 1)))
        for unit in records(study, "Generators")
        for row in records(study, "Periods")
    ]
    plans = itertools.product(*([(name, on) for on in range(count + 1)] for name, count in names))
    return min(expected_cost(study, dict(plan)) for plan in plans)
