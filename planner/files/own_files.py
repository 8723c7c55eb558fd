"""Whether a file is one that Hedgeplan wrote, which a command may replace unasked."""

import zipfile
from collections.abc import Iterable
from pathlib import Path

from planner.study.findings import refusal

CREATOR = "Hedgeplan"
EXPORT_INTRODUCTION = "The data of this study, in the layout that Hedgeplan reads."
_MOST_BYTES = 2**24


def check_replaceable(paths: Iterable[Path]) -> None:
    paths = list(paths)
    has_own_core = any(path.suffix.lower() in (".cor", ".mps") and _is_own_model(path) for path in paths)
    for path in paths:
        if (
            path.is_file()
            and path.stat().st_size
            and not (has_own_core or _is_own_workbook(path) or _is_own_brief(path))
        ):
            message = f"{path.name} already exists, and was not written by Hedgeplan."
            raise refusal(message, "Choose another name, or add --overwrite.")


def _is_own_model(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            start = file.read(400).split(b"\n")
    except OSError:
        return False
    return start[1:3] == [b"ROWS", b" N COST"]


def _is_own_brief(path: Path) -> bool:
    """One that has been signed or annotated since has a second ending."""
    try:
        with path.open("rb") as file:
            content = file.read(_MOST_BYTES)
    except OSError:
        return False
    names = (b"/Creator (" + name + b")" for name in (CREATOR.encode(), b"\xfe\xff" + CREATOR.encode("utf-16-be")))
    return content.startswith(b"%PDF") and content.count(b"%%EOF") == 1 and any(name in content for name in names)


def _is_own_workbook(path: Path) -> bool:
    """A report, or exported data that no spreadsheet program has saved since. A template is the planner's own."""

    def part(archive: zipfile.ZipFile, name: str) -> bytes:
        if name not in archive.namelist():
            return b""
        with archive.open(name) as file:
            return file.read(_MOST_BYTES)

    try:
        with zipfile.ZipFile(path) as archive:
            core, sheets = part(archive, "docProps/core.xml"), part(archive, "xl/workbook.xml")
            if b'name="Read me"' not in sheets:
                return f">{CREATOR}</dc:creator>".encode() in core
            texts = part(archive, "xl/sharedStrings.xml") + part(archive, "xl/worksheets/sheet1.xml")
            return b"lastModifiedBy" not in core and EXPORT_INTRODUCTION.encode() in texts
    except (OSError, zipfile.BadZipFile):
        return False
