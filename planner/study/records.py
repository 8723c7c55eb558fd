"""Typed access to a study's tables, which gathers every finding instead of stopping at the first."""

import math
from collections.abc import Sequence

import numpy as np

from planner.study.arrays import Flags, Floats, Ints
from planner.study.cells import CellError, parse
from planner.study.findings import Finding, Place, Severity, did_you_mean
from planner.study.schema import SETTINGS, Field, Sheet, fold, loose
from planner.study.tables import Cell, Study, Table, cell_text

_Value = float | str | bool | None


class Names:
    """The items of one kind. A reference finds its item whatever its case and spacing."""

    def __init__(self, labels: Sequence[str], noun: str, sheet: str) -> None:
        self.labels = tuple(labels)
        self.noun = noun
        self.sheet = sheet
        self._exact = {label: index for index, label in enumerate(labels)}
        self._folded: dict[str, int | None] = {}
        for index, label in enumerate(labels):
            self._folded[fold(label)] = None if fold(label) in self._folded else index
        self._remedies: dict[str, str] = {}

    def __len__(self) -> int:
        return len(self.labels)

    def __getitem__(self, index: int | np.integer) -> str:
        return self.labels[index]

    @property
    def can_complain(self) -> bool:
        """An empty list of names has its own finding."""
        return bool(self.labels)

    def find(self, label: str) -> int | None:
        return self._exact[label] if label in self._exact else self._folded.get(fold(label))

    def complaint(self, label: str) -> tuple[str, str]:
        """The message and remedy for a label that names no item."""
        if label not in self._remedies:
            # Spelling search is slow, and past a few dozen unknown names the cause is not spelling.
            hint = did_you_mean(label, self.labels) if len(self._remedies) < 50 else ""
            self._remedies[label] = f"{hint}Correct the name, or add it to {self.sheet}."
        return f"There is no {self.noun} called {label}.", self._remedies[label]


class Records:
    """One table, read through its schema. A cell with a finding reads as missing."""

    def __init__(self, study: Study, sheet: Sheet, findings: list[Finding]) -> None:
        self.sheet = sheet
        self.table = study.tables.get(sheet.name, Table(sheet.name, (), ()))
        self._findings = findings
        self._positions: dict[str, int] = {}
        self.other_columns: list[int] = []
        self._match_columns()
        self._values = {field.name: self._read_field(field) for field in sheet.fields}
        if sheet.required and not len(self):
            required = ", ".join(field.name for field in sheet.fields if field.required)
            if sheet.name in study.tables:
                self.report(f"{sheet.name} has no rows.", "Add at least one row below the header.")
            else:
                self.report(f"There is no {sheet.name} sheet.", f"Add one, with the columns {required}.")

    def __len__(self) -> int:
        return len(self.table.rows)

    def has(self, field: str) -> bool:
        return field in self._positions

    def numbers(self, field: str) -> Floats:
        """A column of numbers, with NaN where there is neither value nor default."""
        return np.array([math.nan if value is None else value for value in self._values[field]], dtype=float)

    def flags(self, field: str) -> Flags:
        return np.array([bool(value) for value in self._values[field]], dtype=bool)

    def texts(self, field: str) -> list[str]:
        return [str(value or "") for value in self._values[field]]

    def names(self, field: str, noun: str) -> Names:
        """The column that names this sheet's items, which must differ."""
        labels = self.texts(field)
        first_row: dict[str, int] = {}
        for row, label in enumerate(labels):
            if label and first_row.setdefault(fold(label), row) != row:
                earlier = self.table.address(first_row[fold(label)], None)
                self.report(f"{label} is already listed in {earlier}.", "Rename or delete one.", row, field)
        return Names(labels, noun, self.sheet.name)

    def references(self, field: str, names: Names) -> Ints:
        """The position of each cell's item among the names, or -1 where it is blank or unknown."""
        positions = np.full(len(self), -1)
        for row, label in enumerate(self.texts(field)):
            position = names.find(label) if label else -1
            if position is not None:
                positions[row] = position
            elif names.can_complain:
                self.report(*names.complaint(label), row, field)
        return positions

    def without_repeats(self, is_sound: Flags, keys: Sequence[Ints], field: str, noun: str) -> Flags:
        """The sound rows, less each that has the same keys as an earlier one, which gets a finding."""
        is_first, first_rows = is_sound.copy(), dict[tuple[int, ...], int]()
        for row, key in enumerate(zip(*(each.tolist() for each in keys), strict=True)):
            if is_sound[row] and (first := first_rows.setdefault(key, row)) != row:
                is_first[row] = False
                self.report(f"This {noun} is already in {self.table.address(first, None)}.", "Delete one.", row, field)
        return is_first

    def position(self, field: str) -> int:
        return self._positions[field]

    def cell(self, row: int, field: str) -> Cell:
        return self.table.rows[row][self._positions[field]]

    def read(self, row: int, column: int, field: Field) -> _Value:
        try:
            return parse(self.table.rows[row][column], field)
        except CellError as error:
            self.report(error.message, error.remedy, row, column)
            return None

    def forbid(self, rows: Flags, field: str, message: str, remedy: str) -> None:
        for row in np.flatnonzero(rows):
            self.report(message, remedy, int(row), field)

    def report(
        self,
        message: str,
        remedy: str,
        row: int | None = None,
        column: str | int | None = None,
        severity: Severity = Severity.ERROR,
    ) -> None:
        """Add a finding about a cell, a row, a header (column alone) or the whole sheet."""
        table = self.table
        position = self._positions.get(column) if isinstance(column, str) else column
        cell = "" if row is None and position is None else table.address(row, position)
        value = ""
        if position is not None:
            value = table.columns[position] if row is None else cell_text(table.rows[row][position])
        # A cell that was joined in from another sheet carries that sheet's name.
        elsewhere, _, cell = cell.rpartition("!")
        sheet = elsewhere or table.sheet_title
        self._findings.append(Finding(severity, message, remedy, sheet, cell, value, Place(table.name, row, position)))

    def ignore_column(self, position: int, known: Sequence[str]) -> None:
        header = self.table.columns[position]
        if loose(header).removesuffix("s") in ("comment", "note", "remark", "description"):
            self.report(f"The column {header} is kept, but not used.", "", column=position, severity=Severity.NOTE)
            return
        self.report(
            f"The column {header} is not used." if header else "A column without a header is not used.",
            f"{did_you_mean(header, known)}Rename it if it should count.",
            column=position,
            severity=Severity.WARNING,
        )

    def _match_columns(self) -> None:
        for position, header in enumerate(self.table.columns):
            field = self.sheet.field(header)
            if field is None and self.sheet.open_ended:
                self.other_columns.append(position)
            elif field is None:
                self.ignore_column(position, [known.name for known in self.sheet.fields])
            elif self._positions.setdefault(field.name, position) != position:
                self.report(f"The column {field.name} appears twice.", "Delete one.", column=position)

    def _read_field(self, field: Field) -> list[_Value]:
        if field.name in self._positions:
            return [self.read(row, self._positions[field.name], field) for row in range(len(self))]
        if field.required and len(self):
            self.report(f"The column {field.name} is missing.", f"Add it to the header row. {field.help}")
        return [field.default] * len(self)


