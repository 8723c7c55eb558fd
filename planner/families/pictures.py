"""A family's pictures as plain data, which the window and the report each draw in their own way."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from planner.families.network import Network
from planner.study.arrays import Flags, Floats, Ints
from planner.study.wording import amount

# For things that are not plans, such as generators: Tol's muted palette, which colour-blind readers can tell apart.
SERIES = ("#5B4FA8", "#CC6677", "#999933", "#882255", "#AA4499", "#8C7A6B", "#6A7F99")
# With more lanes than this for each destination, drawing them all shows nothing.
_LANES_PER_DESTINATION = 4


@dataclass(frozen=True)
class Style:
    """An entry of the legend. The colour is #RRGGBB, or one of the theme's: text, muted, accent or error."""

    name: str
    colour: str
    symbol: str = "s"
    is_hollow: bool = False
    opacity: float = 1.0


@dataclass(frozen=True)
class Layer:
    look: Style
    values: Floats
    # Where its bars start. Without it, they are stacked.
    floor: Floats | None = None


@dataclass(frozen=True)
class Profile:
    """Bars and stepped lines through the periods."""

    title: str
    names: Sequence[str]
    bars: Sequence[Layer]
    lines: Sequence[Layer]
    # What pointing at a period lists, in this unit.
    readout: Sequence[tuple[str, Floats]]
    unit: str
    # Otherwise the legend lists the bars and then the lines.
    legend: Sequence[Style] = ()


@dataclass(frozen=True)
class Ranking:
    """A row for each name, with its bars end to end."""

    title: str
    names: Sequence[str]
    bars: Sequence[Layer]
    readouts: Sequence[str]
    # Said in place of a chart with no rows.
    excuse: str = ""


@dataclass(frozen=True)
class Timetable:
    """How many units of each row are on in each period, and what they make."""

    title: str
    rows: Sequence[str]
    periods: Sequence[str]
    units: Floats
    on: Floats
    output: Floats
    unit: str
    is_down: Flags
    colour: str


@dataclass(frozen=True)
class Dots:
    """For each look, a row of positions across and down for each dot."""

    title: str
    across: Sequence[str]
    down: Sequence[str]
    groups: Sequence[tuple[Style, Ints]]
    excuse: str = ""


@dataclass(frozen=True)
class Marker:
    look: Style
    size: float
    readout: str


@dataclass(frozen=True)
class Map:
    title: str
    network: Network
    # The origins, then the destinations.
    places: Sequence[Marker]
    lanes: Ints
    widths: Floats
    lane_look: Style


Picture: TypeAlias = Profile | Ranking | Timetable | Dots | Map


def map_of_lanes(network: Network, demand: Floats, unit: str) -> Map:
    noun = network.destinations.names.noun
    origin = Style(network.origins.names.noun.capitalize(), "accent")
    destination = Style(f"{noun.capitalize()}, sized by demand", SERIES[1], "o")
    places = [Marker(origin, origin_size(network), name) for name in network.origins.names.labels]
    places += [
        Marker(destination, size, f"{name}\nDemand: {amount(need, unit)}")
        for name, need, size in zip(network.destinations.names.labels, demand, sizes_by(demand), strict=True)
    ]
    is_sparse = len(network) <= min(200, _LANES_PER_DESTINATION * len(network.destinations))
    cheapest = np.lexsort((network.cost, network.destination))
    lanes = cheapest if is_sparse else cheapest[np.unique(network.destination[cheapest], return_index=True)[1]]
    title = "Places and lanes" if is_sparse else f"Places, and the cheapest lane to each {noun}"
    return Map(title, network, places, lanes, np.full(len(lanes), 1.2), Style("Lanes", "muted", opacity=0.5))


def origin_size(network: Network) -> float:
    return 14 if len(network.origins) <= 20 else 10


def sizes_by(demand: Floats) -> Floats:
    sizes: Floats = 4 + (12 if len(demand) <= 40 else 6) * np.sqrt(demand / (demand.max() or 1))
    return sizes
