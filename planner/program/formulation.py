"""A model of one future written in whole arrays, each with periods down its first axis and items along its second."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np
from scipy import sparse

from planner.program.choices import Choice
from planner.program.expressions import NO_COLUMN, SECOND_FACTOR, Expressions, Operand, Relation, stacked
from planner.program.monitor import UNHURRIED, Monitor
from planner.program.staged import Affine, Layout, StagedProgram
from planner.program.timing import Rule, Timing
from planner.study.arrays import Flags, Floats, Ints, Sparse
from planner.uncertainty.values import ValueSpace

_ALWAYS = -1


class Formulation:
    def __init__(self, space: ValueSpace, uncertain: Ints, monitor: Monitor = UNHURRIED) -> None:
        self.periods = len(space.periods)
        self.choices: dict[str, Choice] = {}
        # Some commitments have no name, and do not follow from those that have one.
        self.has_unnamed_choices = False
        self._space, self._uncertain, self._monitor = space, uncertain, monitor
        self._width = self._height = 0
        self._blocks: dict[str, Ints] = {}
        self._stores: dict[str, Ints] = {}
        self._named: dict[int, tuple[str, int, bool]] = {}
        # For each block: lower, upper, integer, period and committed. For each requirement: lower, upper and switch.
        self._columns: list[tuple[Floats, Floats, Flags, Ints, Flags]] = []
        self._rows: list[tuple[Floats, Floats, Ints]] = []
        self._bodies: list[Expressions] = []
        self._rules: dict[int, Rule] = {}
        self._costs: dict[str, list[Expressions]] = {}
        self._shortages: list[tuple[Expressions, Expressions]] = []
        self._prices: tuple[tuple[Ints, Floats], ...] = ()

    def varies(self, quantity: str) -> Flags:
        """By period and item."""
        return np.isin(self._space.indices(quantity).T, self._uncertain)

    def values(self, quantity: str) -> Expressions:
        """By period and item: a symbol where it is uncertain, and otherwise its number."""
        indices, varies = self._space.indices(quantity).T, self.varies(quantity)
        numbers = Expressions.of(np.where(varies, 1.0, self._space.base[indices]))
        symbols = np.where(varies, 1 + np.searchsorted(self._uncertain, indices), 0)
        return replace(numbers, symbols=symbols.ravel()[numbers.owner])

    def call_stores(self, block: str, name: Callable[..., str]) -> None:
        """The block is what is held at the end of each period. `name` is given each store's position in it."""
        columns = self._blocks[block]
        for at in np.argwhere((columns != NO_COLUMN).all(axis=0)).tolist():
            self._stores[name(*at)] = np.moveaxis(columns, 0, -1)[tuple(at)]

    def decide(
        self,
        block: str,
        where: Flags,
        *,
        lower: Floats | Flags | float = 0.0,
        upper: Floats | Flags | float = math.inf,
        whole: Flags | bool = False,
        committed: Flags | bool = False,
        name: Callable[[int, int], str] | None = None,
        limit: Floats | float = math.inf,
    ) -> Expressions:
        """A column wherever there is a flag, and zero elsewhere. Results find them again by block, in this shape.

        Flags for the items alone hold in every period. A `limit` is one that a rule enforces, for the editors to know.
        """
        self._monitor.check()
        where = np.broadcast_to(where, (self.periods, len(where))) if where.ndim == 1 else where
        owner, places = np.flatnonzero(where), np.nonzero(where)
        columns = self._width + np.arange(len(owner))
        low, high, most = (np.broadcast_to(each, where.shape)[where].astype(float) for each in (lower, upper, limit))
        integer, is_committed = (np.broadcast_to(each, where.shape)[where] for each in (whole, committed))
        self._columns.append((low, high, integer, places[0], is_committed))
        self._blocks[block] = np.full(where.shape, NO_COLUMN)
        self._blocks[block][where] = columns
        self._width += len(owner)
        if name:
            ends = (each.tolist() for each in (columns, *places, is_committed, low, np.minimum(high, most), integer))
            for column, period, item, is_early, *domain in zip(*ends, strict=True):
                self._named[column] = (text := name(period, item), period, is_early)
                self.choices[text] = Choice(Timing(period, is_early, text), *domain)
        return Expressions(where.shape, owner, columns, 0 * owner, np.ones(len(owner)))

    def require(
        self,
        relation: Relation,
        rule: Rule | Callable[..., Rule | None] | None = None,
        *,
        where: Flags | bool = True,
        when_zero: Expressions | None = None,
    ) -> Ints:
        """Rows wherever there is a flag, and their numbers, or -1. One with an unlimited figure in it is left out.

        A rule may be a function of the item. With `when_zero`, a row applies only in futures where that value is zero.
        """
        self._monitor.check()
        body = relation.body
        is_kept, switch = np.broadcast_to(where, body.shape).flatten(), np.full(body.size, _ALWAYS)
        is_kept[body.owner[np.isinf(body.factor)]] = False
        if when_zero is not None:
            value = when_zero.spread(body.shape)
            is_kept[value.owner[value.symbols == 0]] = False
            switch[value.owner] = value.symbols - 1
        rows = np.flatnonzero(is_kept)
        body = body.reshape(body.size)[rows].merged()
        is_number = (body.column == NO_COLUMN) & (body.symbols == 0)
        offset = np.bincount(body.owner[is_number], body.factor[is_number], len(rows))
        lower, upper = relation.lower - offset, relation.upper - offset
        is_decided = np.bincount(body.owner[~is_number], minlength=len(rows)) == 0
        is_broken = is_decided & ((lower > 0) | (upper < 0))
        if is_broken.any():
            # A solver does not look at a row with no column.
            stuck = self.decide(f"impossible {self._height}", np.ones((1, 1), dtype=bool), upper=0.0)
            body = body + stuck[0] * is_broken
        is_needed = ~is_decided | is_broken
        rows = rows[is_needed]
        if rule:
            rule_of = cache(rule) if callable(rule) else lambda *_: rule
            items = np.array(np.unravel_index(rows, (*relation.body.shape, 1))).T[:, 1:-1].tolist()
            named = ((self._height + at, rule_of(*item)) for at, item in enumerate(items))
            self._rules |= {row: each for row, each in named if each}
        self._bodies.append(body[is_needed])
        self._rows.append((lower[is_needed], upper[is_needed], switch[rows]))
        numbers = np.full(relation.body.shape, -1)
        numbers.flat[rows] = self._height + np.arange(len(rows))
        self._height += len(rows)
        return numbers

    def charge(self, kind: str, cost: Expressions) -> None:
        self._costs.setdefault(kind, []).append(cost)

    def count_as_shortage(self, amounts: Expressions, most: Operand) -> None:
        """Each is one column times a number, or nothing. `most` is as large as it could usefully be."""
        self._shortages.append((amounts, Expressions.of(most).spread(amounts.shape).reshape(-1)[amounts.owner]))

    def price(self, *parts: tuple[Ints, Floats]) -> None:
        """Asks for an array of marginal costs. Each part has rows, and how far one more unit raises their bounds."""
        self._prices = parts

    def _price_matrix(self) -> Sparse | None:
        if not self._prices:
            return None
        shape = np.broadcast_shapes(*(rows.shape for rows, _ in self._prices))
        rows, factors = (
            np.array([np.broadcast_to(part[side], shape).ravel() for part in self._prices]) for side in range(2)
        )
        entries = factors[rows >= 0], (np.nonzero(rows >= 0)[1], rows[rows >= 0])
        return sparse.csr_array(entries, shape=(math.prod(shape), self._height))

    def program(self) -> StagedProgram:
        lower, upper, integer, period, committed = (np.concatenate(each) for each in zip(*self._columns, strict=True))
        row_lower, row_upper, row_switch = (np.concatenate(each) for each in zip(*self._rows, strict=True))
        body = stacked(self._bodies).merged()
        costs = {kind: stacked(parts).total().merged() for kind, parts in self._costs.items()}
        short, limits = (stacked([pair[side] for pair in self._shortages]) for side in range(2))
        limits = limits[np.argsort(short.column)]
        codes = np.concatenate([each.symbols for each in (body, limits, *costs.values())])
        codes, singles = np.unique(codes[codes >= SECOND_FACTOR]), len(self._uncertain)

        def affine(terms: Expressions, positions: Ints, size: int) -> Affine:
            """Terms with a position below zero are left out."""
            if np.isnan(terms.factor).any():
                raise ValueError("A figure of the model is not a number.")
            symbol = np.where(
                terms.symbols < SECOND_FACTOR, terms.symbols - 1, singles + np.searchsorted(codes, terms.symbols)
            )
            known, varies = (positions >= 0) & (symbol < 0), (positions >= 0) & (symbol >= 0)
            slopes = terms.factor[varies], (positions[varies], symbol[varies])
            constant = np.bincount(positions[known], terms.factor[known], size).astype(float)
            return Affine(constant, sparse.csr_array(slopes, shape=(size, singles + len(codes))))

        has_column = body.column != NO_COLUMN
        is_new = has_column & (np.diff(np.stack([body.owner, body.column]), prepend=-1).any(axis=0))
        kinds = {kind: affine(cost, cost.column % (self._width + 1), self._width + 1) for kind, cost in costs.items()}
        products = np.stack(np.divmod(codes, SECOND_FACTOR), axis=1) - 1
        value_period = self._uncertain % self.periods
        return StagedProgram(
            periods=self.periods,
            value_labels=tuple(self._space.label(index) for index in self._uncertain),
            products=products,
            symbol_period=np.concatenate([value_period, value_period[products].max(axis=1)]),
            lower=lower,
            upper=upper,
            integer=integer,
            period=period,
            committed=committed,
            layout=Layout(self._blocks, self._named, self.has_unnamed_choices, self._stores),
            row_starts=np.searchsorted(body.owner[is_new], np.arange(self._height + 1)),
            entry_columns=body.column[is_new],
            entries=affine(body, np.where(has_column, np.cumsum(is_new) - 1, -1), int(is_new.sum())),
            row_lower=row_lower,
            row_upper=row_upper,
            shift=affine(body, np.where(has_column, -1, body.owner), self._height).slopes,
            row_switch=row_switch,
            rules=self._rules,
            costs={kind: cost for kind, cost in kinds.items() if len(costs[kind].factor)} or kinds,
            shortage=np.bincount(short.column, short.factor, self._width).astype(float),
            shortage_limits=affine(limits, limits.owner, limits.size),
            prices=self._price_matrix(),
        )
