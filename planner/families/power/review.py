"""What is amiss between a power system and its futures, and what its plans take for granted."""

import numpy as np

from planner.families.power.data import PowerData
from planner.study.arrays import Floats
from planner.study.findings import Finding, Place, Severity
from planner.study.wording import listing, number
from planner.uncertainty.futures import Futures

# Figures that were worked out from total costs differ by their rounding.
_LEVEL = 1e-7


def review(data: PowerData, futures: Futures) -> list[Finding]:
    listed = [futures.base, *(futures.tree.values if futures.tree else ())]
    reached = np.array([*listed, *(futures.uncertainty_set.extremes if futures.uncertainty_set else ())])
    low, high = futures.quantities(reached.min(axis=0)), futures.quantities(reached.max(axis=0))
    found: list[Finding] = []

    def report(sheet: str, message: str, remedy: str, severity: Severity = Severity.ERROR) -> None:
        found.append(Finding(severity, message, remedy, sheet, place=Place(sheet)))

    if not data.load_share.any() and any(high[name][0].any() for name in ("Demand", "Wind", "Solar")):
        message = "Demand, Wind and Solar in Periods are spread by Load share, and no bus has one."
        report("Buses", message, "Fill in Load share.")
    if falling := _falling_curves(data, low["Fuel price"], high["Fuel price"]):
        remedy = "Correct its rows. Each must cost at least as much as the one before, at any fuel price."
        report("Cost curves", f"The cost curve of {listing(falling)} falls.", remedy)
    dearest = np.fmax(high["Price"], high["Real-time price"])
    for market in np.flatnonzero((dearest > data.shortage_cost).any(axis=1) & (data.markets.sell_limit > 0)).tolist():
        message = (
            f"The price of {data.markets.names[market]} reaches {number(np.nanmax(dearest[market]))}, above the "
            "Shortage cost, so load would be shed to export."
        )
        report("Markets", message, "Raise the Shortage cost.", Severity.WARNING)
    is_crossed = np.zeros(len(data.plants), dtype=bool)
    for quantities in map(futures.quantities, listed if len(data.plants) else ()):
        is_crossed |= (quantities["Least output"] > quantities["Output"]).any(axis=1)
    if names := [data.plants[at] for at in np.flatnonzero(is_crossed)]:
        message = f"The Least output of {listing(names)} is above its Output in some period or future."
        report("Renewables", message, "Lower it there.", Severity.WARNING if data.spills else Severity.ERROR)
    return found


def _falling_curves(data: PowerData, *fuel_prices: Floats) -> list[str]:
    segments, fleet = data.segments, data.fleet
    follows, falls = np.diff(segments.generator) == 0, np.zeros(len(segments.generator), dtype=bool)
    for prices in fuel_prices:
        price = np.vstack([prices, np.zeros(len(data.hours))])[fleet.fuel[segments.generator]]
        costs = segments.extra_cost[:, None] + segments.extra_heat[:, None] * price
        size = np.abs(data.space.base[data.space.indices("Marginal cost")[segments.generator]]) + np.abs(costs)
        falls[1:] |= follows & (np.diff(costs, axis=0) < -_LEVEL * size[1:]).any(axis=1)
    return [fleet.names[at] for at in np.unique(segments.generator[falls])]


def caveats(data: PowerData, futures: Futures) -> list[str]:
    has_stages = futures.is_gradual or (futures.tree is not None and futures.tree.is_multistage)
    if not len(data.storage.names) or len(data.hours) == 1 or futures.is_certain:
        return []
    if has_stages:
        return ["In the worst case of the set, storage sees the whole day ahead."] * bool(futures.uncertainty_set)
    remedy = "With Revealed set to period by period" if futures.law and not futures.tree else "With a Tree"
    return [
        f"In each future, storage sees the whole day ahead, which flatters it. {remedy} it learns as the day goes on."
    ]
