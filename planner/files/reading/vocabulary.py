"""The other words that planners use for our sheets and columns."""

import re
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache

from planner.files.reading.units import is_unit, without_unit
from planner.study.schema import Field, Sheet, loose

_SITE = "warehouse, facility, depot, plant, factory, dc, distribution centre, distribution center, hub, candidate"
_SUPPLIER = "plant, source, origin, vendor, factory, mill, quarry, warehouse, supply point"
_CUSTOMER = "client, market, store, shop, retailer, outlet, demand point"
_ANY_NAME = "name, id, code, label, location, city"

_SHEETS = {
    "Settings": "parameter, option, config, configuration, assumption, general",
    "Sites": f"{_SITE}, location, supply, capacity, supplier, source",
    "Customers": f"{_CUSTOMER}, demand, destination",
    "Suppliers": f"{_SUPPLIER}, supply, capacity",
    "Destinations": f"{_CUSTOMER}, customer, demand, depot, sink",
    "Lanes": "route, arc, link, connection, transport, transportation, shipping, freight, rate, freight rate, "
    "transport cost, transportation cost, shipping cost, freight cost, lane cost, unit cost, cost per unit, "
    "cost matrix",
    "Generators": "unit, generating unit, power plant, plant, fleet, thermal, thermal unit, gen",
    "Periods": "hour, time, time step, week, month, load, demand, load curve, profile, horizon, time series",
    "Scenarios": "future, outcome, demand scenario",
    "Tree": "scenario tree, node",
    "Ranges": "interval, uncertainty set, bound",
    "Current plan": "own plan, my plan, our plan, existing plan",
    "History": "historical, historical data, observation, actual",
}

_FIELDS = {
    "Setting": "parameter, option, name, key, item",
    "Value": "amount",
    "Site": f"{_SITE}, supplier, source, origin, {_ANY_NAME}",
    "Customer": f"{_CUSTOMER}, destination, {_ANY_NAME}",
    "Supplier": f"{_SUPPLIER}, depot, site, {_ANY_NAME}",
    "Destination": f"{_CUSTOMER}, customer, depot, site, {_ANY_NAME}",
    "Generator": "unit, plant, power plant, gen, name, id",
    "Scenario": "future, outcome, case, name",
    "Node": "name",
    "Parent": "parent node, predecessor",
    "Period": "hour, time, t, week, month, time step, slot",
    "Date": "day",
    "Probability": "prob, p, chance, likelihood, weight",
    "From": f"{_SITE}, origin, source, site, supplier",
    "To": f"{_CUSTOMER}, destination, dest, customer",
    "Cost": "unit cost, rate, freight, freight rate, freight cost, transport cost, "
    "transportation cost, shipping cost, lane cost",
    "Fixed cost": "fixed, opening cost, setup cost, rent",
    "Capacity": "max capacity, maximum capacity, cap, supply, max supply, throughput, total capacity, "
    "annual capacity, maximum, max",
    "Capacity cost": "cost per unit of capacity, unit capacity cost",
    "Demand": "requirement, need, order, load, total demand, annual demand, yearly demand, monthly demand, "
    "weekly demand, daily demand, expected demand, base demand",
    "Shortage cost": "penalty, shortage penalty, penalty cost, lost sales cost, "
    "stockout cost, voll, value of lost load",
    "Price": "selling price, sales price, unit price",
    "Latitude": "lat",
    "Longitude": "lon, long, lng",
    "Zone": "region",
    "Minimum": "min, min take, minimum take",
    "Group": "company",
    "Spot price": "spot, spot cost, market price",
    "Initial stock": "opening stock, initial inventory, starting stock, stock on hand",
    "Closing stock": "final stock, ending stock, final inventory",
    "Storage": "storage capacity, max stock",
    "Holding cost": "storage cost, inventory cost",
    "Unloading": "unloading capacity",
    "Units": "number of units, count",
    "Min output": "pmin, minimum output, min power, min generation",
    "Max output": "pmax, maximum output, max power, max generation, capacity",
    "Marginal cost": "variable cost, energy cost",
    "Start cost": "startup cost, starting cost",
    "Min up": "min up time, minimum up time",
    "Min down": "min down time, minimum down time",
    "Ramp": "ramp rate, ramp limit",
    "Fast start": "quick start",
    "Hours": "duration, length",
    "Wind": "wind power, wind forecast",
    "Solar": "pv, solar power, solar forecast",
    "Quantity": "variable, parameter",
    "Item": "customer, site, supplier, destination, generator",
    "Low": "min, minimum, lower, lower bound",
    "High": "max, maximum, upper, upper bound",
    "Std dev": "sd, stdev, std, standard deviation, sigma",
    "Vehicle capacity": "truck capacity, truck size, vehicle size",
    "Max sites": "maximum sites",
    "Min sites": "minimum sites",
    "Reserve": "reserve margin, spinning reserve",
}

