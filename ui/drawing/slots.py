"""One cell of a schedule."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from planner.desktop.presentation import Slot
from ui import theme


def paint_slot(painter: QPainter, box: QRectF, slot: Slot, colours: theme.Colours) -> None:
    """In its plan's colour, deeper for more, and outlined where it differs."""
    box = box.adjusted(1, 1, -1, -1)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QPen(theme.faded(colours.text, 0.75), 1.2) if slot.is_marked else Qt.PenStyle.NoPen)
    painter.setBrush(theme.faded(slot.plan.colour, slot.depth) if slot.depth else theme.faded(colours.hover, 0.5))
    if slot.name:
        painter.drawRoundedRect(box.adjusted(0.5, 0.5, -0.5, -0.5) if slot.is_marked else box, 2, 2)
    if slot.is_filled and slot.is_marked:
        # An outline alone is faint on a full colour.
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor("white"))
        painter.drawEllipse(box.center(), 2, 2)
    elif not slot.is_filled:
        painter.setPen(QColor(colours.muted if slot.is_later or not slot.value else colours.text))
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, slot.text)
