"""Plans beside the three: the planner's own, ones with decisions locked, and ones with another level of caution."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import count
from typing import TypeAlias

from planner.solving.options import Approach
from planner.study.findings import refusal
from planner.study.schema import fold
from planner.study.wording import capitalised

# The rest of Okabe and Ito's palette, and two of Tol's. The first is the current plan's.
_COLOURS = ("#CC79A7", "#7A6BC4", "#D55E00", "#56B4E9", "#999933")
MOST_VARIATIONS = len(_COLOURS) - 1
LONGEST_NAME = 24


class OwnName(str):
    """Like an approach, it is its own text, and has a label and a colour."""

    colour: str

    def __new__(cls, text: str, colour: str = _COLOURS[0]) -> "OwnName":
        name = super().__new__(cls, text)
        name.colour = colour
        return name

    @property
    def label(self) -> str:
        return capitalised(self)


PlanName: TypeAlias = Approach | OwnName
CURRENT = OwnName("current")


@dataclass(frozen=True)
class Variation:
    """How to make such a plan, so that it can be made again when the data change."""

    name: OwnName
    # What chooses the decisions that are not locked. With None they stay at zero, or at the least allowed.
    approach: Approach | None = None
    locked: Mapping[str, float] = field(default_factory=dict)
    # In place of the study's own.
    risk_weight: float | None = None
    budget: float | None = None
    service_level: float | None = None


# The plan that is best on average, which the standard measures are about.
NEUTRAL = Variation(OwnName("neutral"), Approach.STOCHASTIC, risk_weight=0.0, service_level=0.0)


def name_for(text: str, others: Iterable[Variation]) -> OwnName:
    """The name with a colour of its own. It is refused if it is taken, or there is no room for another plan."""
    # Every sentence adds the word "plan" itself.
    text, names = " ".join(text.split()).removesuffix(" plan").removesuffix(" Plan"), [each.name for each in others]
    if not text or len(text) > LONGEST_NAME:
        raise refusal(f"A plan needs a name of at most {LONGEST_NAME} characters.", "Type a short one.")
    if fold(text) in map(fold, (*Approach, CURRENT, *names)):
        raise refusal(f"There is already a plan called {text}.", "Choose another name.")
    free = [colour for colour in _COLOURS[1:] if colour not in (name.colour for name in names)]
    if not free:
        raise refusal(f"The comparison has room for {MOST_VARIATIONS} added plans.", "Remove one under Your plans.")
    return OwnName(text, free[0])


def unused_name(stem: str, taken: Iterable[str]) -> str:
    folded = set(map(fold, taken))
    names = (stem if number == 1 else f"{stem} {number}" for number in count(1))
    return next(name for name in names if fold(name) not in folded)
