"""Equivalent programs, in which all that one stage passes to the next is a column."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from planner.methods.trees.extensive_form import Fixed, with_fixed
from planner.methods.trees.risk import MeanAndTail, TailRisk, WorstPath
from planner.program.scaling import with_costs_times
from planner.program.staged import Affine, StagedProgram
from planner.program.status import UnsupportedError
from planner.study.arrays import Flags, Floats, Ints, Sparse


def restated(program: StagedProgram, fixed: Fixed, risk: TailRisk, values: Floats) -> StagedProgram:
    """Its first columns are the program's. `values` has a row for each of the futures that can happen."""
    program = _with_lags_as_columns(_with_bounds_for_rows(with_fixed(program, fixed)), values)
    if isinstance(risk, MeanAndTail) and risk.weight:
        return _with_tail_of_total(program, risk)
    if risk.weight and risk != WorstPath():
        raise UnsupportedError("It cannot weigh the worst path against the expected cost.")
    return program


def _with_bounds_for_rows(program: StagedProgram) -> StagedProgram:
    """A row of one column holds only in that column's own stage. As a bound, it is known in later ones too."""
    is_plain = ~program.rows_with(np.ones(len(program.symbol_period), dtype=bool))
    rows = np.flatnonzero(is_plain & (np.diff(program.row_starts) == 1))
    rows = rows[program.entries.constant[program.row_starts[rows]] != 0]
    columns, factors = (each[program.row_starts[rows]] for each in (program.entry_columns, program.entries.constant))
    low, high = np.sort([program.row_lower[rows] / factors, program.row_upper[rows] / factors], axis=0)
    is_sound = program.row_lower[rows] <= program.row_upper[rows]
    low, high = np.where(program.integer[columns], [np.ceil(low - 1e-9), np.floor(high + 1e-9)], [low, high])
    lower, upper = program.lower.copy(), program.upper.copy()
    np.maximum.at(lower, columns, low)
    np.minimum.at(upper, columns, high)
    # Bounds that cross may do so only by rounding, which a row forgives.
    is_kept = lower <= upper
    is_moved = np.isin(np.arange(program.height), rows[is_sound & is_kept[columns]])
    return program.within(*np.where(is_kept, [lower, upper], np.nan)).without_rows(is_moved)


def _with_lags_as_columns(program: StagedProgram, values: Floats) -> StagedProgram:
    """An earlier period's value on a row's right side becomes state, so histories that differ in it share cuts."""
    shift, is_finite = program.shift.tocoo(), np.asarray(np.isfinite(values).all(axis=0))
    is_finite = np.append(is_finite, is_finite[program.products].all(axis=1))
    is_lag = (program.symbol_period[shift.col] < program.row_period[shift.row]) & is_finite[shift.col]
    if not is_lag.any():
        return program
    symbols, which = np.unique(shift.col[is_lag], return_inverse=True)
    count, width, height = len(symbols), program.width, program.height
    program = _with_columns(
        program, np.full(count, -np.inf), program.symbol_period[symbols], np.zeros(count, dtype=bool)
    )
    kept = sparse.csr_array((shift.data[~is_lag], (shift.row[~is_lag], shift.col[~is_lag])), shape=shift.shape)
    ties = sparse.csr_array((-np.ones(count), (np.arange(count), symbols)), shape=(count, shift.shape[1]))
    factors = np.append(shift.data[is_lag], np.ones(count))
    return _with_terms(
        replace(program, shift=kept),
        np.append(shift.row[is_lag], height + np.arange(count)),
        width + np.append(which, np.arange(count)),
        Affine(factors, sparse.csr_array((len(factors), shift.shape[1]))),
        (np.zeros(count), np.zeros(count), ties),
    )


def _with_tail_of_total(program: StagedProgram, risk: MeanAndTail) -> StagedProgram:
    """CVaR of the total cost, and no nested measure: the cost so far, less today's threshold η, is state.

    z_t = z_(t-1) + the cost of period t, from z = -η. The objective gains λ (η + max(0, z_T) / (1 - α)).
    """
    periods, width, cost, count = program.periods, program.width, program.cost, len(program.symbol_period)
    # Each term of the cost is counted in the first period in which both its amount and its price are known.
    slopes, charged = cost.slopes.tocoo(), np.flatnonzero(cost.constant[:-1])
    period = np.maximum(np.append(program.period, 0)[slopes.row], program.symbol_period[slopes.col])
    is_priced = slopes.row < width
    pairs, which = np.unique(
        np.append(program.period[charged] * width + charged, (period * width + slopes.row)[is_priced]),
        return_inverse=True,
    )
    constants = np.bincount(which[: len(charged)], cost.constant[charged], len(pairs))
    priced = (slopes.data[is_priced], (which[len(charged) :], slopes.col[is_priced]))
    shift = sparse.csr_array(
        (slopes.data[~is_priced], (period[~is_priced], slopes.col[~is_priced])), (periods + 1, count)
    )

    # The columns are η, each period's z and the excess. The rows define each z, and then bound the excess.
    steps, new_periods = np.arange(periods + 1), np.concatenate([[0], np.arange(periods), [periods - 1]])
    weights = np.concatenate([np.zeros(width), [1], np.zeros(periods), [1 / (1 - risk.level), 0]]) * risk.weight
    program = with_costs_times(program, np.full(width + 1, 1 - risk.weight))
    program = _with_columns(
        program, np.append(np.full(periods + 1, -np.inf), 0), new_periods, np.arange(periods + 2) == 0
    )
    tail = Affine(weights, sparse.csr_array((len(weights), count)))
    factors = np.concatenate([constants, np.where(steps, 1.0, -1.0), -np.ones(periods + 1)])
    ends = np.where(steps, 0.0, -cost.constant[-1])
    return _with_terms(
        replace(program, costs={**program.costs, "Tail": tail}),
        program.height + np.concatenate([pairs // width, steps, steps]),
        np.concatenate([pairs % width, width + steps, width + 1 + steps]),
        Affine(factors, sparse.csr_array(priced, shape=(len(factors), count))),
        (np.where(steps < periods, ends, -np.inf), ends, shift),
    )


def _with_columns(program: StagedProgram, lower: Floats, period: Ints, committed: Flags) -> StagedProgram:
    wider = program.with_commitments(lower, np.full(len(lower), np.inf), np.zeros(len(lower), dtype=bool))
    return replace(wider, period=np.append(program.period, period), committed=np.append(program.committed, committed))


def _with_terms(
    program: StagedProgram, rows: Ints, columns: Ints, entries: Affine, new_rows: tuple[Floats, Floats, Sparse]
) -> StagedProgram:
    """Further entries in old rows or new ones, which are given by their bounds and their shift."""
    (lower, upper, shift), rows = new_rows, np.append(program.entry_rows, rows)
    order, slopes = (
        np.argsort(rows, kind="stable"),
        sparse.vstack([program.entries.slopes, entries.slopes], format="csr"),
    )
    return replace(
        program,
        row_starts=np.append(0, np.bincount(rows, minlength=program.height + len(lower)).cumsum()),
        entry_columns=np.append(program.entry_columns, columns)[order],
        entries=Affine(np.append(program.entries.constant, entries.constant)[order], slopes[order]),
        row_lower=np.append(program.row_lower, lower),
        row_upper=np.append(program.row_upper, upper),
        shift=sparse.vstack([program.shift, shift], format="csr"),
        row_switch=np.append(program.row_switch, np.full(len(lower), -1)),
    )
