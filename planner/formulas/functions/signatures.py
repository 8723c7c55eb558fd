"""How a function takes its arguments."""

import inspect
from collections.abc import Callable, Sequence
from typing import TypeAlias

from planner.formulas.scope import Scope, Value
from planner.formulas.syntax import Node
from planner.formulas.values import Array, ExcelError, Scalar, elementwise

Arguments: TypeAlias = Sequence[Node | None]
Function: TypeAlias = Callable[[Scope, Arguments], Value]


def taking(kinds: str, body: Callable[..., Value], repeated: str = "") -> Function:
    """A function whose arguments are worked out first. Each has a letter, and further ones cycle through `repeated`.

    s is a single value: given an array, the function is applied to each of its values.
    r is a range or an array, as it stands.
    a is the same, with ranges inside it taken as arrays, as SUMPRODUCT does in any formula.
    """
    parameters = list(inspect.signature(body).parameters.values())[1:]
    fewest = sum(each.default is each.empty and each.kind is not each.VAR_POSITIONAL for each in parameters)

    def function(scope: Scope, arguments: Arguments) -> Value:
        letters = (kinds + repeated * len(arguments))[: len(arguments)]
        if not fewest <= len(arguments) == len(letters):
            raise ExcelError("#VALUE!")
        values = [
            scope.operand(node) if kind == "s" else (scope.with_arrays() if kind == "a" else scope).evaluate(node)
            for kind, node in zip(letters, arguments, strict=True)
        ]
        lifted = {at: each for at, each in enumerate(values) if letters[at] == "s" and isinstance(each, Array)}
        if not lifted:
            return body(scope, *values)

        def once(*singles: Scalar) -> Scalar:
            for at, single in zip(lifted, singles, strict=True):
                values[at] = single
            try:
                return scope.with_arrays().single(body(scope, *values))
            except ExcelError as failure:
                return failure.error

        return elementwise(once, list(lifted.values()))

    return function
