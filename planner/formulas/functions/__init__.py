"""Excel's functions. Those that can carry a decision are written here, and ironcalc has the rest."""

from planner.formulas.book import ErrorValue
from planner.formulas.functions import choosing, conditional, lookups, sums
from planner.formulas.functions.library import Library
from planner.formulas.functions.signatures import Function
from planner.formulas.scope import Scope, Value
from planner.formulas.syntax import Call
from planner.formulas.values import ExcelError

_OWN: dict[str, Function] = sums.FUNCTIONS | conditional.FUNCTIONS | lookups.FUNCTIONS | choosing.FUNCTIONS


class Functions:
    def __init__(self) -> None:
        self._library = Library()

    def call(self, scope: Scope, call: Call) -> Value:
        try:
            result = (_OWN.get(call.function) or self._library.function(call.function))(scope, call.arguments)
        except ExcelError as failure:
            return failure.error
        except (OverflowError, ZeroDivisionError):
            return ErrorValue("#NUM!")
        return result
