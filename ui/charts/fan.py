"""A quantity through time along every branch of a tree."""

from weakref import WeakKeyDictionary

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QColor

from planner.desktop.uncertainty import Cells, Series, TreeDraft
from planner.study.arrays import Floats
from planner.study.wording import number, percent
from ui import theme
from ui.charts.dragging import REACH_PIXELS, DraggableChart
from ui.drawing.symbols import Key, line_pen

# More lines than this are a solid block.
_MOST_POINTS = 6_000
_MOST_PATHS = 300
_SMOOTH_LINES = 60


class Levels:
    """A series' value in each period of each node, remembered for as long as the node's cells last."""

    def __init__(self, series: Series) -> None:
        self.series = series
        self._known: WeakKeyDictionary[Cells, list[float]] = WeakKeyDictionary()

    def of(self, draft: TreeDraft, name: str) -> list[float]:
        cells = draft.nodes[name].cells
        if cells not in self._known:
            self._known[cells] = self.series.combine(draft.values(name, self.series.indices)).tolist()
        return self._known[cells]

    def base(self, draft: TreeDraft) -> Floats:
        return self.series.combine(draft.space.base[self.series.indices])


class _Lines:
    """Each node's stretch of line, from where its parent's ends. One period fans out from the base."""

    def __init__(self, draft: TreeDraft, levels: Levels, names: list[str]) -> None:
        start = [(-1.0, float(levels.base(draft)[0]))] if len(draft.space.periods) == 1 else []
        ends: dict[str | None, list[tuple[float, float]]] = {None: start}
        self.owners: list[str] = []
        points: list[tuple[float, float]] = []
        joins: list[bool] = []
        for name in names:
            node = draft.nodes[name]
            stretch = [*ends[node.parent], *zip(node.periods, levels.of(draft, name), strict=True)]
            ends[name] = stretch[-1:]
            if node.periods:
                points += stretch
                self.owners += [name] * len(stretch)
                joins += [True] * (len(stretch) - 1) + [False]
        self.points: Floats = np.array(points, dtype=float).reshape(-1, 2)
        self.joins = np.array(joins, dtype=bool)

    def item(self, colour: QColor | str, width: float) -> object:
        is_smooth = (~self.joins).sum() <= _SMOOTH_LINES
        pen = line_pen(colour, width=width if is_smooth else 1)
        return pg.PlotCurveItem(*self.points.T, connect=self.joins, pen=pen, antialias=bool(is_smooth))

    def nearest(self, x: float, y: float, pixel: tuple[float, float]) -> str | None:
        if not self.owners:
            return None
        starts = (self.points - (x, y)) / pixel
        along = (np.roll(starts, -1, axis=0) - starts) * self.joins[:, None]
        shares = np.clip(-(starts * along).sum(axis=1) / np.maximum((along**2).sum(axis=1), 1e-9), 0, 1)
        distances = np.hypot(*(starts + shares[:, None] * along).T)
        return self.owners[int(np.argmin(distances))] if distances.min() <= REACH_PIXELS else None


