"""The tree's picture: where each part lies in pixels, and how it is painted."""

import math
from collections import defaultdict
from dataclasses import dataclass, field

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen, QPixmap

from planner.desktop.uncertainty import Fault, TreeDraft
from planner.study.wording import count, counted, number, percent
from ui import theme
from ui.charts.fan import Levels
from ui.pages.uncertainty.tree.layout import Placed

HEADER = 26
CARD_PITCH = 26
_MARGIN = 8
_ROOT_WIDTH = 104
_PILL_WIDTH = 52
_STAGE_WIDTH = 205
_CENTRED = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextSingleLine
_MIDDLE = Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine
# Below and above the base: far from the plans' colours, and safe for colour-blind readers.
BELOW, ABOVE = "#7B61C9", "#D9534F"


@dataclass(frozen=True)
class Backdrop:
    """The dots and thin lines, painted once. A drag or a hover repaints only the few nodes that stand out."""

    pixmap: QPixmap
    prominent: list[Placed]
    on_path: set[str]
    # The distance from the base that gets the full colour.
    full_change: float
    periods_by_stage: dict[int, set[int]]


@dataclass
class Scene:
    draft: TreeDraft
    placed: list[Placed]
    levels: Levels
    faults: dict[str, Fault]
    selected: str
    locked: set[str]
    # The height of a row, which is the zoom.
    pitch: float
    view: QRectF
    offset: QPointF = field(default_factory=QPointF)

    def __post_init__(self) -> None:
        stages = max(1, *(each.depth for each in self.placed))
        self._base: list[float] = self.levels.base(self.draft).tolist()
        fitting = min(360, (self.view.width() - _ROOT_WIDTH - 2 * _MARGIN - 24) / stages)
        self.stage_width = max(fitting, _STAGE_WIDTH * min(1, self.pitch / CARD_PITCH))
        self.card_width = min(230, max(110, self.stage_width - _PILL_WIDTH - 38))
        self.width = _ROOT_WIDTH + 2 * _MARGIN + 24 + stages * self.stage_width
        self.height = HEADER + 2 * _MARGIN + self.placed[0].rows * self.pitch
        self._top = HEADER + _MARGIN + max(0, (self.view.height() - self.height) / 2)

    def is_card(self, each: Placed) -> bool:
        """With too little room, a node is a dot."""
        is_roomy = each.rows * self.pitch >= CARD_PITCH - 4 and self.stage_width >= 190
        return is_roomy or not each.depth or (each.name == self.selected and not each.hidden)

    def box(self, each: Placed) -> QRectF:
        right = _MARGIN + _ROOT_WIDTH + each.depth * self.stage_width - self.offset.x()
        width = min(self.card_width, self.stage_width - 8) if each.depth else _ROOT_WIDTH
        height = min(30, max(22, self.pitch - 5))
        return QRectF(right - width, self.middle(each) - height / 2, width, height)

    def pill(self, each: Placed) -> QRectF:
        box = self.box(each)
        return QRectF(box.left() - _PILL_WIDTH - 5, box.center().y() - 10, _PILL_WIDTH, 20)

    def plus(self, each: Placed) -> QRectF:
        box = self.box(each)
        return QRectF(box.right() + 3, box.center().y() - 9, 18, 18)

    def can_branch(self, name: str) -> bool:
        node = self.draft.nodes[name]
        return node.parent is None or bool(self.draft.children[name]) or len(node.periods) > 1

    def middle(self, each: Placed) -> float:
        return self._top + each.row * self.pitch - self.offset.y()

    def level(self, name: str) -> float:
        """The series' average over the node's periods."""
        levels = self.levels.of(self.draft, name)
        return sum(levels) / len(levels) if levels else math.nan

    def backdrop(self, pixel_ratio: float) -> Backdrop:
        on_path = {node.name for node in self.draft.path(self.selected)}
        changes = [0.0 if each.hidden else self._change(each.name) for each in self.placed]
        full_change = max(0.15 * max(map(abs, self._base)), *map(abs, changes)) or 1.0
        prominent, dots, lines, held = [], [], defaultdict(list), defaultdict(set)
        for each, change in zip(self.placed, changes, strict=True):
            periods = [] if each.hidden else self.draft.nodes[each.name].periods
            held[each.depth].update(periods[:1] + periods[-1:])
            edge = self._edge(each)
            if max(edge.y1(), edge.y2()) < -20 or min(edge.y1(), edge.y2()) > self.view.bottom() + 20:
                continue
            if self.is_card(each) or each.name in on_path:
                prominent.append(each)
            else:
                lines[round(self._edge_width(each))].append(edge)
            if not self.is_card(each):
                dots.append((edge.p2(), change / full_change))

        pixmap = QPixmap((self.view.size() * pixel_ratio).toSize())
        pixmap.setDevicePixelRatio(pixel_ratio)
        pixmap.fill(QColor(theme.colours().surface))
        with QPainter(pixmap) as painter:
            # Plain lines are many times quicker to draw, and where there are many, smoothing does not show.
            painter.setRenderHint(QPainter.RenderHint.Antialiasing, sum(map(len, lines.values())) < 150)
            for width, batch in lines.items():
                painter.setPen(QPen(QColor(theme.colours().strong_border), width))
                painter.drawLines(batch)
            self._paint_dots(painter, dots)
        prominent.sort(key=lambda each: (each.name in on_path, each.name == self.selected))
        return Backdrop(pixmap, prominent, on_path, full_change, held)

    def paint(self, painter: QPainter, backdrop: Backdrop, hovered: str, *, has_focus: bool) -> None:
        painter.drawPixmap(0, 0, backdrop.pixmap)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for each in backdrop.prominent:
            if each.depth:
                self._paint_edge(painter, each, is_selected=each.name in backdrop.on_path and not each.hidden)
        for each in filter(self.is_card, backdrop.prominent):
            if each.hidden:
                self._paint_stub(painter, each, self.box(each))
                continue
            change = max(-1.0, min(1.0, self._change(each.name) / backdrop.full_change))
            self._paint_card(painter, each, self.box(each), change, has_focus=has_focus)
            if each.depth:
                self._paint_pill(painter, each)
            if each.name in (hovered, self.selected) and self.can_branch(each.name):
                self._paint_plus(painter, self.plus(each))
        self._paint_header(painter, backdrop.periods_by_stage)

    def _change(self, name: str) -> float:
        periods = self.draft.nodes[name].periods
        return self.level(name) - sum(self._base[period] for period in periods) / len(periods) if periods else 0.0

    def _edge(self, each: Placed) -> QLineF:
        parent = self.placed[max(each.parent, 0)]
        start = self.box(parent).right() if self.is_card(parent) else self.box(parent).left()
        return QLineF(start, self.middle(parent), self.box(each).left(), self.middle(each))

    def _edge_width(self, each: Placed) -> float:
        return 1.0 if each.hidden else 1 + 9 * math.prod(node.probability for node in self.draft.path(each.name))

    def _paint_edge(self, painter: QPainter, each: Placed, *, is_selected: bool) -> None:
        edge, colours = self._edge(each), theme.colours()
        bend = QPointF(edge.x2() - (_PILL_WIDTH + 5) * self.is_card(each), edge.y2())
        path, middle = QPainterPath(edge.p1()), (edge.x1() + bend.x()) / 2
        path.cubicTo(QPointF(middle, edge.y1()), QPointF(middle, edge.y2()), bend)
        path.lineTo(edge.p2())
        pen = QPen(QColor(colours.accent if is_selected else colours.strong_border), self._edge_width(each))
        pen.setCapStyle(Qt.PenCapStyle.FlatCap)
        painter.strokePath(path, pen)

    def _paint_dots(self, painter: QPainter, dots: list[tuple[QPointF, float]]) -> None:
        size, by_shade = min(9.0, max(1.5, self.pitch - 1)), defaultdict(list)
        for point, change in dots:
            by_shade[round(6 * change)].append(QRectF(point.x(), point.y() - size / 2, 14, size))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.setPen(Qt.PenStyle.NoPen)
        for shade, rectangles in by_shade.items():
            painter.setBrush(_tint(shade / 6, theme.colours().strong_border, 1.0))
            painter.drawRects(rectangles)

    def _paint_card(self, painter: QPainter, each: Placed, box: QRectF, change: float, *, has_focus: bool) -> None:
        colours, is_selected = theme.colours(), each.name == self.selected
        is_faulty = each.name in self.faults
        outline = colours.error if is_faulty else colours.accent if is_selected else colours.strong_border
        painter.setPen(
            QPen(QColor(outline), 2.5 if is_selected and has_focus else 1.8 if is_selected or is_faulty else 1)
        )
        painter.setBrush(_tint(change, colours.surface, 0.42))
        painter.drawRoundedRect(box, 6, 6)
        inner = box.adjusted(8, 0, -8, 0)
        if is_faulty:
            theme.icon("error", colours.error).paint(
                painter, QRectF(inner.right() - 16, box.center().y() - 8, 16, 16).toRect()
            )
        value = "" if is_faulty or math.isnan(level := self.level(each.name)) else number(level)
        room = inner.width() - painter.fontMetrics().horizontalAdvance(value) - (20 if is_faulty else 6 * bool(value))
        painter.setPen(QColor(colours.text))
        painter.drawText(
            inner,
            _MIDDLE,
            painter.fontMetrics().elidedText(self._short_name(each.name), Qt.TextElideMode.ElideMiddle, int(room)),
        )
        painter.drawText(inner, _MIDDLE | Qt.AlignmentFlag.AlignRight, value)

    def _short_name(self, name: str) -> str:
        """Without its parent's name, which the picture already shows."""
        parent = self.draft.nodes[name].parent
        return (
            f"… {name[len(parent) + 1 :].strip()}"
            if parent and name.startswith((f"{parent},", f"{parent} /"))
            else name
        )

    def _paint_stub(self, painter: QPainter, each: Placed, box: QRectF) -> None:
        painter.setPen(QPen(QColor(theme.colours().muted), 1, Qt.PenStyle.DashLine))
        painter.setBrush(QColor(theme.colours().surface))
        painter.drawRoundedRect(box, 6, 6)
        is_all = each.hidden == len(self.draft.children[each.name])
        painter.drawText(
            box,
            _CENTRED,
            f"Show {count(each.hidden, 'branch', 'branches')}" if is_all else f"{counted(each.hidden)} more…",
        )

    def _paint_pill(self, painter: QPainter, each: Placed) -> None:
        colours, pill, share = theme.colours(), self.pill(each), self.draft.nodes[each.name].probability
        painter.setPen(QPen(QColor(colours.accent if each.name == self.selected else colours.strong_border), 1))
        painter.setBrush(QColor(colours.surface))
        painter.drawRoundedRect(pill, 10, 10)
        if each.name in self.locked:
            theme.icon("lock").paint(painter, QRectF(pill.left() + 3, pill.top() + 3, 14, 14).toRect())
            pill = pill.adjusted(12, 0, 0, 0)
        painter.setPen(QColor(colours.text))
        painter.drawText(pill, _CENTRED, percent(share) if not 0 < share < 0.0001 else "<0.01%")

    def _paint_plus(self, painter: QPainter, circle: QRectF) -> None:
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(theme.colours().accent))
        painter.drawEllipse(circle)
        painter.setPen(QPen(QColor(theme.colours().on_accent), 1.6))
        for step in (QPointF(4, 0), QPointF(0, 4)):
            painter.drawLine(circle.center() - step, circle.center() + step)

    def _paint_header(self, painter: QPainter, held: dict[int, set[int]]) -> None:
        colours, labels = theme.colours(), self.draft.space.periods.labels
        painter.fillRect(QRectF(0, 0, self.view.width(), HEADER), QColor(colours.surface))
        painter.setPen(QColor(colours.muted))
        for depth, known in held.items():
            text = f"Stage {depth + 1}" if depth else "Now"
            if known and len(labels) > 1:
                text = (
                    period_span(labels, min(known), max(known))
                    if depth
                    else f"Now: {period_span(labels, 0, max(known))}"
                )
            elif known:
                text = "What happens"
            box, following = (self.box(Placed("", 0, each, 0, 0)) for each in (depth, depth + 1))
            area = QRectF(box.left(), 0, min(box.width() + 30, following.left() - box.left() - 8), HEADER)
            if depth and len(known) > 1 and painter.fontMetrics().horizontalAdvance(text) > area.width():
                text = f"From {labels[min(known)]}"
            painter.drawText(
                area, _MIDDLE, painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, int(area.width()))
            )


def period_span(labels: tuple[str, ...], first: int, last: int) -> str:
    """Numbered periods need the word, and named ones do not."""
    text = labels[first] if first == last else f"{labels[first]} to {labels[last]}"
    return f"Period{'s' * (first != last)} {text}" if labels[first].isdigit() else text


def _tint(change: float, neutral: str, strength: float) -> QColor:
    plain, full, share = QColor(neutral), QColor(ABOVE if change > 0 else BELOW), strength * abs(change)
    mixed = (
        (1 - share) * channel(plain) + share * channel(full) for channel in (QColor.red, QColor.green, QColor.blue)
    )
    return QColor(*map(round, mixed))
