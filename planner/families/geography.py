"""Places, and the lanes between them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, shortest_path

from planner.study.arrays import Flags, Floats, Ints
from planner.study.records import Names
from planner.study.wording import count

_EARTH_RADIUS_KM = 6371.0
_PIVOTS = 150


@dataclass(frozen=True)
class Places:
    """Those of one kind."""

    names: Names
    latitude: Floats
    longitude: Floats

    def __len__(self) -> int:
        return len(self.names)


@dataclass(frozen=True)
class Network:
    """Places are numbered through all their kinds, from the origins to the places with demand."""

    kinds: tuple[Places, ...]
    # By lane. A product of -1 stands for each, and the mode or carrier may be blank.
    origin: Ints
    destination: Ints
    product: Ints
    mode: Ints
    # The lanes' columns of numbers, by heading.
    figures: Mapping[str, Floats]
    # The first is blank.
    modes: tuple[str, ...] = ("",)

    def __len__(self) -> int:
        return len(self.origin)

    @property
    def origins(self) -> Places:
        return self.kinds[0]

    @property
    def destinations(self) -> Places:
        return self.kinds[-1]

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(label for kind in self.kinds for label in kind.names.labels)

    @property
    def first_destination(self) -> int:
        return len(self.names) - len(self.destinations)

    @cached_property
    def coordinates(self) -> Floats:
        """A latitude and a longitude for each place."""
        return np.vstack([np.column_stack([kind.latitude, kind.longitude]) for kind in self.kinds])

    @property
    def is_located(self) -> bool:
        return not np.isnan(self.coordinates).any()

    @property
    def cost(self) -> Floats:
        return self.figures["Cost"]

    @property
    def delivers(self) -> Flags:
        """The lanes that end at a place with demand."""
        return self.destination >= self.first_destination

    @cached_property
    def distance(self) -> Floats:
        """In kilometres: as given, or else by the great circle. NaN where neither is known."""
        (north, east), (to_north, to_east) = (
            np.radians(self.coordinates[end]).T for end in (self.origin, self.destination)
        )
        haversine = (
            np.sin((to_north - north) / 2) ** 2 + np.cos(north) * np.cos(to_north) * np.sin((to_east - east) / 2) ** 2
        )
        direct: Floats = 2 * _EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))
        given = self.figures.get("Distance", direct)
        return np.where(np.isnan(given), direct, given)

    @cached_property
    def echelon(self) -> Ints:
        """How many lanes lie between each place and the start of the chain. Places with demand come last."""
        inner, level = ~self.delivers & (self.origin < self.first_destination), np.zeros(len(self.names), dtype=int)
        groups = self._circles(inner)
        onward = inner & (groups[self.origin] != groups[self.destination])
        starts, ends = groups[self.origin[onward]], groups[self.destination[onward]]
        while (level[ends] <= level[starts]).any():
            np.maximum.at(level, ends, level[starts] + 1)
        level = level[groups]
        middle = slice(len(self.origins), self.first_destination)
        level[middle] = np.maximum(level[middle], 1)
        level[self.first_destination :] = level[: self.first_destination].max(initial=0) + 1
        return level

    @cached_property
    def sketch(self) -> Floats:
        """Two coordinates for each place, so that distances are like the numbers of lanes between them."""
        links = sparse.csr_array((np.ones(len(self)), (self.origin, self.destination)), (len(self.names),) * 2)
        pivots = np.unique(np.linspace(0, len(self.names) - 1, _PIVOTS).astype(int))
        steps = shortest_path(links, directed=False, unweighted=True, indices=pivots).T
        squares = np.minimum(steps, steps[np.isfinite(steps)].max() + 1) ** 2
        # Pivot scaling (Brandes and Pich, 2006). A small spiral parts the places that it puts on one spot.
        centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
        axes = np.linalg.svd(centred, full_matrices=False)[0][:, :2]
        points, turns = np.pad(axes, ((0, 0), (0, 2 - axes.shape[1]))), 2.4 * np.arange(len(axes))
        sketch: Floats = points + 0.025 * np.ptp(points) * np.column_stack([np.cos(turns), np.sin(turns)])
        return sketch

    def in_a_circle(self, lanes: Flags) -> Flags:
        """Those of these lanes by which goods can come back to where they were."""
        groups = self._circles(lanes)
        circling: Flags = lanes & (groups[self.origin] == groups[self.destination])
        return circling

    def sizes(self) -> list[str]:
        return [*(count(len(kind), kind.names.noun) for kind in self.kinds if len(kind)), count(len(self), "lane")]

    def ends(self, lane: int | np.integer) -> tuple[str, str]:
        return self.names[self.origin[lane]], self.names[self.destination[lane]]

    def label(self, lane: int | np.integer, joint: str = " > ") -> str:
        mode = self.modes[self.mode[lane]]
        return joint.join(self.ends(lane)) + f" / {mode}" * bool(mode)

    def only(self, lanes: Flags) -> "Network":
        return replace(
            self,
            origin=self.origin[lanes],
            destination=self.destination[lanes],
            product=self.product[lanes],
            mode=self.mode[lanes],
            figures={heading: column[lanes] for heading, column in self.figures.items()},
        )

    def _circles(self, lanes: Flags) -> Ints:
        """Places share a number where each can be reached from the other."""
        links = np.ones(lanes.sum()), (self.origin[lanes], self.destination[lanes])
        groups: Ints = connected_components(sparse.csr_array(links, (len(self.names),) * 2), connection="strong")[1]
        return groups
