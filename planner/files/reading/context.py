"""What reading knows so far, and the notes that it leaves."""

from dataclasses import dataclass, field

from planner.families.family import Family
from planner.families.network.products import pair_name
from planner.files.reading.blocks import Block
from planner.files.reading.numbers import NOT_GIVEN, as_number, decimal_mark, is_ambiguous, takes_percentages, unit_in
from planner.files.reading.units import factor_for
from planner.study.findings import Finding, Place, Severity
from planner.study.schema import Field, fold
from planner.study.tables import Table, Unreadable, cell_text


@dataclass(frozen=True)
class Source:
    """Where a field was read from: a column of a block, or else all of it. With no field, the column is not used."""

    part: int
    table: str
    field: str
    block: Block
    column: int | None = None


@dataclass
class Context:
    family: Family
    # The decimal mark that the text of all the sheets together proves.
    mark: str
    tables: dict[str, Table] = field(default_factory=dict)
    remarks: list[Finding] = field(default_factory=list)
    # Each unit of quantity or currency seen in a header, with the first place that has it.
    units: dict[str, str] = field(default_factory=dict)
    sources: list[Source] = field(default_factory=list)
    # The number of the part that is being read.
    part: int = 0

    def record(self, table: str, name: str, block: Block, column: int | None = None) -> None:
        self.sources.append(Source(self.part, table, name, block, column))

    def names(self, noun: str) -> dict[str, str]:
        """The items read so far, by their folded names."""
        for sheet in self.family.own_sheets:
            table = self.tables.get(sheet.name)
            if table and sheet.defines == noun and sheet.fields[0].name in table.columns:
                at = table.columns.index(sheet.fields[0].name)
                return {fold(cell_text(row[at])): cell_text(row[at]) for row in table.rows if row[at] is not None}
        return {}

    def items(self, noun: str) -> dict[str, str]:
        """Those names, and the pairs with a product that Product demand lists."""
        table, headings = self.tables.get("Product demand"), (noun.capitalize(), "Product")
        if not table or not set(headings) <= set(table.columns):
            return self.names(noun)
        pairs = (pair_name(*(cell_text(row[table.columns.index(each)]) for each in headings)) for row in table.rows)
        return self.names(noun) | {fold(pair): pair for pair in pairs}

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
            cell, value = block.address(*at), cell_text(block.rows[at[0]][at[1]])
        self.remarks.append(Finding(severity, message, remedy, block.grid.title, cell, value, Place(table)))

    def warn(self, block: Block, table: str, message: str, at: tuple[int, int] | None, remedy: str) -> None:
        self.note(block, table, message, at, remedy, Severity.WARNING)

    def read_numbers(self, block: Block, table: str, places: list[tuple[int, int]], field: Field, unit: str) -> None:
        """Turn these cells of the block into numbers where they are, and apply the header's unit."""
        rows = block.rows
        texts = {(row, column): cell for row, column in places if isinstance(cell := rows[row][column], str)}
        own_mark = decimal_mark(texts.values())
        mark = own_mark or block.grid.decimal_mark or self.mark.strip("?")
        units = set(map(unit_in, texts.values())) - {"", "%"}
        # The first example of each kind of assumption.
        examples: dict[str, tuple[int, int]] = {}
        for (row, column), text in texts.items():
            cell = rows[row][column] = as_number(text, field, mark)
            if len(units) > 1 and unit_in(text) in units:
                reason = f"This column mixes units: {', '.join(sorted(units))}."
                rows[row][column] = Unreadable(text, reason, "Convert them to one unit.")
            elif cell is None:
                examples.setdefault("blank" if text.casefold() in NOT_GIVEN else "text", (row, column))
            elif type(cell) is float and not own_mark and _is_doubtful(text, field, block):
                examples.setdefault("mark", (row, column))
            elif type(cell) is float and not text.lstrip("-").replace(".", "", 1).isdigit():
                examples.setdefault("text", (row, column))
        for kind, (row, column) in examples.items():
            cell, rows[row][column] = rows[row][column], texts[row, column]
            meaning = cell_text(cell) or f"blank, which means {field.when_blank or 'the base value'}"
            if kind == "text":
                self.note(block, table, f"This text was read as {meaning}, others likewise.", (row, column))
            else:
                reason = ", by the decimal mark used elsewhere" * (kind == "mark")
                self.warn(
                    block, table, f"This was read as {meaning}{reason}.", (row, column), "Type the number if not."
                )
            rows[row][column] = cell
        self._scale(block, table, [place for place in places if "%" not in texts.get(place, "")], field, unit)

    def _scale(self, block: Block, table: str, places: list[tuple[int, int]], field: Field, unit: str) -> None:
        says_percent = "%" in unit or "percent" in unit.lower()
        if not unit and field.name != "Probability":
            return
        numbers = {(row, column): cell for row, column in places if type(cell := block.rows[row][column]) is float}
        if not numbers:
            return
        first, scale, how = next(iter(numbers)), factor_for(unit, field), ""
        if says_percent and not takes_percentages(field):
            message = f"{field.name} is an amount, but its header says %."
            self.note(block, table, message, first, "Give amounts, and remove the %.", Severity.ERROR)
        elif (says_percent or field.name == "Probability") and 1 < max(numbers.values()) <= 100 * max(1, field.highest):
            scale, how = 0.01, "taken as percentages"
        elif scale is None:
            message = f"“{unit}” is not understood as a unit of {field.name}, so its figures were taken as they are."
            self.warn(block, table, message, first, f"Convert them if need be. {field.help}")
        elif scale != 1:
            how = f"multiplied by {scale:,.10g}, as “{unit}” says"
        if how and scale:
            self.note(block, table, f"The figures for {field.name} were {how}.", first)
            for (row, column), number in numbers.items():
                block.rows[row][column] = float(f"{number * scale:.15g}")
        elif scale == 1 and unit:
            self.units.setdefault(unit.casefold(), f"{block.grid.title}, {field.name}")


def _is_doubtful(text: str, field: Field, block: Block) -> bool:
    """Between commas, 1.234 is an ordinary decimal, but few people write a hundred as 100.000."""
    is_ordinary = block.grid.decimal_mark == "." and "," not in text and not text.endswith("00")
    return not is_ordinary and len(text) > 4 and is_ambiguous(text, field)