class Settings:
    """The Settings sheet, with a default for every setting that it leaves out."""

    def __init__(self, study: Study, fields: Sequence[Field], findings: list[Finding]) -> None:
        self._records = records = Records(study, SETTINGS, findings)
        self._values: dict[str, _Value] = {field.name: field.default for field in fields}
        self._rows: dict[str, int] = {}
        if len(records) and not records.has("Value"):
            records.report("The column Value is missing.", "Add it to the header row.")
            return
        known = {loose(field.name): field for field in fields}
        for row, (label, text) in enumerate(zip(records.texts("Setting"), records.texts("Value"), strict=True)):
            field = known.get(loose(label))
            if field is None and label:
                hint = did_you_mean(label, self._values)
                message = f"{label} is not a setting of this problem, and is not used."
                records.report(message, f"{hint}Correct or delete it.", row, "Setting", Severity.WARNING)
            elif field and self._rows.setdefault(field.name, row) != row:
                records.report(f"{field.name} is set twice.", "Delete one of the rows.", row, "Setting")
            elif field and text:
                self._read(row, field)

    def is_given(self, name: str) -> bool:
        return name in self._rows and bool(self._records.texts("Value")[self._rows[name]])

    def value(self, name: str) -> _Value:
        return self._values[name]

    def number(self, name: str) -> float:
        """A numeric setting, or NaN where it has neither value nor default."""
        value = self._values[name]
        return math.nan if value is None else float(value)

    def flag(self, name: str) -> bool:
        return bool(self._values[name])

    def text(self, name: str) -> str:
        return str(self._values[name] or "")

    def report(self, name: str, message: str, remedy: str, severity: Severity = Severity.ERROR) -> None:
        row = self._rows.get(name)
        self._records.report(message, remedy, row, None if row is None else "Value", severity)

    def _read(self, row: int, field: Field) -> None:
        try:
            self._values[field.name] = parse(self._records.cell(row, "Value"), field)
        except CellError as error:
            self.report(field.name, error.message, error.remedy)
