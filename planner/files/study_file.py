"""The .hedgeplan file: plain JSON, described in docs/study-format.md."""

import base64
import json
import math
import os
import re
from collections.abc import Mapping
from dataclasses import asdict, astuple, dataclass, field, fields, replace
from pathlib import Path
from typing import Any, TypeVar

from planner.families import FAMILIES, family_of
from planner.files.answers import AnswerReader, answers_json
from planner.files.extensions import as_in_format_1, uses_extensions
from planner.files.formats import read_bytes
from planner.files.writing import write_atomically
from planner.insights.questions import Answer, Question
from planner.program.certificate import Certificate, Step
from planner.program.status import Status
from planner.solving.cases import Case, KeptPlan
from planner.solving.options import Approach, Options
from planner.solving.results import Plan
from planner.solving.summary import FIGURES, finite
from planner.solving.variations import CURRENT, OwnName, PlanName, Variation
from planner.study.findings import Finding, InputError, Severity, refusal
from planner.study.limits import MOST_FILE_BYTES, check_cells
from planner.study.provenance import Provenance
from planner.study.recipe import Area, Part, Pivot, Recipe, Shape
from planner.study.tables import Cell, Study, Table, Unreadable
from planner.study.workbook import Workbook
from planner.version import VERSION

ENDING = ".hedgeplan"
# A study is written in the earliest format that can hold it, so that earlier releases open all that they can.
FORMAT = 2
_REMARK_KEYS = ("severity", "message", "remedy", "sheet", "cell", "value")
_DIALS = ("risk_weight", "budget", "service_level")
_LENDERS = ("headings_from", "names_from")
_Kind = TypeVar("_Kind")


@dataclass(frozen=True)
class Saved:
    study: Study
    options: Options = field(default_factory=Options)
    plans: Mapping[PlanName, Plan] = field(default_factory=dict)
    variations: tuple[Variation, ...] = ()
    cases: tuple[Case, ...] = ()
    answers: Mapping[Question, Answer] = field(default_factory=dict)
    # What happened on the day, by the label of each value.
    actuals: Mapping[str, float] = field(default_factory=dict)
    # The name of the plan that the planner chose.
    choice: str | None = None


def write_study(saved: Saved, path: Path) -> None:
    study, provenance = saved.study, saved.study.provenance
    content = {
        "hedgeplan": _format_for(saved),
        "written_by": VERSION,
        "name": study.name,
        "family": study.family,
        "options": _options_json(saved.options),
        "plans": {approach: _plan_json(plan) for approach, plan in saved.plans.items()},
        "variations": [
            asdict(each) | {"name": str(each.name), "colour": each.name.colour} for each in saved.variations
        ],
        "cases": [_case_json(case, study) for case in saved.cases],
        "answers": answers_json(saved.answers, _plan_json),
        "actuals": dict(saved.actuals),
        "source": {
            "files": [_relative(file, path) for file in provenance.files],
            "stamps": provenance.stamps,
            "fingerprints": dict(provenance.fingerprints),
            "recipe": provenance.recipe and [_part_json(part) for part in provenance.recipe.parts],
        }
        | ({"ignored": recipe.ignored} if (recipe := provenance.recipe) and recipe.ignored is not None else {}),
        "remarks": [{key: getattr(each, key) for key in _REMARK_KEYS} for each in study.remarks],
        "tables": {name: _table_json(table) for name, table in study.tables.items()},
    }
    if saved.choice:
        content["choice"] = saved.choice
    if study.workbook:
        content["workbook"] = _workbook_json(study.workbook)
    text = json.dumps(
        content, allow_nan=False, separators=(",", ":"), default=lambda cell: {"unreadable": astuple(cell)}
    )
    if len(text) > MOST_FILE_BYTES:
        raise refusal(
            "The study is too large to be opened again, so it was not saved.", "Reduce its scenarios or history."
        )
    write_atomically(path, text.encode() + b"\n")


