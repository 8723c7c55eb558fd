"""What reading knows so far, and the notes that it leaves."""

from dataclasses import dataclass, field

from planner.families.family import Family
from planner.files.reading.blocks import Block
from planner.files.reading.numbers import as_number, decimal_mark, unit_in
from planner.files.reading.vocabulary import scale_of
from planner.study.addresses import address
from planner.study.findings import Finding, Place, Severity
from planner.study.schema import Field, fold
from planner.study.tables import Cell, Table, Unreadable, cell_text


@dataclass
class Context:
    family: Family
    # The decimal mark that the text of all the sheets together proves.
    mark: str
    tables: dict[str, Table] = field(default_factory=dict)
    remarks: list[Finding] = field(default_factory=list)
    # Each unit of quantity or currency seen in a header, with the first place that has it.
    units: dict[str, str] = field(default_factory=dict)

    def names(self, noun: str) -> dict[str, str]:
        """The items read so far, by their folded names."""
        for sheet in self.family.own_sheets:
            table = self.tables.get(sheet.name)
            if table and sheet.defines == noun and sheet.fields[0].name in table.columns:
                at = table.columns.index(sheet.fields[0].name)
                return {fold(cell_text(row[at])): cell_text(row[at]) for row in table.rows if row[at] is not None}
        return {}

    def note(
        self,
        block: Block,
        table: str,
        message: str,
        at: tuple[int, int] | None = None,
        remedy: str = "",
        severity: Severity = Severity.NOTE,
    ) -> None:
        """`at` is a row and column of the block."""
        cell = value = ""
        if at:
            row, column = block.row_numbers[at[0]], block.column_numbers[at[1]]
            row, column = (column, row) if block.is_transposed else (row, column)
            cell, value = address(row, column), cell_text(block.rows[at[0]][at[1]])
        self.remarks.append(Finding(severity, message, remedy, block.grid.title, cell, value, Place(table)))

    def read_numbers(self, block: Block, table: str, places: list[tuple[int, int]], field: Field, unit: str) -> None:
        """Turn these cells of the block into numbers where they are, and apply the header's unit."""
        rows = block.rows
        texts = [(row, column) for row, column in places if isinstance(rows[row][column], str)]
        written = [rows[row][column] for row, column in texts]
        mark = decimal_mark(written) or self.mark.strip("?") or block.grid.decimal_mark
        units = set(map(unit_in, written)) - {"", "%"}
        is_noted = False
        for (row, column), text in zip(texts, written, strict=True):
            cell: Cell = as_number(text, field, mark)
            if len(units) > 1 and unit_in(text) in units:
                reason = f"This column mixes units: {', '.join(sorted(units))}."
                cell = Unreadable(cell_text(text), reason, "Convert them to one unit.")
            elif (
                not is_noted
                and not isinstance(cell, str | Unreadable)
                and cell_text(cell) != text
                and not _is_plain(text, cell)
            ):
                self.note(
                    block,
                    table,
                    f"This text was read as {'blank' if cell is None else cell_text(cell)}, others likewise.",
                    (row, column),
                )
                is_noted = True
            rows[row][column] = cell
        explicit = {place for place, text in zip(texts, written, strict=True) if "%" in cell_text(text)}
        self._scale(block, table, [place for place in places if place not in explicit], field, unit)

    def _scale(self, block: Block, table: str, places: list[tuple[int, int]], field: Field, unit: str) -> None:
        is_percentage = field.name == "Probability" or (
            field.highest <= 1 and ("%" in unit or "percent" in unit.lower())
        )
        if not unit and not is_percentage:
            return
        numbers = {(row, column): cell for row, column in places if type(cell := block.rows[row][column]) is float}
        scale = 0.01 if is_percentage and 1 < max(numbers.values(), default=0) <= 100 else scale_of(unit)
        if scale != 1 and numbers:
            how = "taken as percentages" if scale == 0.01 else f"multiplied by {scale:,.10g}, as “{unit}” says"
            self.note(block, table, f"The figures for {field.name} were {how}.", next(iter(numbers)))
            for (row, column), number in numbers.items():
                block.rows[row][column] = float(f"{number * scale:.15g}")
        elif numbers and "%" in unit and not is_percentage:
            message, remedy = f"{field.name} is an amount, but its header says %.", "Give amounts, and remove the %."
            self.note(block, table, message, next(iter(numbers)), remedy, Severity.ERROR)
        if numbers and scale == 1:
            self.units.setdefault(unit.casefold(), f"{block.grid.title}, {field.name}")


def _is_plain(text: Cell, cell: Cell) -> bool:
    """Such as 12.50, which nobody needs a note about."""
    return (
        isinstance(text, str)
        and cell is not None
        and "," not in text
        and text.lstrip("-").replace(".", "", 1).isdigit()
        and float(text) == cell
    )
