"""In place of the tree, where the futures are revealed period by period: a lattice with one stage for each period."""

import math
from itertools import pairwise

import numpy as np
from PySide6.QtWidgets import QMenu, QWidget

from planner.desktop.uncertainty import LatticeStage, Series, stages_of
from planner.study.wording import counted, number, percent
from planner.uncertainty.sheets.schema import REVEALED
from ui import theme
from ui.charts.chart import Chart, nearest
from ui.drawing.symbols import Key, line_pen
from ui.pages.uncertainty.entry import list_series
from ui.pages.uncertainty.tree.state import TreeState
from ui.widgets.basics import STRETCH, button, card, choice, column, label, menu_button, row
from ui.workspace.document import Document

_SHADES = 6


class LatticeChart(Chart):
    def show_stages(self, series: Series, periods: tuple[str, ...], stages: list[LatticeStage]) -> None:
        if not stages:
            self.say(series.title, "Too many events carry over from one period to the next to draw them.")
            return
        colour = theme.colours().accent
        dot = Key("A level: the larger, the likelier", colour, "o")
        self.begin(series.title, [dot])
        self._add_moves(stages, colour)
        points = [(at, level) for at, stage in enumerate(stages) for level in stage.levels.tolist()]
        self.add_points(points, dot, 5 + 15 * np.sqrt(np.concatenate([each.chances for each in stages])))
        self.categorise(self.across, periods)
        self.measure(self.up, [level for _, level in points], number)

        def readout(x: float, y: float) -> str:
            stage = stages[period := nearest(x, len(stages))]
            at, about = int(np.abs(stage.levels - y).argmin()), "about " * stage.is_grouped
            lines = [
                f"{periods[period]}: {about}{number(stage.levels[at])}, with a chance of {percent(stage.chances[at])}"
            ]
            for after in stages[period + 1 : period + 2]:
                moves = zip(after.levels[::-1], after.moves[at, ::-1] / stage.chances[at], strict=True)
                lines += [f"then {number(level)}: {percent(chance)}" for level, chance in moves if chance]
            return "\n".join(lines)

        self.readout = readout

    def _add_moves(self, stages: list[LatticeStage], colour: str) -> None:
        """A few items hold all the lines, one for each weight."""
        shades: dict[int, list[tuple[float, float]]] = {}
        for period, (before, stage) in enumerate(pairwise(stages)):
            for old, new in np.argwhere(stage.moves > 0).tolist():
                shade = min(_SHADES, math.ceil(_SHADES * stage.moves[old, new] / before.chances[old]))
                shades.setdefault(shade, []).extend([(period, before.levels[old]), (period + 1, stage.levels[new])])
        for shade, ends in shades.items():
            pen = line_pen(theme.faded(colour, 0.08 + 0.6 * shade / _SHADES), width=0.4 + 0.5 * shade)
            self.plot.plot(*np.array(ends).T, connect="pairs", pen=pen)


class LatticeView(QWidget):
    def __init__(self, document: Document, state: TreeState, generate: QMenu) -> None:
        super().__init__()
        self._document, self._state = document, state
        self.chart, self.series, self._size = LatticeChart(), choice("Quantity to show", 22), label(role="small")
        self.at_once = button("Reveal all at once", lambda: reveal(document, gradually=False))
        self.at_once.setToolTip("Operations would then see every period’s figures from the start.")
        self.series.activated.connect(lambda position: state.show_series(state.series[position]))
        text = "Revealed period by period: no decision sees ahead. The figures are on the Data page."
        header = row(menu_button("Generate", generate), self.at_once, label(text, "muted"), STRETCH)
        footer = row(label("Show", "muted"), self.series, STRETCH, self._size, spacing=6)
        picture = column(self.chart, footer)
        picture.setStretch(0, 1)
        self.setLayout(column(header, card(picture), spacing=6))

    def refresh(self) -> None:
        assert self._document.sources is not None
        futures, series = self._document.sources.futures, self._state.levels.series
        assert futures.law is not None
        list_series(self.series, self._state.series, series)
        self.chart.show_stages(series, futures.space.periods.labels, stages_of(futures, series))
        size = len(futures.tree) if futures.tree else futures.law.count
        self._size.setText(f"Up to {counted(size)} futures" if size < 1e12 else "Too many futures to count")


def reveal(document: Document, *, gradually: bool) -> None:
    assert document.study is not None
    value = REVEALED.choices[1] if gradually else None
    document.edit(document.study.with_setting(REVEALED.name, value), f"Reveal {REVEALED.choices[gradually]}")
