"""A program of several stages as one of two, for a set, without letting any stage see the next.

A decision that is made before the last range is revealed follows an affine rule in the values known by then (Ben-Tal,
Goryashko, Guslitzer and Nemirovski, 2004), and a whole number is fixed today. Every such plan can be carried out, so
its worst case is a guarantee. It is the best possible where no decision has anything to follow.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from planner.program.staged import Affine, StagedProgram
from planner.uncertainty.sets import UncertaintySet

# With more coefficients than this, the decisions that would follow a rule are fixed today too.
_MOST_COEFFICIENTS = 5_000


@dataclass(frozen=True)
class Ruled:
    # Its first columns are the original's.
    program: StagedProgram
    is_exact: bool


def under_rules(program: StagedProgram, uncertainty: UncertaintySet) -> Ruled:
    ranged = np.flatnonzero(uncertainty.ranged)
    revealed = program.value_period[ranged]
    is_early = ~program.committed & (program.period < revealed.max(initial=0))
    knows = (revealed <= program.period[:, None]) & (is_early & (program.lower < program.upper))[:, None]
    follows = knows.any(axis=1) & ~program.integer & (knows.sum() <= _MOST_COEFFICIENTS)
    fixed = replace(program, committed=program.committed | (is_early & ~follows))
    if not follows.any():
        return Ruled(fixed, not knows.any())
    columns, (rule, which) = np.flatnonzero(follows), np.nonzero(knows[follows])
    values, count = ranged[which], len(columns)
    # Each row says: the decision − its intercept − the sum of coefficient × deviation = 0.
    rows = np.concatenate([np.arange(count), np.arange(count), rule])
    targets = np.concatenate([columns, program.width + np.arange(count + len(rule))])
    spans = (uncertainty.high - uncertainty.low)[values]
    constants = np.concatenate([np.ones(count), -np.ones(count), uncertainty.base[values] / spans])
    slopes = sparse.csr_array(
        (-1 / spans, (2 * count + np.arange(len(rule)), values)), (len(rows), program.shift.shape[1])
    )
    free = np.full(count + len(rule), np.inf)
    wider = fixed.with_commitments(-free, free, np.zeros(len(free), dtype=bool))
    return Ruled(wider.with_entries(rows, targets, Affine(constants, slopes), np.zeros(count), np.zeros(count)), False)
