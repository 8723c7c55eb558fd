"""Ntaimo's inequalities for server location (section 6.1), for any row of that form.

The form is: sizes × assignments − overflow <= capacity × open, where `open` is a yes or no of the first stage.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from planner.program.linear import LinearProgram
from planner.program.staged import StagedProgram
from planner.study.arrays import Flags, Floats, Ints

# Each is a sum of coefficients times columns, which is at most zero.
_Row = tuple[Ints, Floats]
_ROUNDING = 1e-9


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
    """A minimal cover from the largest clients and one from the smallest, each lifted (section 6.1.3)."""
    order = np.argsort(-server.sizes, kind="stable")
    sizes = server.sizes[order]
    for members in (np.arange(len(sizes)), np.arange(len(sizes))[::-1]):
        members = members[: np.searchsorted(np.cumsum(sizes[members]), server.capacity, side="right") + 1]
        while sizes[members].sum() - sizes[members].min() > server.capacity:
            members = members[members != members.max()]
        if sizes[members].sum() > server.capacity * (1 + _ROUNDING):
            factors, rate = _lifted(sizes, members, server.capacity)
            columns = np.concatenate([server.assignments[order], [server.switch], server.overflow])
            yield columns, np.concatenate([factors, [1 - len(members)], -server.overflow_sizes * rate])


def _lifted(sizes: Floats, cover: Ints, capacity: float) -> tuple[Floats, float]:
    """Each client's factor, lifted one after another by Zemel's recursion, and what a unit of overflow must excuse."""
    most, factors = len(cover) - 1, np.isin(np.arange(len(sizes)), cover) * 1.0
    # The least size at which the factors so far add up to 0, 1, 2 and so on.
    lightest = np.append(0.0, np.sort(sizes[cover]).cumsum())
    for client in np.flatnonzero(factors == 0).tolist():
        fitting = int((lightest <= capacity * (1 + _ROUNDING) - sizes[client]).sum()) - 1
        factors[client] = step = most - max(fitting, 0)
        with_it = np.append(np.zeros(step), lightest) + sizes[client]
        lightest = np.minimum(np.append(lightest, np.full(step, np.inf)), with_it)
    beyond = np.arange(1, len(lightest) - most) / (lightest[most + 1 :] - capacity)
    return factors, float(max(beyond.max(), (factors / sizes).max()))


def without_absent_clients(linear: LinearProgram) -> LinearProgram:
    """Section 6.1.4: a row that counts amounts and must come to zero takes them out of every other row."""
    matrix = linear.matrix
    is_counting = (matrix < 0).sum(axis=1) + abs(matrix) @ (linear.lower != 0) == 0
    is_absent = (matrix[np.flatnonzero(is_counting & (linear.row_upper == 0))] > 0).sum(axis=0) > 0
    if not is_absent.any():
        return linear
    kept = sparse.csr_array(matrix @ sparse.diags_array(~is_absent * 1.0))
    kept.eliminate_zeros()
    return replace(linear, matrix=kept, upper=np.where(is_absent, np.minimum(linear.upper, 0), linear.upper))
