"""A sample as its settings and sheets."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from planner.study.tables import Cell, Study, table_of

Rows = Sequence[Sequence[Cell]]


@dataclass(frozen=True)
class Sample:
    title: str
    family: str
    story: str
    settings: Mapping[str, Cell]
    sheets: Mapping[str, Rows]

    @property
    def file_name(self) -> str:
        return f"{self.title.lower().replace(' ', '-')}.xlsx"

    def study(self) -> Study:
        settings = [("Setting", "Value"), ("Problem", self.family), *self.settings.items()]
        sheets = {"Settings": settings, **self.sheets}
        return Study(self.title, self.family, {name: table_of(name, rows) for name, rows in sheets.items()})