class FanChart(DraggableChart):
    def __init__(self) -> None:
        super().__init__()
        self._lines: _Lines | None = None
        self._names: list[str] = []
        self._is_thinned = False

    def show_tree(
        self,
        draft: TreeDraft,
        levels: Levels,
        selected: str | None,
        before: TreeDraft | None = None,
        *,
        are_examples: bool = False,
    ) -> None:
        """With a selection, its path stands out and its values can be dragged. `before` is drawn faintly behind."""
        colours, periods = theme.colours(), draft.space.periods.labels
        # Among many lines, those beside the one that is dragged can wait for the drop.
        if not (self.is_dragging and self._lines and len(self._names) > _SMOOTH_LINES):
            self._names, self._is_thinned = _drawn(draft)
            self._lines = _Lines(draft, levels, self._names)
        names, is_thinned, lines = self._names, self._is_thinned, self._lines
        keys = [
            Key(
                "Example futures" if are_examples else "Some of the scenarios" if is_thinned else "Scenarios",
                colours.muted if selected else colours.accent,
                "-",
            )
        ]
        keys += [Key("Base", colours.text, "-")] + [Key("Before", colours.strong_border, "-")] * (before is not None)
        is_draggable = selected is not None and bool(draft.nodes[selected].periods)
        self.begin(levels.series.title, keys + [Key("Drag to change", colours.accent, "o")] * is_draggable)
        base, first = levels.base(draft), -int(len(periods) == 1)
        heights = [lines.points[:, 1], base]
        if before is not None:
            earlier = _Lines(before, Levels(levels.series), _drawn(before)[0])
            self.plot.addItem(earlier.item(theme.faded(colours.strong_border, 0.45), 1))
            heights.append(earlier.points[:, 1])
        opacity = 0.85 if len(names) <= 20 else 0.55 if len(names) <= 100 else 0.3
        self.plot.addItem(lines.item(theme.faded(keys[0].colour, opacity), 1.4))
        if not first and len(names) <= _SMOOTH_LINES and (lines.points[:, 0] == 0).any():
            self.add_points(lines.points[lines.points[:, 0] == 0], Key("", keys[0].colour, "o"), 5)
        dashes = line_pen(colours.text, width=1.2, dash=[4, 4])
        self.plot.addItem(
            pg.PlotCurveItem(np.arange(first, len(periods)), np.resize(base, len(periods) - first), pen=dashes)
        )

        self.handles = np.zeros((0, 2))
        if selected is not None and is_draggable:
            path = _Lines(draft, levels, [node.name for node in draft.path(selected)])
            self.plot.addItem(path.item(colours.accent, 2.6))
            self.handles = np.column_stack([draft.nodes[selected].periods, levels.of(draft, selected)])
            self.add_points(self.handles, Key("", colours.accent, "o"), 12 if len(periods) <= 30 else 8)
            heights.append(path.points[:, 1])
        if not self.is_dragging:
            self._frame(periods, np.concatenate(heights), levels.series, has_headroom=selected is not None)

        def readout(x: float, y: float) -> str:
            if (name := self.node_at(x, y)) is None:
                return ""
            held = draft.nodes[name].periods
            at = int(np.argmin(np.abs(np.array(held) - x)))
            when = f" in period {periods[held[at]]}" if len(periods) > 1 else ""
            return f"{name} ({percent(draft.chances[name])})\n{number(levels.of(draft, name)[at])}{when}"

        self.readout = readout

    def node_at(self, x: float, y: float) -> str | None:
        return self._lines.nearest(x, y, self.view.viewPixelSize()) if self._lines else None

    def _frame(self, periods: tuple[str, ...], heights: Floats, series: Series, *, has_headroom: bool) -> None:
        if len(periods) == 1:
            self.across.show_names(["Today", "Outcome"], first=-1)
            self.view.setXRange(-1.1, 0.15, padding=0)
        else:
            self.categorise(self.across, periods)
        low, high, field = float(heights.min()), float(heights.max()), series.quantity.field
        # Room to drag into, which a flat line needs most.
        room = has_headroom * (max(0.15 * (high - low), 0.08 * abs(high)) if high > low else 0.6 * (abs(high) or 1))
        self.measure(self.up, [max(low - room, field.lowest), min(high + room, field.highest)], number)


def _drawn(draft: TreeDraft) -> tuple[list[str], bool]:
    """The nodes to draw, parents first, and whether that is only an even choice of the paths."""
    leaves = draft.leaves(draft.root.name)
    most = min(_MOST_PATHS, _MOST_POINTS // len(draft.space.periods))
    if len(leaves) <= most:
        return list(draft.depths), False
    chosen = (leaves[at] for at in np.linspace(0, len(leaves) - 1, most).astype(int))
    return list({node.name: None for leaf in chosen for node in draft.path(leaf)}), True
