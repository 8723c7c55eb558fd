"""Today's sites on a map, each with what a click can make of it."""

from collections.abc import Mapping

import numpy as np

from planner.families.facility.data import FacilityData
from planner.families.facility.results import FacilityOperations
from planner.families.network import pictures as shared
from planner.families.pictures import Map, Marker, Style
from planner.study.arrays import Floats, sums_by
from planner.study.wording import amount, number

# Of the most that can be built. Any other amount can be typed in the table.
_SHARES_TO_BUILD = (0.25, 0.5, 1.0)


def map_of_plan(
    data: FacilityData, decisions: Mapping[str, float], operations: FacilityOperations | None, colour: str, unit: str
) -> Map:
    """In the last period that is decided today. A plan that cannot be carried out has no flows."""
    periods = [at for at in range(len(data.periods)) if data.opening_name(at, 0) in decisions] or [0]
    network, volume = data.network, data.products.volume
    markers = [_site(data, decisions, site, periods, colour, unit) for site in range(len(data.sites))]
    customers = shared.map_of_lanes(network, data.space, data.demands, data.products, unit).places[len(markers) :]
    markers += [Marker(Style("Customer", "muted", "o"), 0.7 * each.size, each.readout, True) for each in customers]
    flow: Floats = np.zeros(len(network))
    if operations:
        flow = sums_by(data.arcs.lane, operations.flow[periods[-1]] * volume[data.arcs.product], len(network))
    title = "Sites" + f" in {data.periods[periods[-1]]}" * (len(data.periods) > 1)
    return shared.map_of_flows(title, network, markers, flow, colour)


def _site(
    data: FacilityData, decisions: Mapping[str, float], site: int, periods: list[int], colour: str, unit: str
) -> Marker:
    name, options, size = data.sites[site], data.options, shared.origin_size(data.network)
    own = np.flatnonzero(options.site == site).tolist()
    opened = [at for at in own if decisions.get(data.opening_name(periods[-1], at))]
    capacity, protection = f"Capacity: {name}", f"Protect: {name}"

    def only(option: int | None) -> dict[str, float]:
        return {data.opening_name(period, at): float(at == option) for period in periods for at in own}

    changes = [(f"Close {name}", only(None) | {each: 0.0 for each in (capacity, protection) if each in decisions})]
    changes *= bool(opened)
    for option in own:
        if capacity in decisions and np.isfinite(most := float(options.capacity[option])):
            changes += [
                (f"Open {options.labels[option]} with {amount(size, unit)}", only(option) | {capacity: size})
                for size in (most * share for share in _SHARES_TO_BUILD)
            ]
        elif opened != [option]:
            changes.append((f"Open {options.labels[option]}", only(option)))
    if not opened:
        return Marker(Style("Not opened", "muted", "s", True), 0.7 * size, f"{name}\nNot opened", True, changes=changes)
    is_protected, (role, symbol) = bool(decisions.get(protection)), shared.role_of(data.network, site)
    if protection in decisions:
        changes.append((f"{'Do not protect' if is_protected else 'Protect'} {name}", {protection: 1.0 - is_protected}))
    lines = [" + ".join(options.labels[at] for at in opened), "Open, and protected" if is_protected else "Open"]
    lines += [f"Capacity: {amount(decisions[capacity], unit)}"] if capacity in decisions else []
    label = lines[0] + (f" ({number(decisions[capacity])})" if capacity in decisions else "")
    look = Style("Protected site", colour, "p") if is_protected else Style(f"Open {role}", colour, symbol)
    return Marker(look, (1.1 if look.symbol == "s" else 1.4) * size, "\n".join(lines), changes=changes, label=label)
