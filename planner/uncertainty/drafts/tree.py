"""A scenario tree as the editor holds it.

It is the Scenarios or Tree sheet, row for row, so it keeps what it does not understand, and it can hold
a mistake long enough to show it in place. It never changes: an edit makes a new draft.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from planner.study.arrays import Floats, Ints
from planner.study.cells import number_in
from planner.study.schema import fold
from planner.study.tables import Cell
from planner.study.wording import listing, percent
from planner.uncertainty.drafts.series import firsts_named
from planner.uncertainty.generators.paths import Paths
from planner.uncertainty.sheets.scenarios import ROUNDING
from planner.uncertainty.values import ValueSpace

ROOT_NAME = "Today"


@dataclass(frozen=True, eq=False)
class Cells:
    """A node's row of the sheet for each period that it holds. A short row ends in blanks."""

    rows: Mapping[int, tuple[Cell, ...]]

    @cached_property
    def periods(self) -> list[int]:
        return sorted(self.rows)

    @cached_property
    def numbers(self) -> Floats:
        """One row per period, with NaN for a blank, and a last column of blanks for whatever has no column."""
        numbers = np.full((len(self.rows), max(map(len, self.rows.values()), default=0) + 1), np.nan)
        for position, period in enumerate(self.periods):
            row = self.rows[period]
            numbers[position, : len(row)] = [cell if type(cell) is float else number_in(cell) for cell in row]
        return numbers


@dataclass(frozen=True)
class DraftNode:
    name: str
    # None for the root.
    parent: str | None
    probability: float
    cells: Cells

    @property
    def periods(self) -> list[int]:
        return self.cells.periods


@dataclass(frozen=True, eq=False)
class Columns:
    """The headings after a sheet's own four, and the values that each sets."""

    space: ValueSpace
    headings: tuple[str, ...]

    @cached_property
    def positions(self) -> Ints:
        """For each series, by its first value's number over the count of periods: its own column, and a shared one."""
        positions = np.full((2, len(self.space.base) // len(self.space.periods)), -1)
        for position, heading in enumerate(self.headings):
            firsts, is_own = firsts_named(self.space, heading)
            positions[int(not is_own), np.array(firsts, dtype=int) // len(self.space.periods)] = position
        return positions


@dataclass(frozen=True, eq=False)
class TreeDraft:
    columns: Columns
    # The root first, and siblings in their order.
    nodes: Mapping[str, DraftNode]

    @property
    def space(self) -> ValueSpace:
        return self.columns.space

    @property
    def root(self) -> DraftNode:
        return next(iter(self.nodes.values()))

    @cached_property
    def children(self) -> dict[str, list[str]]:
        children: dict[str, list[str]] = {name: [] for name in self.nodes}
        for node in self.nodes.values():
            if node.parent is not None:
                children[node.parent].append(node.name)
        return children

    @cached_property
    def chances(self) -> dict[str, float]:
        """The probability of reaching each node."""
        chances: dict[str, float] = {}
        for node in self.subtree(self.root.name):
            chances[node.name] = 1.0 if node.parent is None else chances[node.parent] * node.probability
        return chances

    @cached_property
    def depths(self) -> dict[str, int]:
        depths: dict[str, int] = {}
        for node in self.subtree(self.root.name):
            depths[node.name] = 0 if node.parent is None else depths[node.parent] + 1
        return depths

    @property
    def is_empty(self) -> bool:
        return len(self.nodes) == 1 and not self.root.periods

    def subtree(self, name: str) -> Iterator[DraftNode]:
        """A node and all after it, each before its children."""
        pending = [name]
        while pending:
            yield (node := self.nodes[pending.pop()])
            pending += reversed(self.children[node.name])

    def leaves(self, name: str) -> list[str]:
        return [node.name for node in self.subtree(name) if not self.children[node.name]]

    def path(self, name: str) -> list[DraftNode]:
        path = [self.nodes[name]]
        while (parent := path[-1].parent) is not None:
            path.append(self.nodes[parent])
        return path[::-1]

    def siblings(self, name: str) -> list[str]:
        """Itself among them."""
        parent = self.nodes[name].parent
        return [name] if parent is None else self.children[parent]

    def last_period(self, name: str) -> int:
        """The last period that is known at a node, or -1."""
        return max((period for node in self.path(name) for period in node.periods[-1:]), default=-1)

    def values(self, name: str, indices: Ints) -> Floats:
        """A node's values for series with these numbers, one row per series and one column per period held."""
        cells = self.nodes[name].cells
        own, shared = self.columns.positions[:, indices[:, 0] // len(self.space.periods)]
        values = self.space.base[indices[:, cells.periods]]
        for positions in (shared, own):
            given = cells.numbers[:, np.where(positions < cells.numbers.shape[1], positions, -1)].T
            values = np.where(np.isnan(given), values, given)
        return values

    def with_nodes(self, *nodes: DraftNode) -> "TreeDraft":
        return replace(self, nodes={**self.nodes, **{node.name: node for node in nodes}})

    def paths(self) -> Paths:
        periods = len(self.space.periods)
        indices = np.flatnonzero((self.columns.positions >= 0).any(axis=0))[:, None] * periods + np.arange(periods)
        so_far: dict[str | None, Floats] = {None: self.space.base[indices]}
        for node in self.subtree(self.root.name):
            so_far[node.name] = values = so_far[node.parent].copy()
            values[:, node.periods] = self.values(node.name, indices)
        leaves = self.leaves(self.root.name)
        chances = np.array([self.chances[leaf] for leaf in leaves])
        return Paths(
            self.space, indices.ravel(), tuple(leaves), chances, np.array([so_far[leaf].ravel() for leaf in leaves])
        )

    def faults(self) -> dict[str, "Fault"]:
        """By the node to show each on."""
        faults, labels = {}, self.space.periods
        held: dict[str | None, list[int]] = {None: []}
        for node in self.subtree(self.root.name):
            held[node.name] = periods = held[node.parent] + node.periods
            children = self.children[node.name]
            total = math.fsum(self.nodes[child].probability for child in children)
            if children and abs(total - 1) > ROUNDING + 1e-9:
                faults[node.name] = Fault(f"The branches of {node.name} add up to {percent(total)}.", "Rescale to 100%")
            elif not children and not self.is_empty and len(periods) != len(labels):
                missing = [labels[period] for period in range(len(labels)) if period not in periods]
                faults[node.name] = Fault(
                    f"No node on the path to {node.name} holds period {listing(missing)}.", "Add with base values"
                )
        return faults


@dataclass(frozen=True)
class Fault:
    message: str
    # What `repaired` will do about it.
    remedy: str


def empty_draft(space: ValueSpace) -> TreeDraft:
    return TreeDraft(Columns(space, ()), {ROOT_NAME: DraftNode(ROOT_NAME, None, 1.0, Cells({}))})


class NameBook:
    """Hands out names that differ from every name so far, in case and spacing too."""

    def __init__(self, taken: Sequence[str] | Mapping[str, DraftNode]) -> None:
        self._taken = set(map(fold, taken))
        self._counts: dict[str, int] = {}

    def is_free(self, name: str) -> bool:
        return fold(name) not in self._taken

    def claim(self, wanted: str, *, numbered: bool = False) -> str:
        number = self._counts.get(wanted, 1)
        name = f"{wanted} {number}" if numbered or number > 1 else wanted
        while not self.is_free(name):
            number += 1
            name = f"{wanted} {number}"
        self._counts[wanted] = number
        self._taken.add(fold(name))
        return name
