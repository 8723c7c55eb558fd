"""From a workbook's sheets to a study."""

from pathlib import Path

from planner.families import FAMILIES
from planner.families.family import Family
from planner.files.grids import Grid, read_grids
from planner.study.findings import Finding, InputError, Severity, did_you_mean, refusal
from planner.study.records import Settings
from planner.study.schema import COMMON_SETTINGS, SETTINGS, loose
from planner.study.tables import Origin, Study, Table, cell_text
from planner.study.wording import listing

# The sheet of instructions that templates and samples carry.
GUIDE_SHEET = "Read me"


def read_workbook(path: Path) -> Study:
    grids = {title: grid for title, grid in read_grids(path).items() if grid}
    family = _family(path, grids)
    known = {loose(sheet.name): sheet.name for sheet in family.sheets}
    tables: dict[str, Table] = {}
    remarks = []
    for title, grid in grids.items():
        name = known.get(loose(title))
        if name in tables:
            remarks.append(Finding(Severity.ERROR, f"Two sheets are called {name}.", "Rename one.", title))
        elif name:
            tables[name] = _table(name, title, grid)
        elif title != GUIDE_SHEET:
            remedy = f"{did_you_mean(title, known.values())}Rename it if it should count."
            remarks.append(Finding(Severity.WARNING, f"The sheet {title} is not used.", remedy, title))
    ordered = {name: tables[name] for name in known.values() if name in tables}
    return Study(path.stem, family.name, ordered, path, tuple(remarks))


def _table(name: str, title: str, grid: Grid) -> Table:
    header, *rows = sorted(grid)
    columns = sorted({column for row in grid.values() for column in row})
    return Table(
        name,
        tuple(cell_text(grid[header].get(column)) for column in columns),
        tuple(tuple(grid[row].get(column) for column in columns) for row in rows),
        Origin(title, header, tuple(rows), tuple(columns)),
    )


def _family(path: Path, grids: dict[str, Grid]) -> Family:
    """The family that Settings names, or else the only one whose sheets are here."""
    titles = {loose(title): title for title in grids}
    if title := titles.get(loose(SETTINGS.name)):
        findings: list[Finding] = []
        study = Study(path.stem, "", {SETTINGS.name: _table(SETTINGS.name, title, grids[title])})
        settings = Settings(study, [field for field in COMMON_SETTINGS if field.name == "Problem"], findings)
        if settings.text("Problem"):
            return FAMILIES[settings.text("Problem")]
        if settings.is_given("Problem"):
            raise InputError(finding for finding in findings if finding.severity is Severity.ERROR)
    # A family's first sheet is its own, while Lanes and Periods are shared.
    fitting = [family for family in FAMILIES.values() if loose(family.own_sheets[0].name) in titles]
    if len(fitting) == 1:
        return fitting[0]
    sheets = listing([f"{family.own_sheets[0].name} ({family.name})" for family in FAMILIES.values()], "or")
    found = f"Its sheets are {listing(list(grids), most=8)}." if grids else "It is empty."
    raise refusal(
        f"It is not clear what kind of problem {path.name} holds. {found}",
        f"It needs one sheet called {sheets}, or the setting Problem. A template shows the layout.",
    )
