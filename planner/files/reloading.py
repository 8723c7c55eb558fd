"""Reading a study's files again, while keeping the uncertainty that was built in Hedgeplan."""

from dataclasses import replace

from planner.families.family import CURRENT_PLAN
from planner.families.spreadsheet.following import following_cells
from planner.families.spreadsheet.sheets import LATER, SHORTFALLS, UNCERTAIN
from planner.families.spreadsheet.sheets import SETTINGS as SOLVER_SETTINGS
from planner.study.provenance import fingerprints
from planner.study.schema import SETTINGS, loose
from planner.study.tables import Study
from planner.uncertainty.sheets.schema import (
    BUDGETS,
    DISTRIBUTIONS,
    HISTORY,
    LIMITS,
    OUTCOMES,
    RANGES,
    SCENARIOS,
    TRANSITIONS,
    TREE,
)

# Sheets that only make sense together are kept together.
_BUILT_HERE = (
    (SCENARIOS, TREE),
    (RANGES, BUDGETS, LIMITS),
    (HISTORY,),
    (DISTRIBUTIONS, OUTCOMES, TRANSITIONS),
    (CURRENT_PLAN,),
    (LATER,),
    (UNCERTAIN,),
    (SHORTFALLS,),
)
_SETTINGS_BUILT_HERE = (
    "Budget",
    "Set shape",
    "Revealed",
    "Worst-case weight",
    "Induced budget",
    "Site outages",
    "Supplier outages",
    "Generator outages",
    *(field.name for field in SOLVER_SETTINGS),
)


def with_new_figures(study: Study, fresh: Study) -> tuple[Study, list[str], list[str]]:
    """The study with the fresh figures, the names of the sheets kept, and of those whose edits were replaced."""
    then, now = study.provenance.fingerprints, fingerprints(study.tables)
    edited = {name for name in then.keys() | now.keys() if then.get(name) != now.get(name)}
    kept = []
    if study.workbook and fresh.workbook and any(sheet.name in edited for group in _BUILT_HERE for sheet in group):
        study, doubts = following_cells(study, fresh)
        fresh = replace(fresh, remarks=(*fresh.remarks, *doubts))
    for names in ([sheet.name for sheet in group] for group in _BUILT_HERE):
        if edited.intersection(names):
            fresh = fresh.without(*names)
            fresh = replace(
                fresh, tables={**fresh.tables, **{name: study.tables[name] for name in names if name in study.tables}}
            )
            kept += [name for name in names if name in study.tables]
            edited.difference_update(names)
    values = study.tables[SETTINGS.name].pairs() if SETTINGS.name in study.tables else {}
    for name in _SETTINGS_BUILT_HERE:
        if (key := f"{SETTINGS.name}: {loose(name)}") in edited:
            fresh = fresh.with_setting(name, values.get(loose(name)))
            edited.remove(key)
    replaced = sorted({name.partition(":")[0] for name in edited - {SETTINGS.name}})
    return replace(fresh, name=study.name), kept, replaced
