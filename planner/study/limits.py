"""How large an input may be. Far above real use, so that a runaway file is refused at once."""

import zipfile

from planner.study.findings import refusal
from planner.study.wording import counted

MOST_FILE_BYTES = 200_000_000
MOST_UNZIPPED_BYTES = 1_000_000_000
MOST_CELLS = 10_000_000
# In one future. So many take about two minutes and 3 GB to build.
MOST_DECISIONS = 2_000_000


def check_cells(count: int, where: str) -> None:
    if count > MOST_CELLS:
        raise refusal(
            f"{where} has more than {counted(MOST_CELLS)} cells, which is the most that can be read.",
            "Delete stray cells far from the tables, or keep fewer scenarios.",
        )


def check_unzipped(archive: zipfile.ZipFile, where: str) -> None:
    """The zip reader gives no more of a part than its declared size."""
    if sum(part.file_size for part in archive.infolist()) > MOST_UNZIPPED_BYTES:
        message = f"{where} unzips to more than the {counted(MOST_UNZIPPED_BYTES // 10**6)} MB allowed."
        raise refusal(message, "Save a copy with only the planning sheets.")
