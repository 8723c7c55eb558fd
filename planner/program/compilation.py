"""From a marked Pyomo model to the staged program."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate, chain

import numpy as np
from pyomo.core import Constraint
from pyomo.repn.standard_repn import generate_standard_repn
from scipy import sparse

from planner.program.single_future import SingleFuture
from planner.program.staged import Affine, Layout, StagedProgram
from planner.program.timing import Term
from planner.study.arrays import Sparse

_NONE = -1


class NonlinearError(ValueError):
    pass


class StrangerError(ValueError):
    """A variable that is neither a column nor a symbol."""


class Expansion:
    """Splits expressions into terms of at most one column and one symbol."""

    def __init__(self, variables: list[Term], symbols: list[Term]) -> None:
        self.width, self.depth = len(variables), len(symbols)
        self._columns = {id(variable): column for column, variable in enumerate(variables)}
        self._symbols = {id(symbol): position for position, symbol in enumerate(symbols)}

    def terms(self, expression: Term, name: object) -> Iterator[tuple[int, int, float]]:
        """Each term as column, symbol and coefficient, with _NONE for a factor that it lacks."""
        form = generate_standard_repn(expression, quadratic=True)
        nonlinear = form.nonlinear_expr is not None
        for variable in chain(form.linear_vars, *form.quadratic_vars):
            if id(variable) not in self._columns and id(variable) not in self._symbols:
                raise StrangerError(f"{name} uses {variable}, which is not a variable of this model.")
        yield _NONE, _NONE, float(form.constant)
        for variable, coefficient in zip(form.linear_vars, form.linear_coefs, strict=True):
            yield self._columns.get(id(variable), _NONE), self._symbols.get(id(variable), _NONE), coefficient
        for pair, coefficient in zip(form.quadratic_vars, form.quadratic_coefs, strict=True):
            variable, symbol = pair if id(pair[0]) in self._columns else reversed(pair)
            if id(variable) in self._columns and id(symbol) in self._symbols:
                yield self._columns[id(variable)], self._symbols[id(symbol)], coefficient
            else:
                nonlinear = True
        if nonlinear:
            raise NonlinearError(f"{name} is not linear.")

    def vector(self, expression: Term, name: str) -> Affine:
        """One entry per column, and a last one for the terms without a column."""
        constant = np.zeros(self.width + 1)
        slopes = []
        for column, symbol, coefficient in self.terms(expression, name):
            if symbol == _NONE:
                constant[column] += coefficient
            else:
                slopes.append((column % len(constant), symbol, coefficient))
        return Affine(constant, self.by_symbol(slopes, len(constant)))

    def figures(self, expressions: list[Term]) -> Affine:
        """One entry for each of these, which hold no column."""
        terms = [(at, *term[1:]) for at, each in enumerate(expressions) for term in self.terms(each, "A limit")]
        constant = np.array([factor for _, symbol, factor in terms if symbol == _NONE])
        return Affine(constant, self.by_symbol([term for term in terms if term[1] != _NONE], len(expressions)))

    def by_symbol(self, entries: list[tuple[int, int, float]], height: int) -> Sparse:
        rows, symbols, coefficients = np.array(entries, dtype=float).reshape(-1, 3).T
        positions = (rows.astype(int), symbols.astype(int))
        matrix = sparse.csr_array((coefficients, positions), shape=(height, self.depth))
        matrix.eliminate_zeros()
        return matrix


def compile_program(future: SingleFuture) -> StagedProgram:
    model = future.model
    variables = [variable for block in future.blocks.values() for variable, _ in block]
    timings = [timing for block in future.blocks.values() for _, timing in block]
    expansion = Expansion(variables, list(model.uncertain_values.values()))

    row_starts, row_lower, row_upper = [0], [], []
    rules = {}
    entry_columns: list[int] = []
    constants: list[float] = []
    slopes: list[tuple[int, int, float]] = []
    shifts: list[tuple[int, int, float]] = []
    for row, constraint in enumerate(model.component_data_objects(Constraint, active=True)):
        future.monitor.check()
        lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
        by_column: dict[int, list[tuple[int, float]]] = defaultdict(list)
        for column, symbol, coefficient in expansion.terms(body, constraint):
            by_column[column].append((symbol, coefficient))
        free_terms = by_column.pop(_NONE)
        offset = sum(coefficient for symbol, coefficient in free_terms if symbol == _NONE)
        shifts += [(row, symbol, coefficient) for symbol, coefficient in free_terms if symbol != _NONE]
        for column, terms in sorted(by_column.items()):
            slopes += [(len(constants), symbol, slope) for symbol, slope in terms if symbol != _NONE]
            constants.append(sum(coefficient for symbol, coefficient in terms if symbol == _NONE))
            entry_columns.append(column)
        row_starts.append(len(constants))
        row_lower.append(-np.inf if lower is None else lower - offset)
        row_upper.append(np.inf if upper is None else upper - offset)
        if id(constraint) in future.rules:
            rules[row] = future.rules[id(constraint)]

    limits = [future.shortage_limits[id(each)] for each in variables if id(each) in future.shortage_limits]
    costs = {name: expansion.vector(cost, name) for name, cost in future.costs.items()}
    charged = {name: cost for name, cost in costs.items() if cost.constant.any() or cost.slopes.nnz}
    ends = accumulate(len(block) for block in future.blocks.values())
    return StagedProgram(
        periods=len(future.space.periods),
        value_labels=tuple(future.space.label(index) for index in future.uncertain),
        products=np.zeros((0, 2), dtype=int),
        symbol_period=future.uncertain % len(future.space.periods),
        lower=np.array([-np.inf if each.lb is None else each.lb for each in variables], dtype=float),
        upper=np.array([np.inf if each.ub is None else each.ub for each in variables], dtype=float),
        integer=np.array([variable.is_integer() for variable in variables], dtype=bool),
        period=np.array([timing.period for timing in timings], dtype=int),
        committed=np.array([timing.committed for timing in timings], dtype=bool),
        layout=Layout(
            {
                name: slice(end - len(block), end)
                for (name, block), end in zip(future.blocks.items(), ends, strict=True)
            },
            {at: (each.name, each.period, each.committed) for at, each in enumerate(timings) if each.name},
        ),
        row_starts=np.array(row_starts),
        entry_columns=np.array(entry_columns, dtype=int),
        entries=Affine(np.array(constants, dtype=float), expansion.by_symbol(slopes, len(constants))),
        row_lower=np.array(row_lower, dtype=float),
        row_upper=np.array(row_upper, dtype=float),
        shift=expansion.by_symbol(shifts, len(row_lower)),
        row_switch=np.full(len(row_lower), _NONE),
        rules=rules,
        costs=charged or costs,
        shortage=expansion.vector(future.shortage, "Shortage").constant[:-1],
        shortage_limits=expansion.figures(limits) if limits else None,
    )