COMMENT = re.compile(r"(comment|note|remark|description|source|checked|owner|address|country)s?", re.I)
BARE_TOTAL = re.compile(r"((grand|sub)[\s-]?)?(totals?|sum|summe|gesamt|totale|totaal):?", re.I)
TOTAL = re.compile(r"((grand|sub)[\s-]?)?(totals?|sum|summe|gesamt|totale|totaal)\b.*|.*\b(sub)?total:?", re.I)


def stem(label: str) -> str:
    """Reduced so that case, spacing and a plural do not matter."""
    word = loose(label)
    return f"{word[:-3]}y" if word.endswith("ies") else word.removesuffix("s")


def fit_of_sheet(title: str, sheet: Sheet) -> int:
    """2 for the sheet's own name, 1 for another word for it, and otherwise 0."""
    # Brackets hold a unit, or else a remark such as "old", which makes it another sheet.
    bare, unit = without_unit(title)
    title = bare if is_unit(unit) else title
    if stem(title) == stem(sheet.name):
        return 2
    bare = re.sub(r"^\s*\d+[\s._-]+|[\s_-]+(data|list|table|sheet)$", "", title, flags=re.I)
    return int(
        stem(bare) in {stem(sheet.name), *_stems(_SHEETS.get("Lanes" if sheet.name == "Costs" else sheet.name, ""))}
    )


@cache
def _ranks(name: str, *, is_synonym: bool) -> dict[str, int]:
    """The list of synonyms runs from the most telling to the least."""
    words = _stems(_FIELDS.get(name, "")) if is_synonym else (stem(name),)
    return {word + end: rank for rank, word in reversed(list(enumerate(words))) for end in ("", "name", "id")}


def match_fields(headings: Sequence[str], fields: Iterable[Field]) -> dict[int, tuple[Field, str]]:
    """By position, each heading's field and unit. A field's own name wins over another word for it."""
    free = list(fields)
    own = {loose(field.name): field for field in free}
    matched = {at: (own[loose(heading)], "") for at, heading in enumerate(headings) if loose(heading) in own}
    readings = [
        (at, stem(text), unit)
        for is_whole in (True, False)
        for at, heading in enumerate(headings)
        if ":" not in heading.rstrip(":")
        for text, unit in [(heading, "") if is_whole and "%" not in heading else without_unit(heading)]
    ]
    for is_synonym in (False, True):
        for field in free:
            if any(field is taken for taken, _ in matched.values()):
                continue
            ranks = _ranks(field.name, is_synonym=is_synonym)
            fitting = [
                (ranks[text], at, unit)
                for at, text, unit in readings
                if text in ranks and at not in matched
                # An hour names a period, while hours measure one.
                if not (field.name == "Hours" and loose(without_unit(headings[at])[0]) == "hour")
            ]
            if fitting:
                _, at, unit = min(fitting)
                matched[at] = (field, unit)
    return matched


@lru_cache(maxsize=256)
def _stems(words: str) -> tuple[str, ...]:
    return tuple(stem(word) for word in words.split(",") if word)
