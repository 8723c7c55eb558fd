"""The marks of charts and maps."""

from dataclasses import dataclass

import pyqtgraph as pg
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QGuiApplication, QPainter, QPen

from planner.desktop.checking import Style
from ui import theme


@dataclass(frozen=True)
class Key:
    """One entry of a legend. The symbol is one of pyqtgraph's, or "-" for a line."""

    text: str
    colour: str | QColor
    symbol: str = "s"
    is_hollow: bool = False


def key_of(look: Style, colours: theme.Colours | None = None) -> Key:
    colour = getattr(colours or theme.colours(), look.colour, look.colour)
    return Key(
        look.name, colour if look.opacity == 1 else theme.faded(colour, look.opacity), look.symbol, look.is_hollow
    )


def line_pen(colour: QColor | str, width: float, dash: list[int] | None = None) -> QPen:
    """A plot's pens count the screen's own pixels, and would be half as thick at 200%. A hairline stays, for speed."""
    screen = QGuiApplication.primaryScreen()
    pen: QPen = pg.mkPen(colour, width=width if width <= 1 else width * screen.devicePixelRatio(), dash=dash)
    return pen


def draw_symbol(
    painter: QPainter, centre: QPointF, key: Key, size: float, colours: theme.Colours | None = None
) -> None:
    if key.symbol == "-":
        painter.setPen(pg.mkPen(key.colour, width=2, cosmetic=False))
        painter.drawLine(centre - QPointF(size / 2, 0), centre + QPointF(size / 2, 0))
        return
    surface = (colours or theme.colours()).surface
    painter.save()
    painter.translate(centre)
    pen = pg.mkPen(key.colour, width=1.5) if key.is_hollow else pg.mkPen(surface, width=0.7)
    brush = pg.mkBrush(surface if key.is_hollow else key.colour)
    pg.graphicsItems.ScatterPlotItem.drawSymbol(painter, key.symbol, size, pen, brush)
    painter.restore()
