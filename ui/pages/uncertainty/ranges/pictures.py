"""Pictures of the set: a band through time, and its shadow on two values."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QGraphicsPathItem

from planner.desktop.checking import SERIES
from planner.desktop.solving import PlanName
from planner.desktop.uncertainty import Conditions, Paths, SetDraft, projection, why_outside
from planner.study.arrays import Flags, Floats, Ints
from planner.study.wording import number
from ui import theme
from ui.charts.chart import Chart, nearest
from ui.charts.dragging import REACH_PIXELS, DraggableChart
from ui.drawing.symbols import Key, line_pen

_MOST_POINTS = 2_000
_MOST_LINES, _MOST_EXPLAINED = 40, 300


@dataclass(frozen=True)
class Evidence:
    """Futures to hold the set against."""

    noun: str
    paths: Paths
    inside: Flags


def _add_area(chart: Chart, corners: Floats) -> None:
    area = QGraphicsPathItem(pg.arrayToQPath(*np.vstack([corners, corners[:1]]).T))
    area.setPen(line_pen(theme.colours().accent, width=1.5))
    area.setBrush(theme.faded(theme.colours().accent, 0.16))
    chart.plot.addItem(area)


def _within(corners: Floats, points: Floats) -> Flags:
    """The corners run anticlockwise."""
    edges, offsets = np.roll(corners, -1, axis=0) - corners, points[:, None] - corners
    is_left = edges[:, 0] * offsets[..., 1] - edges[:, 1] * offsets[..., 0] >= -1e-9 * np.ptp(corners) ** 2
    return np.asarray(
        is_left.all(axis=1) & ((points >= corners.min(axis=0)) & (points <= corners.max(axis=0))).all(axis=1)
    )


class BandChart(DraggableChart):
    """Its handles are each period's high end, and then each period's low end."""

    def show_band(self, draft: SetDraft, indices: Ints, scenarios: Paths | None) -> None:
        colours, space = theme.colours(), draft.space
        keys = [Key("Range: drag its ends", colours.accent, "o"), Key("Base", colours.text, "-")]
        self.begin(
            space.value(indices[0]).heading,
            keys + [Key("Scenarios", colours.strong_border, "-")] * (scenarios is not None),
        )
        periods, base = np.arange(len(indices), dtype=float), space.base[indices]
        low, high = np.array([(span.low, span.high) for span in map(draft.span, indices.tolist())]).T
        heights = [low, high]
        for line in scenarios.at(indices)[:: max(1, len(scenarios) // _MOST_LINES)] if scenarios else ():
            self.plot.addItem(pg.PlotCurveItem(periods, line, pen=pg.mkPen(colours.strong_border)))
            heights.append(line)
        self.handles = np.column_stack([np.tile(periods, 2), np.concatenate([high, low])])
        _add_area(self, np.vstack([self.handles[: len(periods)], self.handles[len(periods) :][::-1]]))
        self.plot.addItem(pg.PlotCurveItem(periods, base, pen=line_pen(colours.text, width=1.2, dash=[4, 4])))
        self.add_points(self.handles, Key("", colours.accent, "o", is_hollow=True), 9)
        if not self.is_dragging:
            top = min(space.value(indices[0]).quantity.field.highest, max(1.5 * base.max(), 1.1 * np.max(heights)) or 1)
            self.categorise(self.across, space.periods.labels)
            self.measure(self.up, [0, top], number)

        def readout(x: float, y: float) -> str:
            at = nearest(x, len(indices))
            return f"{space.label(indices[at])}\n{number(low[at])} to {number(high[at])}, base {number(base[at])}"

        self.readout = readout


class ProjectionChart(Chart):
    corners: Floats
    # Why a future that is drawn inside the shadow is outside the set, if one is.
    explanation = ""

    def show_set(
        self,
        draft: SetDraft,
        pair: Ints,
        conditions: Conditions,
        evidence: list[Evidence],
        worst: Mapping[PlanName, Floats],
    ) -> None:
        colours, space = theme.colours(), draft.space
        corners, can_fail = projection(draft, int(pair[0]), int(pair[1]), conditions), conditions.can_fail
        self.explanation = ""
        marks: list[tuple[Key, Floats, list[str], float]] = []
        for each, symbol, colour in zip(evidence, "od", (colours.text, SERIES[1]), strict=False):
            chosen = np.arange(0, len(each.paths), 1 + len(each.paths) // _MOST_POINTS)
            points, size = each.paths.at(pair), 8 if len(chosen) <= 100 else 5
            reason = why_outside(draft, each.paths, conditions)
            is_hidden = ~each.inside & _within(corners, points)
            if is_hidden.any():
                first = int(np.argmax(is_hidden))
                others = " Point at other hollow marks for their reasons." * bool(
                    is_hidden.sum() > 1 and len(chosen) <= _MOST_EXPLAINED
                )
                self.explanation = self.explanation or (
                    f"{each.paths.names[first]} fits these two values, but is outside: {reason(first)}.{others}"
                )
            for is_inside, text in ((True, "in the set"), (False, "outside")):
                which = chosen[each.inside[chosen] == is_inside]
                if len(which):
                    key = Key(f"{each.noun} {text}", colour, symbol, is_hollow=not is_inside)
                    says_why = not is_inside and len(chosen) <= _MOST_EXPLAINED
                    names = [f"{each.paths.names[at]}, {text}{f': {reason(at)}' if says_why else ''}" for at in which]
                    marks.append((key, points[which], names, size))
        for (plan, point), size in zip(worst.items(), np.linspace(26, 14, len(worst)).tolist(), strict=True):
            marks.append(
                (
                    Key(f"Worst for {plan}", plan.colour, "star"),
                    point[None, :],
                    [f"Worst case of the {plan} plan"],
                    size,
                )
            )
        self.begin("", [Key("The set", theme.faded(colours.accent, 0.35)), *(mark[0] for mark in marks)])
        self.title.hide()
        self.setAccessibleName(f"The set, seen from {space.label(pair[0])} and {space.label(pair[1])}")
        self.corners = corners
        _add_area(self, corners)
        if len(corners) == 1:
            self.add_points(corners, Key("", colours.accent, "o"), 8)
        # The same frame for every plan, so that their sets can be compared.
        widest = projection(draft, int(pair[0]), int(pair[1]), replace(conditions, plan=None))
        extent = [widest, space.base[pair][None, :], *(mark[1] for mark in marks)]
        for axis in np.flatnonzero(np.isin(pair, can_fail) & bool(draft.outages)):
            # An outage takes one value to zero, whatever the other does.
            edge = np.array([corners.min(axis=0), corners.max(axis=0)]) * (np.arange(2) != axis)
            self.plot.plot(
                *edge.T, pen=line_pen(colours.accent, width=3), symbol="s", symbolSize=6, symbolBrush=colours.accent
            )
            extent.append(edge)
        if np.isin(pair, can_fail).all() and (draft.outages or 0) >= np.isin(can_fail, pair).any(axis=1).sum():
            self.add_points([0, 0], Key("", colours.accent), 8)
        for key, points, _, diameter in marks:
            self.add_points(points, key, diameter)
        everything = np.vstack(extent)
        everything = everything[np.isfinite(everything).all(axis=1)]
        self.measure(self.across, everything[:, 0], number)
        self.measure(self.up, everything[:, 1], number)

        def readout(x: float, y: float) -> str:
            lines = []
            for _, points, names, _ in marks:
                distances = np.hypot(*((points - (x, y)) / self.view.viewPixelSize()).T)
                lines += [names[at] for at in np.argsort(distances)[:2] if distances[at] <= REACH_PIXELS]
            return "\n".join(
                [*lines, *(f"{space.label(index)}: {number(level)}" for index, level in zip(pair, (x, y), strict=True))]
            )

        self.readout = readout
