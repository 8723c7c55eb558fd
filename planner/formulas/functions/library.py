"""Any other function, on constants, through ironcalc. It sees only the arguments, and never the planner's file."""

import math
from functools import cached_property, partial
from itertools import count, takewhile
from typing import Any

from planner.formulas.book import LAST_COLUMN, Constant, ErrorValue, Region
from planner.formulas.functions.signatures import Function, taking
from planner.formulas.linear import Linear, constant, too_large
from planner.formulas.references import Several
from planner.formulas.scope import Scope, UncomputableError, Value
from planner.formulas.values import MOST_ARRAY_CELLS, Array, Scalar, array_of

# Every argument of these is a single value, so over a range they work cell by cell.
_OF_SINGLE_VALUES = frozenset(
    """ABS ACOS ASIN ATAN ATAN2 CEILING CEILING.MATH CHAR CODE COMBIN CONCATENATE COS DATE DAY DAYS DEGREES EDATE
    EOMONTH EVEN EXACT EXP FACT FIND FLOOR FLOOR.MATH FV HOUR INT ISEVEN ISODD LEFT LEN LN LOG LOG10 LOWER MID MINUTE
    MOD MONTH MROUND NORM.DIST NORM.INV NORM.S.DIST NORM.S.INV NORMDIST NORMINV NORMSDIST NORMSINV ODD PMT PROPER PV
    QUOTIENT RADIANS REPLACE REPT RIGHT ROUND ROUNDDOWN ROUNDUP SEARCH SIGN SIN SQRT SUBSTITUTE TAN TEXT TRIM TRUNC
    UPPER VALUE WEEKDAY WEEKNUM YEAR""".split()  # noqa: SIM905
)
# These depend on the moment, on chance, or on the workbook around them.
_UNREPEATABLE = frozenset(
    """NOW TODAY RAND RANDBETWEEN RANDARRAY CELL INFO SHEET SHEETS ISFORMULA FORMULATEXT AGGREGATE
    LAMBDA MAKEARRAY""".split()  # noqa: SIM905
)
# The numbers that these are given say how much they make.
_MAKERS = {"SEQUENCE": slice(0, 2), "EXPAND": slice(1, 3), "MUNIT": slice(0, 1), "REPT": slice(1, 2)}
# The sheets of the scratch workbook.
_RESULTS, _ARGUMENTS = range(2)


class Library:
    def __init__(self) -> None:
        self._functions: dict[str, Function] = {}

    def function(self, name: str) -> Function:
        if name not in self._functions:
            self._functions[name] = taking("", partial(self._call, name), "s" if name in _OF_SINGLE_VALUES else "r")
        return self._functions[name]

    def _call(self, name: str, scope: Scope, *values: Value) -> Value:
        reason = f"applies {name} to {{}}"
        flattened = [each for value in values for each in (value.regions if isinstance(value, Several) else [value])]
        arguments: list[Constant | Array] = []
        for value in flattened:
            if isinstance(value, Region | Array):
                arguments.append(array := scope.array(value))
                for each in array.flat if Linear in array.kinds else ():
                    _as_constant(each, reason)
            else:
                single = scope.single(value)
                # A blank cell is zero, or no text. An argument that is left out is neither.
                is_blank = single is None and name in _OF_SINGLE_VALUES
                arguments.append(array_of([None], (1, 1)) if is_blank else _as_constant(single, reason))
        if name in _UNREPEATABLE:
            raise UncomputableError(f"uses {name}, which only Excel can work out")
        sizes = [scope.single(each) for each in arguments[_MAKERS.get(name, slice(0))]]
        if math.prod(each for each in sizes if isinstance(each, float)) ** (1 + (name == "MUNIT")) > MOST_ARRAY_CELLS:
            raise too_large(f"asks {name} for millions of values")
        arrays = [each for each in arguments if isinstance(each, Array)]
        # Kept with its first range, so that MAX(A:A) in every row is worked out once.
        known = arrays[0].notes if arrays else {}
        key = (name, *((type(each), each) for each in arguments))
        if key not in known:
            known[key] = self._calculate(name, arguments)
        result: Scalar | Array = known[key]
        if isinstance(result, ErrorValue):
            errors = (
                each
                for argument in arguments
                for each in (argument.flat if isinstance(argument, Array) else [argument])
            )
            if (cause := next((each for each in errors if each == result), None)) is not None:
                return cause
            if result.code in ("#NAME?", "#N/IMPL!", "#ERROR!", "#SPILL!"):
                raise UncomputableError(f"uses {name}, which only Excel can work out")
        return result

    def _calculate(self, name: str, arguments: list[Constant | Array]) -> Scalar | Array:
        try:
            model, left, texts = self._ironcalc.create("scratch"), 1, []
            model.new_sheet()
            for argument in arguments:
                if not isinstance(argument, Array):
                    texts.append(_literal(argument))
                    continue
                region = Region("Sheet2", 1, left, argument.shape[0], left + argument.shape[1] - 1)
                if region.right > LAST_COLUMN:
                    return ErrorValue("#ERROR!")
                for (_, row, column), value in zip(region.positions(), argument.flat, strict=True):
                    _put(model, row, column, _as_constant(value, ""))
                texts.append(str(region))
                left = region.right + 1
            model.update_cell_with_formula(_RESULTS, 1, 1, f"={name}({','.join(texts)})")
            model.evaluate()
            return self._result(model)
        except (KeyboardInterrupt, MemoryError):
            raise
        except BaseException:  # A panic in its Rust is no Exception.
            return ErrorValue("#ERROR!")

    def _result(self, model: Any) -> Scalar | Array:
        def value(row: int, column: int) -> Scalar:
            found: Constant = model.get_cell_value(_RESULTS, row, column)
            is_error = model.get_cell_type(_RESULTS, row, column) == self._ironcalc.CellType.ErrorValue
            return ErrorValue(str(found)) if is_error else found

        rows = list(takewhile(lambda row: value(row, 1) is not None, count(2)))
        columns = list(takewhile(lambda column: value(1, column) is not None, count(2)))
        if not rows and not columns:
            return value(1, 1)
        values = [value(row, column) for row in (1, *rows) for column in (1, *columns)]
        return array_of(values, (len(rows) + 1, len(columns) + 1))

    @cached_property
    def _ironcalc(self) -> Any:
        import ironcalc  # Most models need none of it.

        return ironcalc


def _as_constant(value: Scalar, reason: str) -> Constant:
    return constant(value, reason) if isinstance(value, Linear) else value


def _literal(value: Constant) -> str:
    if isinstance(value, str):
        return '"{}"'.format(value.replace('"', '""'))
    return value.code if isinstance(value, ErrorValue) else "" if value is None else repr(value).upper()


def _put(model: Any, row: int, column: int, value: Constant) -> None:
    if isinstance(value, ErrorValue):
        model.update_cell_with_formula(_ARGUMENTS, row, column, f"={value.code}")
    elif value is not None:
        kind = "bool" if isinstance(value, bool) else "text" if isinstance(value, str) else "number"
        getattr(model, f"update_cell_with_{kind}")(_ARGUMENTS, row, column, value)
