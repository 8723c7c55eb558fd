"""One sheet of the report, written from top to bottom in one style."""

import math
import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from openpyxl.drawing.spreadsheet_drawing import AnchorMarker, OneCellAnchor, TwoCellAnchor
from openpyxl.drawing.xdr import XDRPositiveSize2D
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.utils.units import cm_to_EMU
from openpyxl.worksheet.pagebreak import Break

from planner.files.writing import INK, MUTED, put, put_header, set_widths
from planner.study.wording import currency_symbol, decimals_for

BODY = Font(name="Calibri", size=11, color=INK)
STRONG = Font(name="Calibri", size=11, bold=True, color=INK)
QUIET = Font(name="Calibri", size=10, color=MUTED)
ALARM = Font(name="Calibri", size=11, bold=True, color="B42318")
HEADLINE = Font(name="Calibri", size=14, bold=True, color="243B53")
_TITLE = Font(name="Calibri", size=18, bold=True, color=INK)
_SECTION = Font(name="Calibri", size=12, bold=True, color=INK)
GOOD = PatternFill("solid", fgColor="DFF3E8")
MARKED = PatternFill("solid", fgColor="FFF3CD")
_RULE = Border(bottom=Side("thin", color="D9E2EC"))
_LEFT = Alignment("left", "center", wrap_text=True)
_LEFT_AFTER_NUMBER = Alignment("left", "center", wrap_text=True, indent=1)
_RIGHT = Alignment("right", "center", wrap_text=True)
SHARE = "0.0%"
_CHART_ROWS = 19
# In points: a plain row, a character of column width, and what an upright and a turned page hold, with some to spare.
_ROW, _CHARACTER, _UPRIGHT, _TURNED = 15.0, 5.25, (523, 670), (770, 430)
_MOST_ROWS_ABOVE_A_CHART = 45
_CENTIMETRES_A_POINT = 2.54 / 72


@dataclass(frozen=True)
class Styled:
    """A cell that departs from its column's style."""

    value: str | float | None
    font: Font = BODY
    fill: PatternFill | None = None
    number_format: str = ""
    border: Border | None = None


Entry: TypeAlias = Styled | str | float | None


@dataclass(frozen=True)
class Column:
    heading: str
    # Empty for a column of text.
    number_format: str = ""


def quantity_format(values: Sequence[float]) -> str:
    """Whole numbers, unless the values are small enough for their decimals to matter."""
    finite = [abs(value) for value in values if math.isfinite(value)]
    if max(finite, default=0) >= 500 or all(abs(value - round(value)) < 1e-6 for value in finite):
        return "#,##0"
    return "#,##0." + "0" * max(1, decimals_for(max(finite)))


def money_format(currency: str, size: float) -> str:
    digits = "#,##0" if size >= 1000 else "#,##0." + "0" * max(2, decimals_for(size))
    if symbol := currency_symbol(currency):
        return f'"{symbol}"{digits};-"{symbol}"{digits}'
    # Nothing that could end the quotation and become part of the format.
    label = re.sub(r"[^\w $./]", "", currency)[:12]
    return f'{digits}" {label}"' if label else digits