def _format_for(saved: Saved) -> int:
    is_extended = any(uses_extensions(each) for each in (saved.study, *(case.study for case in saved.cases)))
    has_level = any(each.service_level is not None for each in saved.variations)
    has_mapping = (recipe := saved.study.provenance.recipe) is not None and not recipe.is_from_format_1
    return 2 if saved.study.workbook or is_extended or has_level or has_mapping else 1


def read_study(path: Path) -> Saved:
    raw = read_bytes(path)
    try:
        content = json.loads(raw, parse_constant=_refuse_constant)
        version = _a(int, content["hedgeplan"])
        if version > FORMAT:
            message = f"{path.name} was saved by a newer Hedgeplan, in format {version}. This one reads {FORMAT}."
            raise refusal(message, "Update Hedgeplan to open it. The file has not been changed.")
        saved = _saved(content, path)
        if version > 1:
            return saved
        cases = tuple(replace(each, study=as_in_format_1(each.study)) for each in saved.cases)
        return replace(saved, study=as_in_format_1(saved.study), cases=cases)
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, OverflowError, RecursionError) as error:
        raise refusal(f"{path.name} is not a Hedgeplan study, or is damaged.", "Go back to an earlier copy.") from error


def _saved(content: Any, path: Path) -> Saved:
    workbook, source = _workbook(content.get("workbook")), content["source"]
    family = family_of(Study("", FAMILIES[content["family"]].name, {}, workbook=workbook))
    sheets = {sheet.name for sheet in family.sheets}
    tables = {name: _table(name, table) for name, table in content["tables"].items()}
    check_cells(sum(len(table.rows) * len(table.columns) for table in tables.values()), path.name)
    ignored = _texts(source["ignored"]) if "ignored" in source else None
    recipe = None if source["recipe"] is None else Recipe(family.name, tuple(map(_part, source["recipe"])), ignored)
    if not sheets.issuperset([*tables, *(part.role for part in (recipe.parts if recipe else ()) if part.role)]):
        raise ValueError("unknown table")
    files = tuple(Path(os.path.normpath(path.resolve().parent / name)) for name in _texts(source["files"]))
    fingerprints = {name: _a(str, value) for name, value in source["fingerprints"].items()}
    remarks = tuple(map(_remark, content["remarks"]))
    provenance = Provenance(files, _texts(source["stamps"]), recipe, fingerprints)
    study = Study(_a(str, content["name"]), family.name, tables, provenance, remarks, workbook)
    variations = tuple(map(_variation, content.get("variations", ())))
    names: dict[str, PlanName] = {str(name): name for name in (*Approach, CURRENT, *(each.name for each in variations))}
    plans = {names[name]: _plan(names[name], plan) for name, plan in content["plans"].items()}
    cases = tuple(_case(each, study) for each in content.get("cases", ()))
    if not all(sheets.issuperset(case.study.tables) for case in cases):
        raise ValueError("unknown table")
    answers = AnswerReader(names, _plan).answers(content.get("answers", {}))
    actuals = _decisions(content.get("actuals", {}))
    choice = _a(str, content["choice"]) if "choice" in content else None
    return Saved(study, _options(content["options"]), plans, variations, cases, answers, actuals, choice)


def _options_json(options: Options) -> dict[str, object]:
    return {name: value for name, value in asdict(options).items() if name != "scheduler"}


def _options(content: Any) -> Options:
    """A study never chooses a cluster, whatever it says."""
    return replace(Options(**content), scheduler=None)


def _step_json(step: Step) -> dict[str, object]:
    figures = {name: value if math.isfinite(value) else None for name, value in asdict(step.certificate).items()}
    return {"scenarios": step.scenarios, "change": step.change, **figures}


