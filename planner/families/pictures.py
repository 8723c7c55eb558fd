"""A family's pictures as plain data, which the window and the report each draw in their own way."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from planner.families.geography import Network
from planner.study.arrays import Flags, Floats, Ints

# For things that are not plans, such as generators: Tol's muted palette, which colour-blind readers can tell apart.
SERIES = ("#5B4FA8", "#CC6677", "#999933", "#882255", "#AA4499", "#8C7A6B", "#6A7F99")


@dataclass(frozen=True)
class Style:
    """An entry of the legend. The colour is #RRGGBB, or one of the theme's: text, muted, accent or error."""

    name: str
    colour: str
    symbol: str = "s"
    is_hollow: bool = False
    opacity: float = 1.0
    # For what must not be missed, whatever colours a reader can tell apart.
    is_hatched: bool = False


@dataclass(frozen=True)
class Layer:
    look: Style
    values: Floats
    # Where its bars start. Without it, they are stacked, up from zero or down.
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
    # What goes before a name in the read-out.
    noun: str = "Period"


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
    # For rows that are either off or on: the words for each, with the output to follow the second.
    states: tuple[str, str] | None = None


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
    # It gets no name unless the planner points at it.
    is_quiet: bool = False
    # It differs from the plan that this one is set against.
    is_marked: bool = False
    # What a click can make of it: each choice in words, with the decisions that it sets.
    changes: Sequence[tuple[str, Mapping[str, float]]] = ()
    # In place of the place's own name.
    label: str = ""


@dataclass(frozen=True)
class Map:
    title: str
    network: Network
    # In the network's order.
    places: Sequence[Marker]
    lanes: Ints
    widths: Floats
    lane_looks: Sequence[Style]
    # The ways to narrow it, each with its name and its options, and the map for a position in each.
    choices: Sequence[tuple[str, Sequence[str]]] = ()
    narrowed: "Callable[..., Map] | None" = None


Picture: TypeAlias = Profile | Ranking | Timetable | Dots | Map
