"""The planner's own workbook, kept whole in a study whose model is on one of its sheets."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Workbook:
    file_name: str
    # The sheet that holds the Solver model.
    sheet: str
    content: bytes = field(repr=False)