def _step(content: Any) -> Step:
    figures = (
        math.inf if content[key] is None else _number(content[key])
        for key in ("cost", "margin", "excess", "confidence")
    )
    cost, margin, excess, confidence = figures
    bound = -math.inf if content.get("bound") is None else _number(content["bound"])
    certificate = Certificate(
        cost, margin, excess, confidence, _a(int, content["futures"]), _a(int, content["failures"]), bound
    )
    return Step(_a(int, content["scenarios"]), certificate, _number(content["change"]))


def _variation(content: Any) -> Variation:
    if not re.fullmatch("#[0-9A-Fa-f]{6}", content["colour"]):
        raise ValueError("not a colour")
    return Variation(
        OwnName(_a(str, content["name"]), content["colour"]),
        content["approach"] and Approach(content["approach"]),
        _decisions(content["locked"]),
        *(None if content.get(key) is None else _number(content[key]) for key in _DIALS),
    )


def _case_json(case: Case, study: Study) -> dict[str, object]:
    def figures(plan: KeptPlan) -> dict[str, float | None]:
        return {name: finite(value) for name, value in plan.figures.items() if not math.isnan(value)}

    return {
        "name": case.name,
        "options": _options_json(case.options),
        "currency": case.currency,
        "is_profit": case.is_profit,
        "plans": {
            name: {"decisions": dict(plan.decisions), "figures": figures(plan)} for name, plan in case.plans.items()
        },
        "tables": {
            name: None if table == study.tables.get(name) else _table_json(table)
            for name, table in case.study.tables.items()
        },
    } | ({"workbook": _workbook_json(own)} if (own := case.study.workbook) and own != study.workbook else {})


def _workbook_json(workbook: Workbook) -> dict[str, str]:
    return asdict(workbook) | {"content": base64.b64encode(workbook.content).decode()}


def _workbook(content: Any) -> Workbook | None:
    if content is None:
        return None
    file_name, sheet, encoded = _texts([content[key] for key in ("file_name", "sheet", "content")])
    return Workbook(file_name, sheet, base64.b64decode(encoded, validate=True))


def _case(content: Any, study: Study) -> Case:
    def plan(kept: Any) -> KeptPlan:
        figures = {name: math.inf if value is None else _number(value) for name, value in kept["figures"].items()}
        return KeptPlan(_decisions(kept["decisions"]), dict.fromkeys(FIGURES, math.nan) | figures)

    tables = {
        name: study.tables[name] if table is None else _table(name, table) for name, table in content["tables"].items()
    }
    return Case(
        _a(str, content["name"]),
        Study(study.name, study.family, tables, workbook=_workbook(content.get("workbook")) or study.workbook),
        _options(content["options"]),
        _a(str, content["currency"]),
        _a(bool, content["is_profit"]),
        {name: plan(kept) for name, kept in content["plans"].items()},
    )


def _decisions(content: Any) -> dict[str, float]:
    return {name: _number(value) for name, value in content.items()}


def _table_json(table: Table) -> dict[str, object]:
    return {"columns": table.columns, "rows": table.rows}


def _remark(content: Any) -> Finding:
    severity, message, remedy, sheet, cell, value = _texts([content[key] for key in _REMARK_KEYS])
    return Finding(Severity(severity), message, remedy, sheet, cell, value)


def _table(name: str, content: Any) -> Table:
    columns = _texts(content["columns"])
    rows = tuple(
        tuple(cell if cell is None or type(cell) is str else _cell(cell) for cell in _a(list, row))
        for row in content["rows"]
    )
    if any(len(row) != len(columns) for row in rows):
        raise ValueError("ragged table")
    return Table(name, columns, rows)


def _cell(content: Any) -> Cell:
    if isinstance(content, dict):
        return Unreadable(*_texts(content["unreadable"]))
    return content if isinstance(content, bool) else _number(content)


def _plan_json(plan: Plan) -> dict[str, object]:
    figures = {key: finite(getattr(plan, key)) for key in ("objective", "bound")}
    return {
        "status": plan.status,
        **figures,
        "method": plan.method,
        "seconds": plan.seconds,
        "note": plan.note,
        "decisions": dict(plan.decisions),
        "confidence": plan.confidence,
        "steps": [_step_json(step) for step in plan._steps],
    }


