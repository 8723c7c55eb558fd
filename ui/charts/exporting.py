"""A chart as a picture, for the clipboard or a file."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QBuffer, QIODevice, QMargins, QPoint, QRect, QRectF, QSaveFile, Qt
from PySide6.QtGui import QColor, QImage, QPaintDevice, QPainter, QPainterPath
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QApplication, QMenu, QMessageBox

from ui import theme
from ui.widgets.basics import without_mnemonic
from ui.workspace.file_dialog import ask_where

if TYPE_CHECKING:
    from ui.charts.chart import Chart

_MARGIN = 12
# Sharp on a slide or in print.
_PIXELS_PER_POINT = 2


def menu_for(chart: "Chart") -> QMenu:
    menu = QMenu(chart)
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    menu.addAction("&Copy chart", lambda: QApplication.clipboard().setImage(image_of(chart)))
    menu.addAction("Save as &PNG…", lambda: _save(chart, ".png"))
    menu.addAction("Save as &SVG…", lambda: _save(chart, ".svg"))
    menu.addSeparator()
    for text, act in chart.offers:
        menu.addAction(without_mnemonic(text), act)
    return menu


def image_of(chart: "Chart") -> QImage:
    image = QImage(_frame(chart).size() * _PIXELS_PER_POINT, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(_PIXELS_PER_POINT)
    _paint(chart, image)
    return image


def _save(chart: "Chart", ending: str) -> None:
    kind = f"{ending[1:].upper()} picture"
    path = ask_where(chart, "Save chart", Path(), chart.accessibleName() or "Chart", ending, kind)
    if path is None:
        return
    content = QBuffer()
    content.open(QIODevice.OpenModeFlag.WriteOnly)
    if ending == ".png":
        image_of(chart).save(content, "PNG")  # type: ignore[call-overload]
    else:
        drawing = QSvgGenerator()
        drawing.setOutputDevice(content)
        drawing.setResolution(chart.logicalDpiX())
        drawing.setSize(_frame(chart).size())
        drawing.setViewBox(_frame(chart))
        drawing.setTitle(chart.accessibleName())
        drawing.setDescription("Made with Hedgeplan")
        _paint(chart, drawing)
    file = QSaveFile(str(path))
    if not (file.open(QIODevice.OpenModeFlag.WriteOnly) and file.write(content.data()) >= 0 and file.commit()):
        text = f"{path.name} could not be saved. {file.errorString()}. Choose another place."
        warning = QMessageBox(QMessageBox.Icon.Warning, "Save chart", text, parent=chart)
        warning.setTextFormat(Qt.TextFormat.PlainText)
        warning.exec()
        warning.deleteLater()


def _frame(chart: "Chart") -> QRect:
    return QRect(QPoint(), chart.size().grownBy(QMargins(_MARGIN, _MARGIN, _MARGIN, _MARGIN)))


def _paint(chart: "Chart", device: QPaintDevice) -> None:
    with _posing(chart), QPainter(device) as painter:
        painter.fillRect(_frame(chart), QColor(theme.colours().surface))
        painter.translate(_MARGIN, _MARGIN)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        # Part by part, since a widget renders itself as pixels.
        source = chart.plot.mapToScene(chart.plot.viewport().rect()).boundingRect()
        chart.plot.scene().render(painter, QRectF(chart.plot.geometry()), source)
        # Not every reader of SVG clips, and a map runs far past its frame.
        surround = QPainterPath()
        for box in (_frame(chart).translated(-_MARGIN, -_MARGIN), chart.plot.geometry()):
            surround.addRect(QRectF(box))
        painter.fillPath(surround, QColor(theme.colours().surface))
        painter.setFont(chart.title.font())
        painter.setPen(QColor(theme.colours().text))
        title = painter.fontMetrics().elidedText(chart.title.text(), Qt.TextElideMode.ElideRight, chart.title.width())
        painter.drawText(chart.title.geometry(), Qt.AlignmentFlag.AlignVCenter, title)
        painter.setFont(chart.font())
        painter.save()
        painter.translate(chart.legend.pos())
        chart.legend.draw(painter)
        painter.restore()


@contextmanager
def _posing(chart: "Chart") -> Iterator[None]:
    """With symbols drawn as shapes and not from pyqtgraph's cache of pixels."""
    items = [item for item in chart.plot.scene().items() if hasattr(item, "setExportMode")]
    for item in items:
        item.setExportMode(True, {"antialias": True})
    try:
        yield
    finally:
        for item in items:
            item.setExportMode(False)
