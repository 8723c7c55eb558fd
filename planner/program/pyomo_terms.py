"""The terms of Pyomo expressions in which uncertain values stand as variables."""

from collections.abc import Iterator
from itertools import chain
from typing import Any

from pyomo.repn.standard_repn import generate_standard_repn

_NONE = -1


class NonlinearError(ValueError):
    pass


class StrangerError(ValueError):
    """A variable that is neither a column nor a symbol."""


class Expansion:
    """Splits expressions into terms of at most one column and one symbol."""

    def __init__(self, variables: list[Any], symbols: list[Any]) -> None:
        self._columns = {id(variable): column for column, variable in enumerate(variables)}
        self._symbols = {id(symbol): position for position, symbol in enumerate(symbols)}

    def terms(self, expression: Any, name: object) -> Iterator[tuple[int, int, float]]:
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
