"""The brief on paper: as a PDF, or on a printer."""

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF
from PySide6.QtGui import QFontDatabase, QPagedPaintDevice, QPageSize, QPainter, QPdfWriter

from planner.desktop.files import CREATOR
from planner.desktop.presentation import Brief
from planner.study.findings import refusal
from ui.brief.layout import pages_of
from ui.brief.paper import HEIGHT, WIDTH, paint_page


def pdf_of(brief: Brief) -> bytes:
    content = QBuffer()
    content.open(QIODevice.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(content)
    writer.setCreator(CREATOR)
    writer.setTitle(f"{brief.title}: decision brief")
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF())
    # A line of one pixel is then as fine as on a sharp screen.
    writer.setResolution(192)
    print_brief(brief, writer)
    return bytes(content.data().data())


def print_brief(brief: Brief, device: QPagedPaintDevice) -> None:
    if not QFontDatabase.families():
        raise refusal("This computer has no fonts to write the brief in.", "Install one, such as DejaVu Sans.")
    pages, painter = pages_of(brief), QPainter()
    if not painter.begin(device):
        raise refusal("The brief could not be printed.", "Check the printer, or save it as a PDF.")
    try:
        scale = min(device.width() / WIDTH, device.height() / HEIGHT)
        painter.translate((device.width() - scale * WIDTH) / 2, 0)
        painter.scale(scale, scale)
        for number, page in enumerate(pages, start=1):
            if number > 1:
                device.newPage()
            paint_page(painter, page, f"{brief.title}: decision brief", f"Page {number} of {len(pages)}")
    finally:
        painter.end()
