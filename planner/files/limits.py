"""How large an input may be. Far above real use, so that a runaway file is refused at once."""

from planner.study.findings import refusal
from planner.study.wording import counted

MOST_FILE_BYTES = 200_000_000
MOST_UNZIPPED_BYTES = 1_000_000_000
MOST_CELLS = 10_000_000


def check_cells(count: int, where: str) -> None:
    if count > MOST_CELLS:
        raise refusal(
            f"{where} has more than {counted(MOST_CELLS)} cells, which is the most that can be read.",
            "Delete stray cells far from the tables, or keep fewer scenarios.",
        )
