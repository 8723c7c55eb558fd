"""Tables of results whose columns depend on what the study uses."""

from collections.abc import Sequence
from typing import TypeAlias

from planner.families.family import Listing
from planner.study.arrays import Floats

Columns: TypeAlias = dict[str, Sequence[str | float] | Floats]


def listed(title: str, columns: Columns) -> Listing:
    return Listing(title, tuple(columns), list(zip(*columns.values(), strict=True)))
