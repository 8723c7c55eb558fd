"""The brief's tables: the plans side by side, and the schedules."""

import math
from functools import partial

from PySide6.QtCore import QLineF, QRectF
from PySide6.QtGui import QColor, QPainter

from planner.desktop.presentation import Brief, Schedule
from ui.brief.paper import CENTRE, INK, LINE, RIGHT, Block, font, measure, rule, write
from ui.drawing.slots import paint_slot

_SCORE_ROW, _LABEL_WIDTH = 24, 230
_ROWS_WITH_ROOM = 30


def score_blocks(brief: Brief) -> list[Block]:
    width = min(170, (LINE - _LABEL_WIDTH) / len(brief.plans))
    lefts = {plan: LINE - width * (len(brief.plans) - at) for at, plan in enumerate(brief.plans)}

    def paint_heading(painter: QPainter) -> None:
        for plan, left in lefts.items():
            painter.fillRect(QRectF(left + 2, 0, width - 2, 3), QColor(plan.colour))
            name = plan.label + " ✓" * (plan == brief.plan and len(lefts) > 1)
            write(painter, QRectF(left + 4, 4, width - 10, _SCORE_ROW), name, font(12, is_bold=True), RIGHT)

    def paint_line(at: int, painter: QPainter) -> None:
        line = brief.scores[at]
        rule(painter, QLineF(0, 0, LINE, 0))
        write(painter, QRectF(0, 0, min(lefts.values()), _SCORE_ROW), line.label, font(11, is_bold=line.is_total))
        for plan, figure in line.figures.items():
            if figure.is_best:
                painter.fillRect(QRectF(lefts[plan] + 2, 1, width - 2, _SCORE_ROW - 2), QColor(INK.good_fill))
            box, face = QRectF(lefts[plan], 0, width - 6, _SCORE_ROW), font(11, is_bold=figure.is_best)
            write(painter, box, figure.text, face, RIGHT, INK.error if figure.is_failure else INK.text)

    lines = (Block(_SCORE_ROW, partial(paint_line, at)) for at in range(len(brief.scores)))
    return [Block(_SCORE_ROW + 4, paint_heading, keeps_with_next=True), *lines]


def schedule_blocks(schedule: Schedule, most_rows: int) -> list[Block]:
    """Of one plan."""
    rows = min(len(schedule), most_rows)
    size = 11 if rows <= _ROWS_WITH_ROOM else 8
    return (_by_period if schedule.is_dated else _in_columns)(schedule, rows, size) if rows else []


def _in_columns(schedule: Schedule, rows: int, size: int) -> list[Block]:
    face, height = font(size), 1.8 * size
    slots = [schedule.slot(row, 0) for row in range(rows)]
    value_width = max(measure(slot.text, face) for slot in slots) + 24
    wanted = max(measure(item, face) for item in schedule.items[:rows]) + value_width + 36
    columns = max(1, min(4, int(LINE // wanted)))
    lines, width = math.ceil(rows / columns), (LINE + 20) / columns

    def paint(line: int, painter: QPainter) -> None:
        for column, row in enumerate(range(line, rows, lines)):
            write(painter, QRectF(column * width, 0, width - value_width - 26, height), schedule.items[row], face)
            paint_slot(
                painter, QRectF((column + 1) * width - 20 - value_width, 0, value_width, height), slots[row], INK
            )

    return [Block(height, partial(paint, line)) for line in range(lines)]


def _by_period(schedule: Schedule, rows: int, size: int) -> list[Block]:
    """Periods that do not fit across the page go on in a further table."""
    face, small, height, periods = font(size), font(min(size, 9)), (1.8 if size > 8 else 1.4) * size, schedule.periods
    slots = [[schedule.slot(row, at) for at in range(len(periods))] for row in range(rows)]
    label_width = min(0.4 * LINE, max(measure(item, face) for item in schedule.items[:rows]) + 12)
    needed = max((measure(each.text, small) + 6 for row in slots for each in row if not each.is_filled), default=0)
    bands = math.ceil(len(periods) / ((LINE - label_width) // max(needed, 9)))
    abreast = math.ceil(len(periods) / bands)
    width = min(110, (LINE - label_width) / abreast)
    step = math.ceil((min(90, max(measure(name, small) for name in periods)) + 4) / width)

    def paint_heading(band: range, painter: QPainter) -> None:
        for position, at in list(enumerate(band))[::step]:
            box = QRectF(label_width + (position + (1 - step) / 2) * width, 0, step * width, height)
            write(painter, box, periods[at], small, CENTRE, INK.muted)

    def paint_row(band: range, row: int, painter: QPainter) -> None:
        write(painter, QRectF(0, 0, label_width - 6, height), schedule.items[row], face)
        painter.setFont(small)
        for position, at in enumerate(band):
            paint_slot(painter, QRectF(label_width + position * width, 0, width, height), slots[row][at], INK)

    blocks = []
    for start in range(0, len(periods), abreast):
        band = range(start, min(start + abreast, len(periods)))
        header = Block(height, partial(paint_heading, band), keeps_with_next=True)
        blocks += [header, *(Block(height, partial(paint_row, band, row), header=header) for row in range(rows))]
    return blocks