class Page:
    def __init__(self, book: Any, name: str, title: str, widths: Sequence[float], pages: int = 0) -> None:
        """It is printed on at most so many pages. Detail takes none, until its print area is cleared."""
        self.sheet = sheet = book.create_sheet(name)
        self.row = 1
        self._widths = widths
        set_widths(sheet, widths)
        sheet.sheet_view.showGridLines = False
        sheet.page_setup.paperSize = sheet.PAPERSIZE_A4
        is_turned = sum(widths) > 150
        sheet.page_setup.orientation = "landscape" if is_turned else "portrait"
        across, down = _TURNED if is_turned else _UPRIGHT
        # A wide sheet is shrunk to fit, so that more of its rows do too.
        self._page_height = down * max(1, sum(widths) * _CHARACTER / across)
        sheet.page_setup.fitToHeight = pages
        if not pages:
            leave_out_of_printing(sheet)
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
        sheet.page_margins.left = sheet.page_margins.right = 0.5
        sheet.oddFooter.left.text = "Hedgeplan decision report: &A"
        sheet.oddFooter.right.text = "Page &P of &N"
        self.text(title, _TITLE)

    def text(self, text: str, font: Font = BODY, label: str = "") -> None:
        """Across the page, or beside a label. Merged cells do not grow to fit, so the height is estimated."""
        first = 1 + bool(label)
        for column, (content, face) in enumerate([(label, STRONG)] * bool(label) + [(text, font)], start=1):
            cell = put(self.sheet, self.row, column, content)
            cell.font, cell.alignment = face, Alignment(vertical="top", wrap_text=True)
        if first < len(self._widths):
            self.sheet.merge_cells(
                start_row=self.row, end_row=self.row, start_column=first, end_column=len(self._widths)
            )
        lines = _lines(text, sum(self._widths[first - 1 :]) * 11 / font.size * (0.95 if font.bold else 1.05))
        self.sheet.row_dimensions[self.row].height = min(409, lines * font.size * 1.35 + 4)
        self.row += 1

    def section(self, heading: str) -> None:
        self.row += 1
        self.text(heading, _SECTION)

    def table(self, columns: Sequence[Column], rows: Sequence[Sequence[Entry]], *, is_main: bool = False) -> int:
        """Write a table, and return its header's row. A main table's header stays in view and on every page."""
        sheet, header = self.sheet, self.row
        put_header(sheet, header, [each.heading for each in columns], [bool(each.number_format) for each in columns])
        tallest = max(_lines(each.heading, width - 3) for each, width in zip(columns, self._widths, strict=False))
        sheet.row_dimensions[header].height = 15 * tallest + 7
        alignments = [_RIGHT if column.number_format else _LEFT for column in columns]
        for at in range(1, len(columns)):
            if columns[at - 1].number_format and not columns[at].number_format:
                alignments[at] = sheet.cell(header, at + 1).alignment = _LEFT_AFTER_NUMBER
        for number, row in enumerate(rows, start=header + 1):
            self._write_row(number, row, columns, alignments)
        self.row = header + len(rows) + 1
        if is_main:
            sheet.freeze_panes = sheet.cell(header + 1, 1)
            sheet.print_title_rows = f"{header}:{header}"
        return header

    def widen_last_column(self, header: int, column: int) -> None:
        """Let the last column of the table just written run to the edge of the page."""
        for row in range(header, self.row):
            self.sheet.merge_cells(start_row=row, end_row=row, start_column=column, end_column=len(self._widths))
            self.sheet.row_dimensions[row].height = 22 if row == header else 18

    def filter(self, header: int, columns: int = 0) -> None:
        self.sheet.auto_filter.ref = f"A{header}:{get_column_letter(columns or len(self._widths))}{self.row - 1}"

    def chart(self, chart: Any) -> None:
        """A chart as wide as the page, which printing never cuts in two."""
        if self.row <= _MOST_ROWS_ABOVE_A_CHART:
            self.sheet.page_setup.fitToHeight = 1
        self.place(chart)

    def keep_together(self, rows: int) -> None:
        """Start a new printed page unless this many more rows fit on the present one."""
        last, heights = max((each.id for each in self.sheet.row_breaks.brk), default=0), self.sheet.row_dimensions
        used = sum(heights[row].height or _ROW if row in heights else _ROW for row in range(last + 1, self.row))
        if used and used + rows * _ROW > self._page_height:
            self.sheet.row_breaks.append(Break(id=self.row - 1))

    def place(self, chart: Any) -> None:
        if not self.sheet.page_setup.fitToHeight:
            self.keep_together(_CHART_ROWS + 1)
        corners = AnchorMarker(col=0, row=self.row), AnchorMarker(col=len(self._widths), row=self.row + _CHART_ROWS)
        self.sheet.add_chart(chart, TwoCellAnchor("twoCell", *corners))
        self.row += _CHART_ROWS + 1

    def place_abreast(self, charts: Sequence[Any], rows: int) -> None:
        """Each keeps its own size, as a map must."""
        left = 0.0
        for chart in charts:
            column, offset = 0, left / _CENTIMETRES_A_POINT / _CHARACTER
            while column < len(self._widths) - 1 and offset >= self._widths[column]:
                column, offset = column + 1, offset - self._widths[column]
            corner = AnchorMarker(col=column, colOff=int(offset * _CHARACTER * 12700), row=self.row - 1)
            size = XDRPositiveSize2D(cm_to_EMU(chart.width), cm_to_EMU(chart.height))
            self.sheet.add_chart(chart, OneCellAnchor(corner, size))
            left += chart.width
        self.row += rows

    def _write_row(self, number: int, row: Sequence[Entry], columns: Sequence[Column], alignments: list[Any]) -> None:
        lines = 1
        for at, (entry, column) in enumerate(zip(row, columns, strict=True)):
            styled = entry if isinstance(entry, Styled) else Styled(entry)
            cell = put(self.sheet, number, at + 1, styled.value)
            cell.font, cell.border, cell.alignment = styled.font, styled.border or _RULE, alignments[at]
            if styled.fill:
                cell.fill = styled.fill
            if isinstance(styled.value, str):
                lines = max(lines, _lines(styled.value, (self._widths[at] - 1) * 11 / styled.font.size))
            else:
                cell.number_format = styled.number_format or column.number_format or "General"
        self.sheet.row_dimensions[number].height = min(409, 14.5 * lines + 3.5)


def leave_out_of_printing(sheet: Any) -> None:
    """A print area cannot be empty, so it is one blank cell far to the right."""
    sheet.print_area = "XFD1"


def fitting_width(texts: Sequence[str], least: float = 12, most: float = 48) -> float:
    return min(most, max(least, max(map(len, texts), default=0) + 3))


def _lines(text: str, characters: float) -> int:
    return sum(
        1 if len(each) <= characters else len(textwrap.wrap(each, max(1, int(characters)))) for each in text.split("\n")
    )
