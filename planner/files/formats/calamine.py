"""The fast reader. It is native code, so a file that it cannot bear ends the process that it runs in."""

import io
import multiprocessing
from concurrent import futures

from planner.files.formats.grid import Cells, cell_of

_is_kept_apart = False


class CalamineError(Exception):
    """It failed, or took its process down."""


def keep_apart() -> None:
    """From now on, run it in a process of its own. For a program that has work to lose and can spawn one."""
    global _is_kept_apart
    _is_kept_apart = True


def read_quickly(content: bytes) -> dict[str, Cells]:
    """It fills each sheet's whole rectangle, and takes an error cell for a blank."""
    if not _is_kept_apart:
        return _read(content)
    with futures.ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        try:
            return pool.submit(_read, content).result()
        except futures.BrokenExecutor as error:
            raise CalamineError from error


def _read(content: bytes) -> dict[str, Cells]:
    import python_calamine as calamine

    sheets: dict[str, Cells] = {}
    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        for entry in book.sheets_metadata:
            if entry.typ == calamine.SheetTypeEnum.WorkSheet:
                sheet = book.get_sheet_by_name(entry.name)
                top, left = sheet.start or (0, 0)
                rows = (
                    {at: cell for at, value in enumerate(row, start=left + 1) if (cell := cell_of(value)) is not None}
                    for row in sheet.to_python()
                )
                sheets[entry.name] = {number: dict(row) for number, row in enumerate(rows, start=top + 1) if row}
    except (KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # A panic is no Exception.
        raise CalamineError(str(error)) from None
    return sheets
