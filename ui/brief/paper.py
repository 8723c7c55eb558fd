"""Blocks that flow down A4 pages. Lengths are in 96ths of an inch."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QGuiApplication, QPainter, QPen, QTextLayout, QTextOption

from ui import theme

WIDTH, HEIGHT, MARGIN = 794, 1123, 56
LINE = WIDTH - 2 * MARGIN
INK = theme.LIGHT
LEFT, CENTRE, RIGHT = (
    side | Qt.AlignmentFlag.AlignVCenter
    for side in (Qt.AlignmentFlag.AlignLeft, Qt.AlignmentFlag.AlignHCenter, Qt.AlignmentFlag.AlignRight)
)
ROOM = HEIGHT - 2 * MARGIN - 10
_LONGEST_PARAGRAPH = 700


@dataclass(frozen=True)
class Block:
    height: float
    # From its own top left corner.
    paint: Callable[[QPainter], None] = lambda _: None
    keeps_with_next: bool = False
    # Repeated above it where it begins a page, as the headings of a table are.
    header: "Block | None" = None


def font(size: int, *, is_bold: bool = False) -> QFont:
    made = QFont(QGuiApplication.font())
    made.setPixelSize(size)
    made.setBold(is_bold)
    made.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    return made


def measure(text: str, face: QFont) -> float:
    return QFontMetricsF(face).horizontalAdvance(text)


def write(
    painter: QPainter, box: QRectF, text: str, face: QFont, side: Qt.AlignmentFlag = LEFT, colour: str = INK.text
) -> None:
    """One line, shortened in the middle to fit."""
    painter.setFont(face)
    painter.setPen(QColor(colour))
    shown = QFontMetricsF(face).elidedText(" ".join(text.split()), Qt.TextElideMode.ElideMiddle, box.width())
    painter.drawText(box, side | Qt.TextFlag.TextDontClip, shown)


def rule(painter: QPainter, line: QLineF, colour: str = INK.border) -> None:
    painter.setPen(QPen(QColor(colour), 0.8))
    painter.drawLine(line)


def paragraph(
    text: str, face: QFont, colour: str = INK.text, *, left: float = 0, width: float = LINE, below: float = 5
) -> Block:
    text = text if len(text) <= _LONGEST_PARAGRAPH else text[:_LONGEST_PARAGRAPH] + "…"
    layout, option = QTextLayout(text.replace("\n", "\u2028").replace("−", "−\u2060"), face), QTextOption()
    option.setUseDesignMetrics(True)
    option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
    layout.setTextOption(option)
    layout.beginLayout()
    height = 0.0
    while (line := layout.createLine()).isValid():
        line.setLineWidth(width - left)
        line.setPosition(QPointF(left, height))
        height += 1.38 * face.pixelSize()
    layout.endLayout()

    def paint(painter: QPainter) -> None:
        painter.setPen(QColor(colour))
        layout.draw(painter, QPointF())

    return Block(height + below, paint)


def abreast(*blocks: Block) -> Block:
    def paint(painter: QPainter) -> None:
        for block in blocks:
            block.paint(painter)

    return Block(max(block.height for block in blocks), paint)


def paginated(blocks: Sequence[Block]) -> list[list[Block]]:
    pages: list[list[Block]] = [[]]
    run: list[Block] = []
    for block in blocks:
        run.append(block)
        if not block.keeps_with_next:
            if pages[-1] and sum(each.height for each in (*pages[-1], *run)) > ROOM:
                pages.append([run[0].header] if run[0].header else [])
            pages[-1] += run
            run = []
    return pages


def paint_page(painter: QPainter, blocks: Sequence[Block], title: str, number: str) -> None:
    top: float = MARGIN
    for block in blocks:
        painter.save()
        painter.translate(MARGIN, top)
        block.paint(painter)
        painter.restore()
        top += block.height
    write(painter, QRectF(MARGIN, HEIGHT - MARGIN, LINE - 120, 16), title, font(9), LEFT, INK.muted)
    write(painter, QRectF(MARGIN, HEIGHT - MARGIN, LINE, 16), number, font(9), RIGHT, INK.muted)
