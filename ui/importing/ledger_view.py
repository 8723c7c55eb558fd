"""Each figure that the model uses, beside its cells, and each that it does not."""

from collections.abc import Sequence

from PySide6.QtWidgets import QTableView

from planner.desktop.files import Entry, Reading
from ui import theme
from ui.widgets.tables import Grid, Heading, Shown

_HEADINGS = [Heading(text) for text in ("Read as", "From", "Beginning with", "How sure")]


class LedgerView(Grid):
    def __init__(self) -> None:
        super().__init__("How it was read")
        self.entries: list[Entry] = []
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setShowGrid(False)

    @property
    def chosen(self) -> list[Entry]:
        return [self.entries[row] for row in self.selected_rows() if row < len(self.entries)]

    def show_reading(self, reading: Reading, places: dict[object, str]) -> None:
        """Guesses come first, and what is not used last."""
        entries = sorted(reading.used, key=lambda each: not each.doubt) + reading.unused
        self.entries, colours = entries, theme.colours()
        icons = {True: theme.icon("warning", colours.warning), False: None}

        def cell(row: int, column: int) -> Shown:
            entry = entries[row]
            texts = _texts(entry, places[entry.grid])
            is_guess = bool(entry.doubt and entry.field)
            return Shown(
                texts[column], tip=texts[column], icon=icons[is_guess and column == 3], is_quiet=not entry.field
            )

        self.clearSelection()
        self.show_cells(_HEADINGS, range(len(entries)), cell, widths=[185, 215, 140, 200])
        self.stretch_column(3)


def _texts(entry: Entry, place: str) -> Sequence[str]:
    area = entry.area
    cells = str(area).partition(":")[0] if (area.top, area.left) == (area.bottom, area.right) else str(area)
    name = (
        "Not used"
        if not entry.field
        else entry.table
        if entry.field == entry.table
        else f"{entry.table}: {entry.field}"
    )
    if entry.field:
        sureness = f"A guess, since {entry.doubt}" if entry.doubt else "Certain"
    else:
        sureness = entry.doubt.capitalize() or "Left out, as agreed"
    return name, f"{place} {cells}" + f"  {entry.heading}" * bool(entry.heading), ",  ".join(entry.examples), sureness
