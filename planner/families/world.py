"""Coasts and borders, in the Mercator projection.

From Natural Earth 4.1.0 at 1:50m (public domain), by way of the world-atlas 2.0.2 package, without Antarctica.
Each line in the file is a flat list of steps in longitude and latitude, in units of 1 / steps_per_degree.
"""

import json
from functools import cache
from importlib.resources import files

import numpy as np

from planner.families.geography import Network
from planner.study.arrays import Floats


@cache
def outlines() -> dict[str, list[Floats]]:
    """The lines of "land" and of "borders", each with a row for each point."""
    world = json.loads(files("planner.families").joinpath("world.json").read_bytes())

    def line(steps: list[int]) -> Floats:
        east, north = (np.array(steps).reshape(-1, 2).cumsum(axis=0) / world["steps_per_degree"]).T
        return np.column_stack([east, _mercator(north)])

    return {layer: [line(steps) for steps in world[layer]] for layer in ("land", "borders")}


def positions(network: Network) -> Floats:
    """Across and up for each place: on the map, or else in a column for each echelon, or as a sketch."""
    if network.is_located:
        north, east = network.coordinates.T
        return np.column_stack([east, _mercator(north)])
    if len(network.kinds) > 1:
        echelon = network.echelon
        ranks = np.cumsum(echelon[:, None] == np.arange(echelon.max() + 1), axis=0)
        down = (ranks[np.arange(len(echelon)), echelon] - 0.5) / ranks[-1, echelon]
        return np.column_stack([echelon / echelon.max(), 1 - down])
    low, reach = network.sketch.min(axis=0), np.ptp(network.sketch, axis=0)
    points: Floats = (network.sketch - low) / np.where(reach > 0, reach, 1) * (1.7, 0.88) + (-0.35, 0.06)
    return points


def frame_of(network: Network, shape: float | None = None) -> tuple[Floats, Floats]:
    """The lower left and upper right corners to show. A map is widened to the shape, as width over height."""
    if not network.is_located:
        return np.array([-0.55, 0.0]), np.array([1.55, 1.0])
    points = positions(network)
    low, high = points.min(axis=0), points.max(axis=0)
    half = (high - low) / 2 + np.maximum(0.12 * (high - low), 0.05 if (high > low).any() else 2)
    if shape:
        half = np.maximum(half, half[::-1] * (shape, 1 / shape))
    return (low + high) / 2 - half, (low + high) / 2 + half


def _mercator(latitude: Floats) -> Floats:
    """Northward distance on the map, in degrees of longitude."""
    north: Floats = np.degrees(np.arcsinh(np.tan(np.radians(np.clip(latitude, -84, 84)))))
    return north
