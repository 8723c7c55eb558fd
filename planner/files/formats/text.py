"""CSV and its kin, in any usual encoding and separator."""

import codecs
import csv
import io
import re
from collections import Counter
from contextlib import suppress
from itertools import islice
from pathlib import Path

from planner.files.formats.grid import CellGrid, Cells, error_cell
from planner.study.findings import refusal
from planner.study.limits import check_cells

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SEPARATORS = "\t;|,"
_ERROR = re.compile(r"#(NULL!|DIV/0!|VALUE!|REF!|NAME\?|NUM!|N/A|SPILL!|CALC!)")


def read_text(path: Path, content: bytes) -> CellGrid:
    text, guessed = _decoded(path, content)
    text = text.rstrip("\x1a")
    stated = re.match(r'"?sep=(.)"?[\r\n]', text)
    separator = stated[1] if stated else max(_SEPARATORS, key=lambda each: _regularity(text, each))
    cells: Cells = {}
    count = 0
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True)
    try:
        for number, row in islice(enumerate(reader, start=1), bool(stated), None):
            check_cells(count := count + len(row), path.name)
            texts = ((column, cell.strip()) for column, cell in enumerate(row, start=1))
            if filled := {
                at: error_cell(each) if each[0] == "#" and _ERROR.fullmatch(each) else each
                for at, each in texts
                if each
            }:
                cells[number] = dict(filled)
    except csv.Error as error:
        message = f"{path.name} cannot be read at line {reader.line_num}: {error}."
        raise refusal(message, "Look for a quotation mark that is never closed, at or before that line.") from error
    assumption = f"It is not plain Unicode, so it was read as {guessed}." if guessed else ""
    return CellGrid(path.name, path.stem, cells, "." if separator == "," else "", assumption)


def _decoded(path: Path, content: bytes) -> tuple[str, str]:
    """The text, and the name of its encoding if that had to be guessed."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "")
    if not encoding and content[:200].count(0) > len(content[:200]) / 5:
        encoding = "utf-16-le" if content[1:200:2].count(0) > content[:200:2].count(0) else "utf-16-be"
    try:
        return content.decode(encoding or "utf-8"), ""
    except UnicodeDecodeError as error:
        if encoding:
            raise refusal(f"{path.name} is not valid {encoding} text.", "Save it again as CSV UTF-8.") from error
    mended = content.decode("utf-8", errors="replace")
    if 2 * mended.count("\ufffd") < sum(ord(character) > 127 for character in mended[:200_000]) < len(mended) / 4:
        return mended, "UTF-8 with a few damaged characters"
    # Accented letters stand among plain ones, while in other scripts whole words are outside ASCII.
    words = b" ".join(re.findall(rb"[A-Za-z]*[\x80-\xff][^\s,;\t\"]*", content[:200_000]))
    if len(words) > 3 and sum(byte > 127 for byte in words) > 0.6 * len(words):
        from charset_normalizer import from_bytes

        usual = ["cp1251", "cp932", "gb18030", "big5", "cp949", "cp1253", "cp1255", "cp1256"]
        if best := from_bytes(b" ".join([words] * (1 + 64 // len(words))), cp_isolation=usual).best():
            with suppress(UnicodeDecodeError):
                return content.decode(best.encoding), best.encoding
    # These are signs in Western text, but letters in Central European text, as in Wrocław.
    if re.search(rb"[A-Za-z][\xa3\xb3\xb9\xbf][a-z]", content):
        return content.decode("cp1250", errors="replace"), "Windows-1250"
    return content.decode("cp1252", errors="replace"), "Windows-1252"


def _regularity(text: str, separator: str) -> int:
    """How many of the first lines have the same number of cells, if that is more than one."""
    lines = (line[:100_000] for line in islice(io.StringIO(text, newline=""), 50))
    try:
        widths = Counter(len(row) for row in csv.reader(lines, delimiter=separator) if len(row) > 1)
    except csv.Error:
        return 0
    return max(widths.values(), default=0)
