"""Functions that choose among their arguments, and work out only the one chosen."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from planner.formulas.book import ErrorValue
from planner.formulas.functions.signatures import Arguments, Function, taking
from planner.formulas.linear import Linear
from planner.formulas.scope import Scope, Value
from planner.formulas.syntax import Call, Chain, Literal, Name, Node
from planner.formulas.values import Array, ExcelError, Scalar, as_truth, as_whole, elementwise


def _choose(scope: Scope, chooser: Scalar | Array, options: Arguments, pick: Callable[[Scalar], int]) -> Value:
    def checked(value: Scalar) -> int:
        if not 0 <= (at := pick(value)) < len(options):
            raise ExcelError("#VALUE!")
        return at

    def once(value: Scalar, *values: Scalar) -> Scalar:
        try:
            return values[checked(value)]
        except ExcelError as failure:
            return failure.error

    nodes = [each or Literal(0.0) for each in options]
    if isinstance(chooser, Array):
        return elementwise(once, [chooser, *map(scope.with_arrays().operand, nodes)])
    return scope.evaluate(nodes[checked(chooser)])


def _if(scope: Scope, arguments: Arguments) -> Value:
    if len(arguments) not in (2, 3):
        raise ExcelError("#VALUE!")
    options = [*arguments[1:], Literal(False)][:2]
    return _choose(scope, scope.operand(arguments[0]), options, lambda value: not as_truth(value))


def _by_number(scope: Scope, arguments: Arguments) -> Value:
    return _choose(scope, scope.operand(next(iter(arguments), None)), arguments[1:], lambda value: as_whole(value) - 1)


def _first_that_holds(scope: Scope, arguments: Arguments) -> Value:
    for at in range(0, len(arguments) - 1, 2):
        condition = scope.operand(arguments[at])
        if isinstance(condition, Array):
            return _if(scope, [*arguments[at : at + 2], Call("IFS", tuple(arguments[at + 2 :]))])
        if as_truth(condition):
            return scope.evaluate(arguments[at + 1])
    return ErrorValue("#N/A")


def _switch(scope: Scope, arguments: Arguments) -> Value:
    subject, *others = [each or Literal(None) for each in arguments] or [Literal(None)]
    cases: list[Node] = []
    for value, result in zip(others[::2], others[1::2], strict=False):
        cases += [Chain(subject, (("=", value),)), result]
    return _first_that_holds(scope, [*cases, *([Literal(True), others[-1]] if len(others) % 2 else [])])


def _unless_error(scope: Scope, arguments: Arguments, code: str = "") -> Value:
    def is_caught(value: Scalar) -> bool:
        return isinstance(value, ErrorValue) and code in ("", value.code)

    if len(arguments) != 2:
        raise ExcelError("#VALUE!")
    value = scope.operand(arguments[0])
    if not isinstance(value, Array):
        return scope.evaluate(arguments[1]) if is_caught(value) else value
    if ErrorValue not in value.kinds:
        return value
    return elementwise(lambda one, other: other if is_caught(one) else one, [value, scope.operand(arguments[1])])


def _let(scope: Scope, arguments: Arguments) -> Value:
    if not len(arguments) % 2:
        raise ExcelError("#VALUE!")
    for name, node in zip(arguments[:-1:2], arguments[1::2], strict=True):
        if not isinstance(name, Name):
            raise ExcelError("#VALUE!")
        scope = replace(scope, variables={**scope.variables, name.name.casefold(): scope.with_arrays().evaluate(node)})
    return scope.with_arrays().evaluate(arguments[-1])


def _test(holds: Callable[[Scalar], bool]) -> Function:
    """A decision is always a number, so asking its kind is no condition on it."""
    return taking("s", lambda scope, value: holds(value))


FUNCTIONS: dict[str, Function] = {
    "IF": _if,
    "IFS": _first_that_holds,
    "SWITCH": _switch,
    "CHOOSE": _by_number,
    "IFERROR": _unless_error,
    "IFNA": partial(_unless_error, code="#N/A"),
    "LET": _let,
    "NOT": taking("s", lambda scope, value: not as_truth(value)),
    "ISBLANK": _test(lambda value: value is None),
    "ISNUMBER": _test(lambda value: isinstance(value, float | Linear)),
    "ISTEXT": _test(lambda value: isinstance(value, str)),
    "ISERROR": _test(lambda value: isinstance(value, ErrorValue)),
    "ISERR": _test(lambda value: isinstance(value, ErrorValue) and value.code != "#N/A"),
    "ISNA": _test(lambda value: value == ErrorValue("#N/A")),
}