def _plan(approach: PlanName, content: Any) -> Plan:
    objective, bound = content["objective"], content["bound"]
    return Plan(
        approach,
        Status(content["status"]),
        math.inf if objective is None else _number(objective),
        -math.inf if bound is None else _number(bound),
        _a(str, content["method"]),
        _number(content["seconds"]),
        _decisions(content["decisions"]),
        _a(str, content["note"]),
        tuple(map(_step, content.get("steps", ()))),
        _number(content.get("confidence", 1.0)),
    )


def _part_json(part: Part) -> dict[str, object]:
    content = {each.name: getattr(part, each.name) for each in fields(part) if each.name not in ("shape", "guesses")}
    content |= {"area": astuple(part.area), "island": astuple(part.island), "columns": dict(part.columns)}
    if (shape := part.shape) is None:
        return content
    steps = {each.name: getattr(shape, each.name) for each in fields(shape)}
    steps |= {key: (lender := steps[key]) and _part_json(lender) for key in _LENDERS}
    steps |= {"pivot": shape.pivot and astuple(shape.pivot), "formulas": dict(shape.formulas)}
    steps["anchors"] = {text: _part_json(anchor) for text, anchor in shape.anchors.items()}
    return content | {"shape": steps, "guesses": dict(part.guesses)}


def _part(content: Any) -> Part:
    area, island = (Area(*(_a(int, edge) for edge in content[key])) for key in ("area", "island"))
    file_name, sheet, title, role = _texts([content[key] for key in ("file_name", "sheet", "title", "role")])
    place = (file_name, sheet, area, island, title, _texts(content["first_row"]))
    shape = _shape(content["shape"]) if "shape" in content else None
    is_transposed, guesses = _a(bool, content["is_transposed"]), _by_text(content.get("guesses", {}))
    return Part(*place, role, is_transposed, _by_text(content["columns"]), shape, guesses)


def _shape(content: Any) -> Shape:
    heading, separator = _texts(content["split"] or ["", ""])
    return Shape(
        header_rows=None if content["header_rows"] is None else max(0, _a(int, content["header_rows"])),
        is_whole_sheet=_a(bool, content["is_whole_sheet"]),
        headings_from=content["headings_from"] and _part(content["headings_from"]),
        names_from=content["names_from"] and _part(content["names_from"]),
        dropped_rows=_texts(content["dropped_rows"]),
        dropped_columns=_texts(content["dropped_columns"]),
        split=(heading, separator) if separator else None,
        unpivot=_texts(content["unpivot"]),
        pivot=content["pivot"] and Pivot(*_texts(content["pivot"])),
        formulas=_by_text(content["formulas"]),
        anchors={text: _part(anchor) for text, anchor in content["anchors"].items()},
        repeats=_a(str, content["repeats"]),
        is_added=_a(bool, content["is_added"]),
    )


def _by_text(content: Any) -> dict[str, str]:
    return {name: _a(str, text) for name, text in content.items()}


def _relative(file: Path, study: Path) -> str:
    """So that a study and its workbook can move together."""
    try:
        return Path(os.path.relpath(file.resolve(), study.resolve().parent)).as_posix()
    except ValueError:  # On another drive.
        return file.resolve().as_posix()


def _a(kind: type[_Kind], value: object) -> _Kind:
    if not isinstance(value, kind):
        raise TypeError(f"{value!r} is not a {kind.__name__}")
    return value


def _texts(values: object) -> tuple[str, ...]:
    return tuple(_a(str, value) for value in _a(list, values))


def _number(value: object) -> float:
    if not isinstance(value, int | float) or not math.isfinite(value):
        raise TypeError(f"{value!r} is not a number")
    return float(value)


def _refuse_constant(name: str) -> None:
    raise ValueError(name)
