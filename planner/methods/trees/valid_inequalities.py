"""Ntaimo's inequalities for server location (section 6.1), for any row of that form.

The form is: sizes × assignments − overflow <= capacity × open, where `open` is a yes or no of the first stage.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from planner.program.staged import StagedProgram
from planner.study.arrays import Flags, Floats, Ints

# Each is a sum of coefficients times columns, which is at most zero.
_Row = tuple[Ints, Floats]


@dataclass(frozen=True)
class _Server:
    switch: int
    capacity: float
    assignments: Ints
    sizes: Floats
    overflow: Ints
    overflow_sizes: Floats


def with_links(program: StagedProgram, is_first: Flags) -> StagedProgram:
    return _with(program, [row for server in _servers(program, is_first) for row in _links(server)])


def with_covers(program: StagedProgram, is_first: Flags) -> StagedProgram:
    return _with(program, [row for server in _servers(program, is_first) for row in _covers(server)])


def _with(program: StagedProgram, rows: list[_Row]) -> StagedProgram:
    return program.with_rows(rows) if rows else program


def _servers(program: StagedProgram, is_first: Flags) -> Iterator[_Server]:
    is_binary = program.integer & (program.lower == 0) & (program.upper == 1)
    is_certain = ~program.rows_with(np.ones(program.shift.shape[1], dtype=bool))
    for sign, side in ((1, program.row_upper), (-1, program.row_lower)):
        for row in np.flatnonzero(is_certain & (side == 0) & (np.diff(program.row_starts) > 2)):
            entries = slice(program.row_starts[row], program.row_starts[row + 1])
            columns, factors = program.entry_columns[entries], sign * program.entries.constant[entries]
            switch, later = is_first[columns], ~is_first[columns]
            assigned, overflow = later & is_binary[columns] & (factors > 0), later & (factors < 0)
            is_server = switch.sum() == 1 and (is_binary[columns] & (factors < 0))[switch].all()
            if is_server and assigned.sum() > 1 and (program.lower[columns] >= 0).all():
                yield _Server(
                    int(columns[switch][0]),
                    float(-factors[switch][0]),
                    columns[assigned],
                    factors[assigned],
                    columns[overflow],
                    -factors[overflow],
                )


def _links(server: _Server) -> Iterator[_Row]:
    """A shut server can take a client only as overflow, which must then be the client's whole size."""
    for assignment, size in zip(server.assignments, server.sizes, strict=True):
        if size < server.capacity:
            yield (
                np.append([assignment, server.switch], server.overflow),
                np.append([1, -1], -server.overflow_sizes / size),
            )


def _covers(server: _Server) -> Iterator[_Row]:
    """A minimal cover from the largest clients and one from the smallest, each extended by all larger clients."""
    order = np.argsort(-server.sizes, kind="stable")
    sizes = server.sizes[order]
    for members in (np.arange(len(sizes)), np.arange(len(sizes))[::-1]):
        members = members[: np.searchsorted(np.cumsum(sizes[members]), server.capacity, side="right") + 1]
        while sizes[members].sum() - sizes[members].min() > server.capacity:
            members = members[members != members.max()]
        if (excess := sizes[members].sum() - server.capacity) > 0:
            # Each client beyond the allowed number adds at least this much overflow.
            extended, step = order[: members.max() + 1], min(excess, sizes[members].min())
            factors = np.concatenate([np.ones(len(extended)), [1 - len(members)], -server.overflow_sizes / step])
            yield np.concatenate([server.assignments[extended], [server.switch], server.overflow]), factors
