"""Scenarios in long form, or across the columns, turned into one row per scenario and period."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from operator import itemgetter

from planner.files.reading.blocks import Block
from planner.files.reading.context import Context
from planner.files.reading.headings import QuantityHeadings
from planner.files.reading.lists import note_position
from planner.files.reading.units import is_unit, without_unit
from planner.files.reading.vocabulary import COMMENT, TOTAL, match_fields
from planner.study.addresses import address
from planner.study.findings import Severity
from planner.study.schema import Field, Kind, fold
from planner.study.tables import Cell, Origin, Table, cell_text
from planner.study.wording import listing
from planner.uncertainty.sheets.schema import RANGES, SCENARIOS

_VALUE = Field("Value", Kind.NUMBER, "")
_KEYS = (*SCENARIOS.fields, *RANGES.fields[:2], _VALUE)
_PROBABILITY = SCENARIOS.fields[1]
_ROWS_TO_SEARCH = 30
_NO_SCENARIO = re.compile(r"no\.?|nr\.?|#|id|index|units?|average|avg|mean|std\.? ?dev\.?|sd|variance", re.IGNORECASE)
_WITH_CHANCE = re.compile(r"(.+?)\s*\((?:p\s*=\s*)?(\d[\d.,]*\s*%|0[.,]\d+)\)")


def read_other_form(whole: Block, context: Context) -> Table | None:
    """Nothing unless the header has a column that names quantities or items, which the tidy form never does."""
    quantities = QuantityHeadings(context)
    items = {name for _, noun in context.family.uncertain if noun for name in context.items(noun)}
    for row in range(min(_ROWS_TO_SEARCH, len(whole.rows) - 1)):
        filled = [at for at, cell in enumerate(whole.rows[row]) if cell is not None]
        keys = {field.name for field, _ in match_fields(whole.texts(row)[:10], _KEYS).values()}
        corner = whole.texts(row)[filled[0]]
        # A quantity may stand in the corner, over the items.
        is_cornered = (
            not keys
            and bool(quantities.quantity(corner))
            and any(fold(cell_text(each[filled[0]])) in items for each in whole.rows[row + 1 : row + 3])
        )
        if len(filled) > 1 and (is_cornered or keys & {"Quantity", "Item"}):
            chances = [
                at
                for at in range(row)
                if match_fields(whole.texts(at), [_PROBABILITY])
                and sum(cell is not None for cell in whole.rows[at]) > 1
            ]
            note_position(
                whole.only(at for at in range(len(whole.rows)) if at not in chances),
                whole.below(row),
                SCENARIOS.name,
                context,
            )
            block = whole.only([row, *chances, *range(row + 1, len(whole.rows))]).below(0)
            block = replace(block, rows=[list(each) for each in block.rows])
            titles = " ".join(text for at in range(row) for text in whole.texts(at))
            named = (field.name for field, _ in context.family.uncertain if field.name.casefold() in titles.casefold())
            if is_cornered:
                block.rows[0][block.texts(0).index(corner)] = "Item"
            return _Reshaping(block, corner if is_cornered else next(named, ""), context).table()
    return None


def _name_and_unit(heading: str) -> tuple[str, str]:
    """Only a unit in brackets comes off a scenario's name, or "Slow year" would lose its year."""
    name, unit = without_unit(heading)
    return (name, unit) if heading.endswith((")", "]")) and is_unit(unit) else (heading, "")


class _Reshaping:
    def __init__(self, block: Block, quantity: str, context: Context) -> None:
        """`quantity` is what the figures are, where a title or the corner says so."""
        self._quantity = quantity
        self._block, self._context, self._quantities = block, context, QuantityHeadings(context)
        self._texts = block.texts(0)
        self._keys = {field.name: at for at, (field, _) in match_fields(self._texts, _KEYS).items()}

    def table(self) -> Table:
        block, context = self._block, self._context
        if (
            not self._quantity
            and "Quantity" not in self._keys
            and ("Scenario" not in self._keys or "Value" in self._keys)
        ):
            message = "No quantity is named, so the figures were taken to be Demand."
            context.warn(block, SCENARIOS.name, message, None, "Add a column Quantity to say what they are.")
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
            for column, cells_there in groupby(sorted(column_cells, key=itemgetter(1)), itemgetter(1)):
                unit = _name_and_unit(self._texts[column])[1]
                unit = found.unit if found and found.unit else unit * (field is not _PROBABILITY)
                # Across the columns, only all the probabilities together show whether they are percentages.
                context.read_numbers(
                    block, SCENARIOS.name, column_cells if field is _PROBABILITY else list(cells_there), field, unit
                )
            headings.append(found.text if found else heading)

        form = "in long form" if "Scenario" in self._keys else "across the columns"
        names = listing(list(dict.fromkeys(scenario for scenario, _ in places)), most=12)
        context.note(block, SCENARIOS.name, f"The scenarios {names} are {form}, and were rearranged into a row each.")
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
            if is_figures and (not text or any(each.fullmatch(text) for each in (COMMENT, TOTAL, _NO_SCENARIO))):
                self._context.warn(
                    self._block, SCENARIOS.name, "This column was left out.", (0, at), "Rename it if it counts."
                )
            elif is_figures:
                others.append(at)
        items = {name for _, noun in self._context.family.uncertain if noun for name in self._context.items(noun)}
        names = {at: _name_and_unit(texts[at])[0] for at in others}
        for at in others if "Scenario" not in keys else ():
            if found := _WITH_CHANCE.fullmatch(texts[at]):
                names[at], self._block.rows[0][at] = found[1], found[2]
                yield names[at], "", _PROBABILITY.name, (0, at)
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
                quantity = texts[at] if is_named_above else above["Quantity"] or self._quantity or "Demand"
                heading = _PROBABILITY.name if is_probability else f"{quantity}: {item}" if item else quantity
                yield above["Scenario"] if "Scenario" in keys else names[at], period, heading, (row, at)
