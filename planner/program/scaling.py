"""Units in which a staged program's numbers suit a solver's absolute tolerances.

Each column and row is brought just within a comfortable range, by a power of two, which changes no digit. A program
that is comfortable already is left as it is. Sizes come from what the columns must amount to, and not from the
coefficients, since a capacity of 1e9 that stands for "no limit" says nothing about them.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from planner.program.staged import Affine, StagedProgram
from planner.study.arrays import Flags, Floats, Ints

_SMALLEST, _LARGEST = 2.0**-2, 2.0**17
_LARGEST_COEFFICIENT = 1e11
_PASSES = 6


@dataclass(frozen=True)
class Scaling:
    """How many of the planner's units one scaled unit is."""

    columns: Floats
    rows: Floats
    money: float = 1.0

    @property
    def changes_amounts(self) -> bool:
        return bool((self.columns != 1).any() or (self.rows != 1).any())

    def applied_to(self, program: StagedProgram) -> StagedProgram:
        if self.changes_amounts:
            rules = {row: replace(rule, scale=float(self.rows[row])) for row, rule in program.rules.items()}
            program = replace(
                program,
                lower=program.lower / self.columns,
                upper=program.upper / self.columns,
                entries=_times(program.entries, self.columns[program.entry_columns] / self.rows[program.entry_rows]),
                row_lower=program.row_lower / self.rows,
                row_upper=program.row_upper / self.rows,
                shift=sparse.diags_array(1 / self.rows, format="csr") @ program.shift,
                rules=rules,
                shortage=program.shortage * self.columns,
            )
        return with_costs_times(program, np.append(self.columns, 1.0) / self.money)


def with_costs_times(program: StagedProgram, factors: Floats) -> StagedProgram:
    """A factor for each column, and a last one for the constant."""
    if (factors == 1).all():
        return program
    return replace(program, costs={name: _times(cost, factors) for name, cost in program.costs.items()})


def unit_for(sizes: Floats, smallest: float = _SMALLEST, largest: float = _LARGEST) -> Floats:
    """The power of two nearest to 1 that brings each size within the range."""
    exponents = np.log2(np.where((sizes > 0) & np.isfinite(sizes), sizes, smallest))
    down, up = np.ceil(exponents - np.log2(largest)), np.floor(exponents - np.log2(smallest))
    units: Floats = 2.0 ** (np.maximum(down, 0) + np.minimum(up, 0))
    return units


def scaling_of(program: StagedProgram, low: Floats, high: Floats) -> tuple[Scaling, Floats]:
    """For values between low and high. Also about how large each column gets, in its new unit."""
    rows = _Inequalities(program, low, high)
    sizes = _sizes(program, rows, np.minimum(*(program.cost.at(each)[:-1] for each in rows.symbols)) < 0)
    columns = np.where(program.integer, 1.0, unit_for(sizes))
    magnitudes, is_integer = np.abs(rows.entries), program.integer[program.entry_columns]
    terms = magnitudes * np.where(program.integer, 1.0, sizes)[program.entry_columns]
    continuous, integer = (
        _largest(program.entry_rows, terms * each, program.height) for each in (~is_integer, is_integer)
    )
    size = np.where(continuous > 0, continuous, integer)
    # A small requirement must not vanish beside the columns that could meet it.
    size = np.where(rows.smallest_need > 0, np.minimum(size, rows.smallest_need * _LARGEST * 2**6), size)
    steepest = _largest(program.entry_rows, magnitudes * columns[program.entry_columns], program.height)
    units = unit_for(size)
    return Scaling(columns, units * unit_for(steepest / units, 1e-300, _LARGEST_COEFFICIENT)), sizes / columns


class _Inequalities:
    """Each side of each row as terms >= need, at its loosest and its tightest over the two ends of the values."""

    def __init__(self, program: StagedProgram, low: Floats, high: Floats) -> None:
        self.symbols = [np.nan_to_num(program.symbols(each), posinf=1e30) for each in (low, high)]
        one, other = (program.entries.at(each) for each in self.symbols)
        self.entries = np.where(np.abs(one) > np.abs(other), one, other)
        needs = np.array([np.concatenate([lower, -upper]) for lower, upper in map(program.row_bounds_at, self.symbols)])
        self.loosest, self.tightest, self.count = needs.min(axis=0), needs.max(axis=0), 2 * program.height
        self.smallest_need = np.maximum(self.tightest.reshape(2, -1).max(axis=0), 0)
        rows = np.concatenate([program.entry_rows, program.height + program.entry_rows])
        factors = np.concatenate([self.entries, -self.entries])
        kept = np.isfinite(self.tightest)[rows] & (factors != 0)
        self.rows, self.columns, self.factors = rows[kept], np.tile(program.entry_columns, 2)[kept], factors[kept]


def _sizes(program: StagedProgram, sides: _Inequalities, pays: Flags) -> Floats:
    """A column that pays grows until a row caps it. Any other grows only as far as some row needs it to."""
    rows, columns, factors, width = sides.rows, sides.columns, np.abs(sides.factors), program.width
    is_signed = (program.lower < 0)[columns]
    helps, hinders = (sides.factors > 0) | is_signed, (sides.factors < 0) & ~is_signed
    caps = np.maximum(np.abs(program.lower), np.abs(program.upper))
    for _ in range(_PASSES // 2):
        room = np.bincount(rows[helps], factors[helps] * caps[columns[helps]], sides.count) - sides.loosest
        np.minimum.at(caps, columns[hinders], np.where(room > 0, room, np.inf)[rows[hinders]] / factors[hinders])
    sizes = np.where(
        pays & np.isfinite(caps), caps, np.maximum(np.maximum(program.lower, -program.upper), program.integer)
    )
    for _ in range(_PASSES):
        needs = np.maximum(sides.tightest, _largest(rows[hinders], (factors * sizes[columns])[hinders], sides.count))
        wanted = _largest(columns[helps], needs[rows[helps]] / factors[helps], width)
        sizes, before = np.maximum(sizes, np.minimum(caps, wanted)), sizes
        if np.array_equal(sizes, before):
            break
    # What nothing needs is of a size with its neighbours.
    for _ in range(_PASSES // 2):
        if sizes.all():
            break
        terms = _largest(rows, factors * (sizes * ~program.integer)[columns], sides.count)
        terms = np.where(terms > 0, terms, np.abs(sides.tightest))
        beside = caps.copy()
        np.minimum.at(beside, columns, np.where(terms > 0, terms, np.inf)[rows] / factors)
        sizes = np.where((sizes == 0) & np.isfinite(beside), beside, sizes)
    return np.where(sizes > 0, sizes, np.median(sizes[sizes > 0]) if sizes.any() else 1.0)


def _largest(groups: Ints, values: Floats, count: int) -> Floats:
    largest = np.zeros(count)
    np.maximum.at(largest, groups, values)
    return largest


def _times(vector: Affine, factors: Floats) -> Affine:
    return Affine(vector.constant * factors, sparse.diags_array(factors, format="csr") @ vector.slopes)
