"""From a file of any supported format to the cells of its sheets."""

import io
import zipfile
from contextlib import suppress
from pathlib import Path

from planner.files.formats.grid import CellGrid, Cells
from planner.study import limits
from planner.study.findings import InputError, refusal
from planner.study.wording import counted

TEXT_ENDINGS = (".csv", ".tsv", ".txt")
_OLD_OFFICE_FILE = b"\xd0\xcf\x11\xe0"


def read_grids(path: Path) -> list[CellGrid]:
    """The sheets that have cells. A workbook's format is told from its content, whatever it is called."""
    content = read_bytes(path)
    if path.suffix.lower() in TEXT_ENDINGS and not content.startswith((b"PK\x03\x04", _OLD_OFFICE_FILE)):
        from planner.files.formats.text import read_text

        return [grid] if (grid := read_text(path, content)).cells else []
    try:
        sheets = _read_workbook(path, content)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # Readers raise nearly anything for a damaged file.
        remedy = "Open it in Excel and save it again, or go back to an earlier copy."
        raise refusal(f"{path.name} is not a spreadsheet, or is damaged.", remedy) from error
    return [CellGrid(path.name, title, cells).without_strays() for title, cells in sheets.items() if cells]


def read_bytes(path: Path) -> bytes:
    """All at once, so that the planner's file is never held open, let alone written to."""
    try:
        if path.exists() and not path.is_file():
            raise refusal(f"{path} is not a file.", "Choose a workbook.")
        if path.stat().st_size > limits.MOST_FILE_BYTES:
            message = (
                f"{path.name} is larger than {counted(limits.MOST_FILE_BYTES // 10**6)} MB, the most that can be read."
            )
            raise refusal(message, "Save a copy with only the planning sheets.")
        return path.read_bytes()
    except FileNotFoundError as error:
        raise refusal(f"There is no file {path}.", "Check the name, and whether it was moved.") from error
    except OSError as error:
        remedy = "Close it in any program that has locked it, and check that you may read it."
        raise refusal(f"{path.name} cannot be read: {error.strerror}.", remedy) from error


def _read_workbook(path: Path, content: bytes) -> dict[str, Cells]:
    from planner.files.formats import calamine, xlsx

    locked = refusal(f"{path.name} is protected by a password.", "Save a copy with no password, and open that.")
    if content.startswith(_OLD_OFFICE_FILE):
        from planner.files.formats.xls import read_xls

        if "EncryptedPackage".encode("utf-16-le") in content:
            raise locked
        try:
            return read_xls(path, content)
        except Exception as error:
            raise locked if "encrypted" in str(error) else error from None
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        limits.check_unzipped(archive, path.name)
        parts = archive.namelist()
        if "xl/workbook.xml" in parts and xlsx.is_plain(archive):
            # Whatever calamine cannot read, openpyxl may, or else it gives the reason.
            with suppress(calamine.CalamineError):
                return calamine.read_quickly(content)
        if "xl/workbook.bin" in parts:
            from planner.files.formats.xlsb import read_xlsb

            return read_xlsb(path, content, archive)
        if "META-INF/manifest.xml" in parts:
            from planner.files.formats.ods import read_ods

            if b"encryption-data" in archive.read("META-INF/manifest.xml"):
                raise locked
            return read_ods(path, archive)
    return xlsx.read_xlsx(path, content)
