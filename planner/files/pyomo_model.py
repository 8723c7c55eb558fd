"""From an analyst's Pyomo model of one future to the sheets of a general model, which are plain data."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from pyomo import core
from pyomo.core import Block, Constraint, Objective, Param, Var, maximize, value
from pyomo.core.expr import identify_mutable_parameters, identify_variables, replace_expressions
from pyomo.core.expr.numeric_expr import MaxExpression, MinExpression
from pyomo.repn import generate_standard_repn

from planner.families.model import sheets
from planner.program.pyomo_terms import Expansion, NonlinearError, StrangerError
from planner.study.findings import did_you_mean, refusal
from planner.study.tables import Cell, Table

_INERT = (core.BuildAction, core.BuildCheck, core.RangeSet, core.Set, core.SetOf, core.Suffix)
_UNDERSTOOD = (Block, Constraint, core.Expression, Objective, Param, Var, *_INERT)
_Row = tuple[Cell, ...]


class PyomoTranslation:
    """Each uncertain parameter becomes a symbol, and terms are then read off as for the built-in families."""

    def __init__(
        self, model: Any, commitments: Sequence[Any], uncertain: Sequence[Any], stages: Mapping[str, int]
    ) -> None:
        objectives = _checked_objectives(model)
        self.is_maximised = objectives[0].sense == maximize
        today = {id(each) for each in _members(commitments, Var, "commitments")}
        self._variables, self._inputs = _variables(model, today), _members(uncertain, Param, "uncertain")
        if not today <= set(map(id, self._variables)) or any(each.model() is not model for each in self._inputs):
            raise refusal("Something that is marked belongs to another model.", "Mark the components of this one.")
        known = {
            name for each in (*self._variables, *self._inputs) for name in (each.name, each.parent_component().name)
        }
        for name in stages.keys() - known:
            raise refusal(
                f"There is no variable or uncertain input called {name}.", f"{did_you_mean(name, known)}Correct stages."
            )

        def stage_of(part: Any) -> float:
            return float(stages.get(part.name, stages.get(part.parent_component().name, 1 if id(part) in today else 2)))

        symbols = Var(range(len(self._inputs)))
        symbols.construct()
        self._symbols = {id(each): symbol for each, symbol in zip(self._inputs, symbols.values(), strict=True)}
        # Pyomo takes a fixed variable for a number, so each has a free double to carry its cost.
        doubles = Var(range(sum(each.fixed for each in self._variables)))
        doubles.construct()
        fixed = (each for each in self._variables if each.fixed)
        self._doubles = {id(each): double for each, double in zip(fixed, doubles.values(), strict=True)}
        columns = [self._doubles.get(id(each), each) for each in self._variables]
        self._expansion = Expansion(columns, list(self._symbols.values()))
        self._names = [[*(each.name for each in parts), None] for parts in (self._variables, self._inputs)]
        self._constraints: list[_Row] = []
        self._terms: list[_Row] = []
        variables: list[_Row] = [(each.name, stage_of(each), None, *self._domain(each)) for each in self._variables]
        self._add_terms(None, self._with_own_costs(objectives[0].expr), f"The objective {objectives[0].name}")
        for constraint in model.component_data_objects(Constraint, active=True):
            self._add_constraint(constraint.name, *constraint.to_bounded_expression())
        self.stage_of_input = {each.name: stage_of(each) for each in self._inputs}
        inputs: list[_Row] = [(each.name, stage_of(each), _number(each)) for each in self._inputs]
        self.tables = [
            Table(sheet.name, tuple(field.name for field in sheet.fields), tuple(rows))
            for sheet, rows in zip(sheets.SHEETS, (variables, self._constraints, self._terms, inputs), strict=True)
        ]

    def _domain(self, variable: Any) -> _Row:
        if not (variable.is_integer() or variable.is_continuous()):
            raise refusal(f"{variable.name} is neither continuous nor a whole number.", "Give it one of those domains.")
        bounds = [variable.lower, variable.upper]
        if any(map(self._is_uncertain, bounds)):
            # Pyomo joins a bound to the domain's own, which comes last.
            lower, upper = (
                each.args[0] if isinstance(each, MaxExpression | MinExpression) else each for each in bounds
            )
            self._add_constraint(f"bounds of {variable.name}", lower, self._doubles.get(id(variable), variable), upper)
            bounds = [
                each if not self._is_uncertain(each) else end
                for each, end in zip(bounds, variable.domain.bounds(), strict=True)
            ]
        low, high = map(_number, bounds)
        if not variable.fixed:
            return low, high, variable.is_integer() or None
        level = _number(variable)
        assert level is not None
        if (low is not None and level < low - 1e-9) or (high is not None and level > high + 1e-9):
            raise refusal(f"{variable.name} is fixed at {level:g}, outside its bounds.", "Change one or the other.")
        return level, level, None

    def _with_own_costs(self, objective: Any) -> Any:
        """The same sum, with what fixed variables cost charged to them, and so to their stage."""
        if not self._doubles:
            return objective
        levels = {id(self._doubles[id(each)]): _number(each) for each in self._variables if each.fixed}
        form = generate_standard_repn(replace_expressions(objective, self._doubles), quadratic=False)
        charged = zip(form.linear_vars, form.linear_coefs, strict=True)
        return objective + sum(cost * (each - levels[id(each)]) for each, cost in charged if id(each) in levels)

    def _is_uncertain(self, term: Any) -> bool:
        return term is not None and any(id(each) in self._symbols for each in identify_mutable_parameters(term))

    def _add_constraint(self, name: str, lower: Any, body: Any, upper: Any) -> None:
        rows: list[tuple[str, Any, Any, Any]] = [(name, lower, body, upper)]
        if lower is upper and self._is_uncertain(lower):
            rows = [(name, 0, body - lower, 0)]
        elif self._is_uncertain(lower) or self._is_uncertain(upper):
            is_two_sided = lower is not None and upper is not None
            rows = [(name + ", from below" * is_two_sided, 0, body - lower, None)] if lower is not None else []
            rows += [(name + ", from above" * is_two_sided, None, body - upper, 0)] if upper is not None else []
        for row, low, terms, high in rows:
            self._constraints.append((row, _number(low), _number(high)))
            self._add_terms(row, terms, f"The constraint {name}")

    def _add_terms(self, row: str | None, expression: Any, subject: str) -> None:
        variables, inputs = self._names
        try:
            terms = list(self._expansion.terms(replace_expressions(expression, self._symbols), subject))
        except NonlinearError as error:
            remedy = "A term can be a number times a variable times one uncertain input, and no more."
            raise refusal(str(error), remedy) from error
        except StrangerError as error:
            raise refusal(str(error), "If the variable was declared again, state this again too.") from error
        self._terms += [(row, variables[at], float(factor), inputs[symbol]) for at, symbol, factor in terms if factor]


def _checked_objectives(model: Any) -> list[Any]:
    if not isinstance(model, Block) or not model.is_constructed():
        raise refusal("This is not a concrete Pyomo model.", "Pass a ConcreteModel, or an instance of an abstract one.")
    for part in model.component_objects(active=True):
        if part.ctype not in _UNDERSTOOD:
            raise refusal(
                f"{part.name} is a {part.ctype.__name__}, which is not supported.", "State it as linear constraints."
            )
    objectives = list(model.component_data_objects(Objective, active=True))
    if len(objectives) != 1:
        raise refusal(f"The model has {len(objectives)} active objectives.", "Give it one.")
    return objectives


def _variables(model: Any, marked: set[int]) -> list[Any]:
    """Those of a deactivated block count only where they are still in use."""
    kept = marked | set(map(id, model.component_data_objects(Var, active=True)))
    variables = list(model.component_data_objects(Var))
    if not kept.issuperset(map(id, variables)):
        parts = model.component_data_objects((Constraint, Objective), active=True)
        kept |= {id(each) for part in parts for each in identify_variables(part.expr)}
    return [each for each in variables if id(each) in kept]


def _members(components: Sequence[Any], kind: type, argument: str) -> list[Any]:
    def each_of(component: Any) -> Iterator[Any]:
        if getattr(component, "ctype", None) is not kind or (
            kind is Param and not component.parent_component().mutable
        ):
            wanted = "a Param with mutable=True" if kind is Param else "a Var"
            raise refusal(
                f"{component} in {argument} is not {wanted}.", "Declare it so, and pass the component itself."
            )
        if not component.is_indexed():
            yield component
        elif kind is Param and component.index_set().isfinite():
            # A default value has no member until it is asked for.
            yield from (component[index] for index in component.index_set())
        else:
            yield from component.values()

    return list({id(each): each for component in components for each in each_of(component)}.values())


def _number(term: Any) -> float | None:
    if term is None:
        return None
    number = value(term, exception=False)
    if number is None or math.isnan(number):
        raise refusal(f"{term} has no value.", "Give it one. That of an uncertain input is its base.")
    return float(number) if math.isfinite(number) else None
