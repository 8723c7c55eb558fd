"""Scenarios in long form, or across the columns, turned into one row per scenario and period."""

from collections.abc import Iterator
from dataclasses import replace

from planner.files.reading.blocks import Block
from planner.files.reading.context import Context
from planner.files.reading.headings import QuantityHeadings
from planner.files.reading.vocabulary import COMMENT, TOTAL, match_fields, without_unit
from planner.study.addresses import address
from planner.study.findings import Severity
from planner.study.schema import Field, Kind, fold
from planner.study.tables import Cell, Origin, Table, cell_text
from planner.uncertainty.sheets import RANGES, SCENARIOS

_VALUE = Field("Value", Kind.NUMBER, "")
_KEYS = (*SCENARIOS.fields, *RANGES.fields[:2], _VALUE)
_PROBABILITY = SCENARIOS.fields[1]
_ROWS_TO_SEARCH = 30


def read_other_form(whole: Block, context: Context) -> Table | None:
    """Nothing unless the header has a column that names quantities or items, which the tidy form never does."""
    for row in range(min(_ROWS_TO_SEARCH, len(whole.rows))):
        keys = {field.name for field, _ in match_fields(whole.texts(row)[:10], _KEYS).values()}
        if keys & {"Quantity", "Item"} and sum(cell is not None for cell in whole.rows[row]) > 1:
            block = whole.below(row)
            return _Reshaping(replace(block, rows=[list(each) for each in block.rows]), context).table()
    return None


class _Reshaping:
    def __init__(self, block: Block, context: Context) -> None:
        self._block, self._context, self._quantities = block, context, QuantityHeadings(context)
        self._texts = block.texts(0)
        self._keys = {field.name: at for at, (field, _) in match_fields(self._texts, _KEYS).items()}

    def table(self) -> Table:
        block, context = self._block, self._context
        form = "in long form" if "Scenario" in self._keys else "across the columns"
        context.note(block, SCENARIOS.name, f"The scenarios are {form}, and were rearranged into a row each.")
        if "Quantity" not in self._keys and ("Scenario" not in self._keys or "Value" in self._keys):
            context.note(block, SCENARIOS.name, "No quantity is named, so the figures were taken to be Demand.")
        places: dict[tuple[str, str], dict[str, tuple[int, int]]] = {}
        by_heading: dict[str, list[tuple[int, int]]] = {_PROBABILITY.name: []}
        for scenario, period, heading, place in self._entries():
            by_heading.setdefault(heading, []).append(place)
            earlier = places.setdefault((scenario, period), {}).setdefault(heading, place)
            if earlier != place and (heading != _PROBABILITY.name or self._cell(earlier) != self._cell(place)):
                context.note(
                    block,
                    SCENARIOS.name,
                    f"{scenario} already has a value for {heading}.",
                    place,
                    "Delete one.",
                    Severity.ERROR,
                )
        headings = []
        for heading, column_cells in by_heading.items():
            found = self._quantities.read(heading)
            field = (
                _PROBABILITY
                if heading == _PROBABILITY.name
                else replace(found.field, required=False, default=None)
                if found
                else _VALUE
            )
            unit = found.unit if found else without_unit(self._texts[column_cells[0][1]])[1] if column_cells else ""
            context.read_numbers(block, SCENARIOS.name, column_cells, field, unit)
            headings.append(found.text if found else heading)

        rows, addresses = [], {}
        for at, ((scenario, period), cells) in enumerate(places.items()):
            probability, *values = (self._cell(cells[heading]) if heading in cells else None for heading in by_heading)
            rows.append((scenario or None, period or None, probability, *values))
            first = next(iter(cells.values()))
            for column, place in enumerate([first, first, *(cells.get(heading, first) for heading in by_heading)]):
                addresses[at, column] = address(block.row_numbers[place[0]], block.column_numbers[place[1]])
        lines = tuple(block.row_numbers[next(iter(cells.values()))[0]] for cells in places.values())
        origin = Origin(
            block.grid.title,
            block.row_numbers[0],
            lines,
            (block.column_numbers[0],) * (len(headings) + 2),
            addresses=addresses,
        )
        return Table(SCENARIOS.name, ("Scenario", "Period", *headings), tuple(rows), origin)

    def _cell(self, place: tuple[int, int]) -> Cell:
        return self._block.rows[place[0]][place[1]]

    def _entries(self) -> Iterator[tuple[str, str, str, tuple[int, int]]]:
        """Each figure's scenario, period and heading, and where it stands."""
        keys, texts = self._keys, self._texts
        others = []
        for at, text in enumerate(texts):
            is_figures = at not in keys.values() or at == keys.get("Value")
            if is_figures and (not text or COMMENT.fullmatch(text) or TOTAL.fullmatch(text)):
                self._context.note(self._block, SCENARIOS.name, "This column was left out.", (0, at))
            elif is_figures:
                others.append(at)
        items = {name for _, noun in self._context.family.uncertain if noun for name in self._context.names(noun)}
        above = {"Scenario": "", "Quantity": ""}
        for row, cells in enumerate(self._block.rows[1:], start=1):
            given = {name: cell_text(cells[at]) for name, at in keys.items()}
            item, period = given.get("Item", ""), given.get("Period", "")
            # A name is often written once, or merged, over its rows.
            above = {name: given.get(name) or earlier for name, earlier in above.items()}
            label = given.get("Quantity") or item
            if TOTAL.fullmatch(label) and fold(label) not in items:
                self._context.note(self._block, SCENARIOS.name, "This total was left out.", (row, keys.get("Item", 0)))
                continue
            is_probability = fold(label) not in items and bool(match_fields([label], [_PROBABILITY]))
            if given.get("Probability"):
                yield above["Scenario"], period, _PROBABILITY.name, (row, keys["Probability"])
            for at in (at for at in others if cells[at] is not None):
                is_named_above = "Scenario" in keys and at != keys.get("Value")
                quantity = texts[at] if is_named_above else above["Quantity"] or "Demand"
                heading = _PROBABILITY.name if is_probability else f"{quantity}: {item}" if item else quantity
                yield above["Scenario"] if "Scenario" in keys else texts[at], period, heading, (row, at)
