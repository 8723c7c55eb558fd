"""The many ways to write `Quantity: item` in a header."""

import re
from dataclasses import dataclass, replace

from planner.files.reading.context import Context
from planner.files.reading.units import without_unit
from planner.files.reading.vocabulary import match_fields
from planner.study.schema import Field, fold
from planner.uncertainty.generators.history import FORECAST, without_forecast_mark


@dataclass(frozen=True)
class MatchedHeading:
    text: str
    field: Field
    unit: str
    # The heading spells out a quantity and a known item.
    names_both: bool = False


class QuantityHeadings:
    def __init__(self, context: Context) -> None:
        self._fields = [field for field, _ in context.family.uncertain]
        self._items = {field.name: context.items(noun) if noun else {} for field, noun in context.family.uncertain}
        self._known: dict[str, Field | None] = {}

    def quantity(self, text: str) -> Field | None:
        if text not in self._known:
            self._known[text] = next((field for field, _ in match_fields([text], self._fields).values()), None)
        return self._known[text]

    def read(self, heading: str, *, has_forecasts: bool = False) -> MatchedHeading | None:
        """Brackets may hold an item or a unit, so the heading is tried whole before its unit comes off."""
        bare = without_forecast_mark(heading) if has_forecasts else heading
        readings = [(bare, ""), without_unit(bare)]
        for is_strict in (True, False):
            for text, unit in readings:
                if found := self._read(text, unit, is_strict=is_strict):
                    return replace(found, text=f"{FORECAST} {found.text}") if bare != heading else found
        return None

    def _read(self, text: str, unit: str, *, is_strict: bool) -> MatchedHeading | None:
        """Loosely, an unknown item after a colon passes for the checks to name, and a bare item means its demand."""
        name, colon, item = (part.strip() for part in text.partition(":"))
        if colon and (field := self.quantity(name)):
            is_known = fold(item) in self._items[field.name]
            return (
                MatchedHeading(f"{field.name}: {item}", field, unit or without_unit(name)[1])
                if is_known or not is_strict
                else None
            )
        for gap in re.finditer(r"[\s_\-–(\[/]+", text):
            left, right = text[: gap.start()], text[gap.end() :]
            for name, item in ((left, right), (left, right.rstrip(")]")), (right, left)):
                if (field := self.quantity(name)) and fold(item) in self._items[field.name]:
                    return MatchedHeading(f"{field.name}: {item}", field, unit, names_both=True)
        if without_unit(text)[0] == text and (field := self.quantity(text)):
            return MatchedHeading(field.name, field, unit)
        demand = self._fields[0]
        return (
            MatchedHeading(f"{demand.name}: {text}", demand, unit)
            if not is_strict and fold(text) in self._items[demand.name]
            else None
        )
