"""What every workbook that we write has in common: safe text, one look, and a safe save."""

import io
import os
import re
import shutil
import stat
import time
import uuid
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from planner.files.own_files import CREATOR
from planner.study.findings import refusal

INK = "1F2933"
MUTED = "616E7C"
HEADER_FONT = Font(name="Calibri", bold=True, color="FFFFFF")
HEADER_FILL = PatternFill("solid", fgColor="243B53")
# XML cannot hold these at all.
_ILLEGAL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LONGEST_TEXT = 32_767
MOST_ROWS, MOST_COLUMNS = 1_048_576, 16_384
_SECONDS_A_DRAFT_LIVES = 60


def legal(text: str) -> str:
    return _ILLEGAL.sub("\ufffd", text)[:_LONGEST_TEXT]


def put(sheet: Any, row: int, column: int, value: str | float | bool | None) -> Any:
    """Write a cell. Text stays text, even where it looks like a formula or an error."""
    cell = sheet.cell(row, column)
    if isinstance(value, str):
        cell.value = legal(value)
        cell.data_type = "s"
        if value.startswith(("=", "+", "-", "@", "#")):
            # Or Excel would turn it into a formula as soon as someone edits the cell.
            cell.quotePrefix = True
    else:
        cell.value = value if value is None or isinstance(value, bool) else float(value)
        if cell.data_type == "n" and value is not None and float(f"{value:.16g}") != value:
            # openpyxl writes sixteen digits, and some numbers need seventeen.
            cell.value, cell.data_type = repr(float(value)), "n"
    return cell


def put_header(sheet: Any, row: int, headings: Sequence[str], numeric: Sequence[bool]) -> None:
    for column, (heading, is_numeric) in enumerate(zip(headings, numeric, strict=True), start=1):
        cell = put(sheet, row, column, heading)
        cell.font, cell.fill = HEADER_FONT, HEADER_FILL
        cell.alignment = Alignment("right" if is_numeric else "left", "center", wrap_text=True)


def set_widths(sheet: Any, widths: Sequence[float]) -> None:
    for column, width in enumerate(widths, start=1):
        sheet.column_dimensions[get_column_letter(column)].width = width


def save(book: Any, path: Path) -> None:
    """Replace the file in one step, so that a failure leaves any old one whole."""
    for sheet in book.worksheets:
        if sheet.max_row > MOST_ROWS or sheet.max_column > MOST_COLUMNS:
            raise refusal(f"{sheet.title} is larger than a sheet of Excel can be.", "Save it as a study instead.")
    content, book.properties.creator = io.BytesIO(), CREATOR
    try:
        book.save(content)
    except OSError as error:  # openpyxl writes each sheet to a temporary file first.
        raise refusal(
            f"{path.name} could not be prepared: {error.strerror}.", "Free some disk space, and try again."
        ) from error
    write_atomically(path, content.getvalue())


def write_atomically(path: Path, content: bytes) -> None:
    # Through a link, to the file itself.
    path = path.resolve()
    if path.is_file() and not path.stat().st_mode & stat.S_IWUSR:
        raise refusal(f"{path.name} is read-only, so it was not replaced.", "Save under another name.")
    _clear_drafts(path.parent)
    draft = path.parent / f".{uuid.uuid4().hex}.tmp"
    try:
        try:
            with draft.open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if path.is_file():
                shutil.copymode(path, draft)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise refusal(
            f"{path} could not be written: {error.strerror}.",
            "Close it in Excel, check that the folder exists and has room, or choose another place.",
        ) from error


def _clear_drafts(folder: Path) -> None:
    """Those that a killed save left. One that changed lately may be another window's."""
    with suppress(OSError):
        for draft in folder.glob(f".{'[0-9a-f]' * 32}.tmp"):
            if time.time() - draft.stat().st_mtime > _SECONDS_A_DRAFT_LIVES:
                draft.unlink()


def check_destination(path: Path, sources: Iterable[Path], ending: str = ".xlsx") -> None:
    """Refuse a destination before any long work is done for it."""
    if path.exists() and any(source.exists() and path.samefile(source) for source in sources):
        raise refusal(f"{path.name} is the file that the data came from.", "Choose another name.")
    if path.suffix.lower() != ending:
        raise refusal(f"{path.name} would not open in Excel.", f"End the name with {ending}.")
    if not path.parent.is_dir():
        raise refusal(f"There is no folder {path.parent}.", "Create it, or choose another.")
