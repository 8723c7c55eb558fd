"""Equations that cannot hold in every future, because nothing in them is left to adapt."""

import numpy as np
from scipy import sparse

from planner.families.family import FamilyData
from planner.families.spreadsheet.data import SpreadsheetData
from planner.families.spreadsheet.solver_names import finding_at
from planner.study.arrays import Flags, Floats, Ints
from planner.study.findings import Finding, Severity
from planner.uncertainty.futures import Futures

# What the window offers to do about it.
LET_WAIT, ALLOW_SHORTFALL = "Let their decisions wait", "Allow a shortfall…"


def warn_of_rigid_equations(data: FamilyData, futures: Futures) -> list[Finding]:
    assert isinstance(data, SpreadsheetData)
    findings = []
    for stage in np.unique(futures.indices % len(data.space.periods) + 2).tolist():
        change = _change_at(stage, data, futures)
        rigid = _unabsorbed(data, data.stage >= stage, change)
        if rigid.any():
            would_waiting_do = not _unabsorbed(data, np.ones(len(data.stage), dtype=bool), change).any()
            findings += _findings(data, rigid, change, would_waiting_do)
        # With an uncertain coefficient, the equation holds only where today's decisions cancel it.
        terms, height = data.terms, len(data.constraints)
        in_rows = (terms.constraint >= 0) & (terms.variable >= 0)
        is_shaken = np.bincount(terms.constraint[in_rows], change[terms.input[in_rows]] != 0, height) > 0
        adapts = np.bincount(terms.constraint[in_rows], data.stage[terms.variable[in_rows]] >= stage, height) > 0
        message = (
            "This equation multiplies today’s decisions by an uncertain input, and nothing in it is left to adapt."
        )
        remedy = "It can hold only if they cancel out. Let some of them wait, or allow a shortfall at a price."
        findings += [
            finding_at(data.constraint_cells[at], message, remedy, Severity.WARNING, ALLOW_SHORTFALL, LET_WAIT)
            for at in np.flatnonzero(is_shaken & ~adapts & (data.row_lower == data.row_upper))
        ]
    return findings


def _findings(data: SpreadsheetData, rigid: Flags, change: Floats, would_waiting_do: bool) -> list[Finding]:
    if would_waiting_do:
        message = "This equation depends on an uncertain input, but too little is left to adapt, so it cannot hold."
        remedy, offers = "Let decisions wait, or allow a shortfall at a price.", [ALLOW_SHORTFALL, LET_WAIT]
    else:
        message = "Together with the other equations, this one fixes a total that is uncertain, so it cannot hold."
        remedy, offers = "Waiting will not help. Allow a shortfall at a price.", [ALLOW_SHORTFALL]
    uncertain = np.unique(data.terms.constraint[change[data.terms.input] != 0])
    return [
        finding_at(data.constraint_cells[at], message, remedy, Severity.WARNING, *offers)
        for at in uncertain[uncertain >= 0]
        if rigid[at]
    ]


def _change_at(stage: int, data: SpreadsheetData, futures: Futures) -> Floats:
    """A random mix of the ways in which futures can first differ at this stage. A last 0 is for no input."""
    random, change = np.random.default_rng(0), np.zeros(len(data.space.base))
    stages = futures.indices % len(data.space.periods) + 2
    if (tree := futures.tree) is not None:
        _, first, group = np.unique(tree.values[:, stages < stage], axis=0, return_index=True, return_inverse=True)
        change[futures.indices] += random.uniform(1, 2, len(tree)) @ (tree.values - tree.values[first[group.ravel()]])
    elif futures.law:
        draws = futures.from_law(futures.law.draw(random, 50, is_stratified=True))
        change[futures.indices] += random.uniform(1, 2, 50) @ (draws - draws[0]) * (stages >= stage)
    if (ranges := futures.uncertainty_set) and ranges.budget > 0:
        change[futures.indices] += random.uniform(1, 2, len(stages)) * (ranges.high - ranges.low) * (stages >= stage)
    return np.append(change[data.input_values], 0.0)


def _unabsorbed(data: SpreadsheetData, adapts: Flags, change: Floats) -> Flags:
    """The equations left out of balance by the best that the adapting decisions can do, bounds aside."""
    from scipy.sparse.linalg import lsqr  # Slow to load.

    terms, height = data.terms, len(data.constraints)
    is_equation = np.append(data.row_lower == data.row_upper, False)
    is_equation[terms.constraint[(terms.variable >= 0) & (terms.input >= 0)]] = False
    counts = is_equation[terms.constraint]
    free, entries = counts & (terms.variable < 0), counts & np.append(adapts, False)[terms.variable]
    shift = np.bincount(terms.constraint[free], (terms.coefficient * change[terms.input])[free], height)
    sizes = np.bincount(terms.constraint[free], np.abs(terms.coefficient * change[terms.input])[free], height)
    shift = np.where(np.abs(shift) > 1e-9 * sizes, shift, 0.0)
    rows: Ints = terms.constraint[entries]
    is_empty = np.bincount(rows, minlength=height) == 0
    if not shift[~is_empty].any():
        return np.asarray(shift != 0)
    lengths = np.sqrt(np.bincount(rows, terms.coefficient[entries] ** 2, height)) + is_empty
    matrix = sparse.csr_array(
        (terms.coefficient[entries] / lengths[rows], (rows, terms.variable[entries])), (height, len(adapts))
    )
    widths = np.sqrt(matrix.power(2).sum(axis=0))
    matrix, wanted = matrix @ sparse.diags_array(1 / np.where(widths > 0, widths, 1)), shift / lengths * ~is_empty
    solution, ending = lsqr(matrix, wanted, atol=1e-12, btol=1e-12, conlim=0, iter_lim=5_000)[:2]
    # Endings 0, 2 and 5 are least-squares solutions. Any other either balances every equation, or proves nothing.
    left_over = np.abs(wanted - matrix @ solution) * (ending in (0, 2, 5))
    return np.asarray((left_over > 1e-6 * np.abs(wanted).max()) | (is_empty & (shift != 0)))
