"""The selected node's values of one quantity, to type over singly or by group."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtGui import QUndoStack

from planner.desktop.checking import family_of
from planner.desktop.uncertainty import EditError, Series, TreeDraft, clipped, set_values, tidied
from planner.study.arrays import Floats, Ints
from planner.study.records import Records
from planner.study.tables import Study
from planner.study.wording import localised, number, percent
from ui import theme
from ui.pages.uncertainty.entry import HINT, is_amount, plain, typed_values
from ui.pages.uncertainty.tree.state import TreeState
from ui.widgets.tables import Grid, Heading, Shown

_VALUE, _CHANGE = 2, 3


@dataclass(frozen=True)
class _Row:
    label: str
    # Positions among the series' items, and among the node's periods.
    items: Ints
    periods: Ints

    @property
    def is_group(self) -> bool:
        return len(self.items) * len(self.periods) > 1


class ValueGrid(Grid):
    def __init__(self, state: TreeState, history: QUndoStack) -> None:
        super().__init__("Values of the selected node", history)
        self._state = state
        self._rows: list[_Row] = []
        self.setShowGrid(False)
        self.edited.connect(self.type_into)

    def refresh(self, study: Study) -> None:
        draft, name, series = self._state.draft, self._state.selected, self._series
        periods = draft.nodes[name].periods
        self._rows = rows = _rows(series, periods, draft, _groups(study, series))
        base, values = draft.space.base[series.indices[:, periods]], draft.values(name, series.indices)
        fill = theme.colours().warning_fill

        def cell(position: int, column: int) -> Shown:
            row = rows[position]
            if column == 0:
                return Shown(row.label, is_strong=row.is_group)
            was, now = (_level(series, each, row) for each in (base, values))
            is_changed = bool((values != base)[np.ix_(row.items, row.periods)].any())
            change = (now / was - 1) if was else 0.0
            if column == _CHANGE:
                text = f"{'+' if change > 0 else '−'}{percent(abs(change))}" if abs(change) >= 0.0001 else ""
                return Shown(text, editable=localised(f"{100 * change:+.4g}%") if text else "", tip=HINT)
            if column == _VALUE:
                return Shown(number(now), fill * is_changed, HINT, editable=plain(now))
            return Shown(number(was), is_quiet=True)

        headings = [Heading(series.quantity.name), *(Heading(text, True) for text in ("Base", "Value", "Change"))]
        self.show_cells(headings, range(len(rows)), cell, widths=[100, 68, 68, 64])
        self.stretch_column(0)

    def focus_value(self) -> None:
        if not self.currentIndex().isValid() or self.currentIndex().column() < _VALUE:
            self.setCurrentIndex(self.grid_model.index(max(0, self.currentIndex().row()), _VALUE))

    def type_into(self, positions: list[int], column: int, text: str) -> None:
        name, series = self._state.selected, self._series

        def change(draft: TreeDraft) -> TreeDraft:
            held = series.indices[:, draft.nodes[name].periods]
            values, base = draft.values(name, series.indices), draft.space.base[held]
            for row in (self._rows[position] for position in positions):
                level, whole = _level(series, values, row), np.ix_(row.items, row.periods)
                if (
                    len(row.periods) > 1
                    and level > 0
                    and column == _VALUE
                    and is_amount(text)
                    and series.quantity.field.highest > 1
                ):
                    # The row shows an average over time, so the profile is scaled to it, not flattened.
                    values[whole] = tidied(values[whole] * typed_values(text, np.ones(1))[0] / level, 12)
                    continue
                for period in row.periods:
                    where = row.items, period
                    values[where] = typed_values(
                        text, base[where], is_change=column == _CHANGE, is_total=not series.is_averaged
                    )
            if (clipped(draft.space, held, values) != values).any():
                field = series.quantity.field
                limits = (
                    f"between {number(field.lowest)} and {number(field.highest)}" if field.highest <= 1 else "0 or more"
                )
                raise EditError(f"{field.name} must be {limits}. {HINT}")
            touched = values != draft.values(name, series.indices)
            return set_values(draft, name, held[touched], values[touched])

        self._state.edit(f"Change {series.quantity.name.lower()}", change)

    def nudge(self, step: float) -> None:
        """Move the selected rows, or else all of them, by a share of the base."""
        name, series = self._state.selected, self._series

        def change(draft: TreeDraft) -> TreeDraft:
            held = series.indices[:, draft.nodes[name].periods]
            chosen = np.zeros(held.shape, dtype=bool)
            for position in self.selected_rows() or [0]:
                chosen[np.ix_(self._rows[position].items, self._rows[position].periods)] = True
            values = clipped(
                draft.space, held, tidied(draft.values(name, series.indices) + step * draft.space.base[held], 12)
            )
            return set_values(draft, name, held[chosen], values[chosen])

        self._state.edit(f"Change {series.quantity.name.lower()}", change)

    @property
    def _series(self) -> Series:
        """All the items of the quantity on show, even where the chart shows one."""
        quantity = self._state.levels.series.quantity
        return next(each for each in self._state.series if each.quantity.name == quantity.name)


def _level(series: Series, values: Floats, row: _Row) -> float:
    """Over several periods, the average."""
    return float(series.combine(values[np.ix_(row.items, row.periods)]).mean())


def _rows(series: Series, periods: list[int], draft: TreeDraft, groups: dict[str, Ints]) -> list[_Row]:
    items, times = np.arange(len(series.indices)), np.arange(len(periods))
    names = [draft.space.value(first).item_name or series.quantity.name for first in series.indices[:, 0]]
    kind = series.quantity.items
    rows = (
        [_Row(f"All {kind.noun}s", items, times)] if kind and len(items) > 1 and not series.quantity.has_whole else []
    )
    rows += [_Row(group, members, times) for group, members in groups.items()]
    for item, name in enumerate(names if periods else ()):
        rows.append(_Row(name if kind or len(periods) == 1 else "All periods", items[[item]], times))
        if len(periods) > 1:
            rows += [
                _Row(f"    {draft.space.periods[period]}", items[[item]], times[[at]])
                for at, period in enumerate(periods)
            ]
    return rows if periods else []


def _groups(study: Study, series: Series) -> dict[str, Ints]:
    """The zones of sites or the companies of suppliers, with their positions among the series' items."""
    kind = series.quantity.items
    sheet = next((each for each in family_of(study).own_sheets if kind and each.name == kind.sheet), None)
    field = sheet and (sheet.field("Zone") or sheet.field("Group"))
    if not sheet or not field:
        return {}
    has_base = np.isfinite(series.quantity.base).all(axis=1)
    labels = np.array(Records(study, sheet, []).texts(field.name))[has_base]
    return {f"{field.name}: {name}": np.flatnonzero(labels == name) for name in dict.fromkeys(labels.tolist()) if name}
