"""A power study put together row by row, with a word on everything that was left out."""

import csv
import io
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import pairwise
from pathlib import Path

from planner.files.formats import read_bytes
from planner.study.findings import Finding, InputError, Severity, refusal
from planner.study.provenance import Provenance, fingerprints, stamps_of
from planner.study.schema import SETTINGS
from planner.study.tables import Cell, Study, Table
from planner.study.wording import count, listing, money

Row = dict[str, str]
# A curve stands in for a quadratic cost to within this share of the cost at full output, if so many rows can do it.
_CURVE_ERROR, _MOST_SEGMENTS = 1e-4, 20


class Draft:
    def __init__(self, name: str) -> None:
        self.name = name
        self.settings: dict[str, Cell] = {"Problem": "power"}
        # The columns of Periods.
        self.periods: dict[str, Sequence[Cell]] = {}
        # What is being read, for saying where a fault lies.
        self.place = name
        self._rows: dict[str, list[Mapping[str, Cell]]] = {}
        self._files: list[Path] = []
        self._remarks: list[Finding] = []
        self._left_out: dict[str, list[str]] = {}
        self._curve_errors: list[float] = []

    def study(self, fill: Callable[["Draft"], None]) -> Study:
        try:
            fill(self)
            self._rows["Periods"] = [
                dict(zip(self.periods, row, strict=True)) for row in zip(*self.periods.values(), strict=True)
            ]
        except InputError:
            raise
        except KeyError as error:
            raise refusal(f"{self.place} has no {error.args[0]}.", "Check that the file is whole.") from error
        except (
            ValueError,
            TypeError,
            IndexError,
            AttributeError,
            ZeroDivisionError,
            RecursionError,
            csv.Error,
        ) as error:
            raise refusal(
                f"{self.place} cannot be read: {error}.", "Correct it, or check that the file is whole."
            ) from error
        for what, items in self._left_out.items():
            self.remark(f"Not modelled: {what}{f' ({listing(items)})' * any(items)}.", "Judge whether it matters here.")
        if self._curve_errors:
            self.remark(
                f"The quadratic costs of {count(len(self._curve_errors), 'generator')} became curves, which overstate "
                f"them by at most {money(sum(self._curve_errors), '')} an hour in all.",
                "Add rows to Cost curves for more accuracy.",
            )
        self._rows[SETTINGS.name] = [{"Setting": name, "Value": value} for name, value in self.settings.items()]
        tables = {name: _table(name, rows) for name, rows in self._rows.items() if rows}
        provenance = Provenance(tuple(self._files), stamps_of(self._files), None, fingerprints(tables))
        return Study(self.name, "power", tables, provenance, tuple(self._remarks))

    def text_of(self, path: Path) -> str:
        self.place = path.name
        self._files += [path] * (path not in self._files)
        content = read_bytes(path)
        try:
            return content.decode("utf-8-sig")
        except UnicodeDecodeError:
            return content.decode("latin-1")

    def rows_of(self, path: Path | None) -> list[Row]:
        """None, of a file that is not there."""
        return (
            list(csv.DictReader(io.StringIO(self.text_of(path), newline=""), restval=""))
            if path and path.is_file()
            else []
        )

    def add(self, sheet: str, cells: Mapping[str, Cell]) -> None:
        self._rows.setdefault(sheet, []).append(cells)

    def remark(self, message: str, remedy: str, severity: Severity = Severity.WARNING) -> None:
        self._remarks.append(Finding(severity, message, remedy))

    def leave_out(self, what: str, item: str = "") -> None:
        self._left_out.setdefault(what, []).append(item)

    def curve(self, generator: str, points: Iterable[tuple[float, float]]) -> dict[str, Cell]:
        """From total costs per hour at outputs that rise from Min output. Returns the generator's own costs."""
        (least, base), *_ = corners = list(points)
        slopes = [
            (high, (dear - cheap) / (high - low)) for (low, cheap), (high, dear) in pairwise(corners) if high > low
        ]
        first = slopes[0][1] if slopes else 0.0
        for end, slope in slopes if len(slopes) > 1 else ():
            self.add("Cost curves", {"Generator": generator, "Up to": end, "Marginal cost": slope})
        return {"Marginal cost": first, "No-load cost": base - first * least}

    def quadratic(self, generator: str, least: float, most: float, *factors: float) -> dict[str, Cell]:
        """For the cost a × output² + b × output + c. A chord of width w lies above it by at most a × w² / 4."""
        a, b, c = factors
        if not a or most <= least:
            return {"Marginal cost": b + a * most, "No-load cost": c}
        allowed = _CURVE_ERROR * (abs(a) * most**2 + abs(b) * most)
        rows = min(_MOST_SEGMENTS, math.ceil((most - least) * math.sqrt(abs(a) / (4 * allowed))))
        self._curve_errors.append(abs(a) * ((most - least) / rows) ** 2 / 4)
        outputs = [least + (most - least) * step / rows for step in range(rows)] + [most]
        return self.curve(generator, ((each, a * each**2 + b * each + c) for each in outputs))


def _table(name: str, rows: list[Mapping[str, Cell]]) -> Table:
    headings = tuple(dict.fromkeys(heading for row in rows for heading, cell in row.items() if cell is not None))
    cells = ((row.get(heading) for heading in headings) for row in rows)
    return Table(
        name, headings, tuple(tuple(float(cell) if type(cell) is int else cell for cell in row) for row in cells)
    )
