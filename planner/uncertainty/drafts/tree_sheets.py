"""Between a tree draft and the Scenarios or Tree sheet."""

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np

from planner.study.arrays import Floats
from planner.study.cells import number_in
from planner.study.schema import SETTINGS, Sheet, fold, loose
from planner.study.tables import Cell, Study, Table, cell_text
from planner.uncertainty.drafts.tree import ROOT_NAME, Cells, Columns, DraftNode, NameBook, TreeDraft, empty_draft
from planner.uncertainty.generators.paths import Paths
from planner.uncertainty.sheets.schema import REVEALED, SCENARIOS, TREE
from planner.uncertainty.values import ValueSpace


class UndrawableError(Exception):
    """The sheet is not a tree at all. Its findings say why."""


def draft_of(study: Study, space: ValueSpace) -> TreeDraft:
    filled = [sheet for sheet in (SCENARIOS, TREE) if sheet.name in study.tables and study.tables[sheet.name].rows]
    if not filled:
        return empty_draft(space)
    if len(filled) > 1:
        raise UndrawableError
    sheet, table = filled[0], study.tables[filled[0].name]
    others = [at for at, heading in enumerate(table.columns) if sheet.field(heading) is None]
    nodes = _read_nodes(sheet, table, others, space)
    if sheet is SCENARIOS:
        root = DraftNode(NameBook(nodes).claim(ROOT_NAME), None, 1.0, Cells({}))
        nodes = {root.name: root} | {name: replace(node, parent=root.name) for name, node in nodes.items()}
    draft = TreeDraft(Columns(space, tuple(table.columns[at] for at in others)), _rooted(nodes))
    if len(draft.depths) < len(nodes):
        raise UndrawableError
    return _with_periods(_with_shares(draft), sheet)


def with_draft(study: Study, draft: TreeDraft) -> Study:
    """The study with the draft as its Scenarios sheet where that can say it, and otherwise as its Tree sheet."""
    study = study.without(SCENARIOS.name, TREE.name)
    if draft.is_empty:
        return study
    if SETTINGS.name in study.tables and loose(REVEALED.name) in study.tables[SETTINGS.name].pairs():
        study = study.with_setting(REVEALED.name, None)
    labels, headings = draft.space.periods.labels, draft.columns.headings
    nodes = list(draft.subtree(draft.root.name))
    is_fan = not draft.root.periods and all(
        node.parent == draft.root.name and len(node.periods) == len(labels) for node in nodes[1:]
    )
    has_periods = len(labels) > 1 or not is_fan
    blank: tuple[Cell, ...] = (None,) * len(headings)
    rows: list[tuple[Cell, ...]] = []
    for node in nodes[is_fan:]:
        own = (node.name, node.probability) if is_fan else (node.name, node.parent, node.parent and node.probability)
        for period in node.periods:
            cells = node.cells.rows[period]
            rows.append((*own, *[labels[period]] * has_periods, *cells, *blank[len(cells) :]))
        if not node.periods:
            rows.append((*own, None, *blank))
    sheet = SCENARIOS if is_fan else TREE
    names = [field.name for field in sheet.fields if has_periods or field.name != "Period"]
    return study.with_table(Table(sheet.name, (*names, *headings), tuple(rows)))


def fan_of(paths: Paths) -> TreeDraft:
    """The paths as plain scenarios."""
    draft, periods = empty_draft(paths.space), len(paths.space.periods)
    columns, values = by_series(paths)
    names = NameBook([draft.root.name])
    leaves = (
        DraftNode(
            names.claim(name), draft.root.name, chance, Cells(dict(zip(range(periods), map(tuple, path), strict=True)))
        )
        for name, chance, path in zip(paths.names, paths.probabilities.tolist(), values.tolist(), strict=True)
    )
    return replace(draft, columns=columns).with_nodes(*leaves)


def by_series(paths: Paths) -> tuple[Columns, Floats]:
    """A column for each series that the paths touch, and their values by path, period and column."""
    space, periods = paths.space, len(paths.space.periods)
    firsts = np.unique(paths.indices - paths.periods)
    columns = Columns(space, tuple(space.value(first).heading for first in firsts))
    return columns, paths.at(np.arange(periods)[:, None] + firsts)


_ANY_PERIOD = -1


def _read_nodes(sheet: Sheet, table: Table, others: list[int], space: ValueSpace) -> dict[str, DraftNode]:
    own = {field.name: at for at, heading in enumerate(table.columns) if (field := sheet.field(heading))}
    names: dict[str, str] = {}
    parents: dict[str, str] = {}
    chances: dict[str, float] = {}
    rows: dict[str, dict[int, tuple[Cell, ...]]] = defaultdict(dict)
    for row in table.rows:
        label, parent, chance, when = (
            cell_text(row[own[field]]) if field in own else ""
            for field in (sheet.fields[0].name, "Parent", "Probability", "Period")
        )
        name = names.setdefault(fold(label), label)
        period = space.periods.find(when) if when else _ANY_PERIOD
        if not label or period is None or period in rows[name]:
            raise UndrawableError
        rows[name][period] = tuple(row[at] for at in others)
        if parent and parents.setdefault(name, fold(parent)) != fold(parent):
            raise UndrawableError
        if chance:
            share = number_in(row[own["Probability"]])
            if not 0 <= share <= 1 or abs(chances.setdefault(name, share) - share) > 1e-9:
                raise UndrawableError
    if not names.keys() >= set(parents.values()):
        raise UndrawableError
    return {
        name: DraftNode(name, names.get(parents.get(name, "")), chances.get(name, math.nan), Cells(cells))
        for name, cells in rows.items()
    }


def _rooted(nodes: dict[str, DraftNode]) -> dict[str, DraftNode]:
    roots = [node for node in nodes.values() if node.parent is None]
    if len(roots) != 1:
        raise UndrawableError
    return {roots[0].name: roots[0]} | nodes | {roots[0].name: replace(roots[0], probability=1.0)}


def _with_shares(draft: TreeDraft) -> TreeDraft:
    """Blank probabilities are equal shares where all siblings' are blank."""
    shared = []
    for children in draft.children.values():
        blank = [draft.nodes[name] for name in children if math.isnan(draft.nodes[name].probability)]
        if blank and len(blank) < len(children):
            raise UndrawableError
        shared += [replace(node, probability=1 / len(children)) for node in blank]
    return draft.with_nodes(*shared)


def _with_periods(draft: TreeDraft, sheet: Sheet) -> TreeDraft:
    """Give each row without a period the meaning that reading gives it."""
    count = len(draft.space.periods)
    by_depth = all(node.periods in ([], [_ANY_PERIOD]) for node in draft.nodes.values()) and all(
        draft.depths[leaf] == count for leaf in draft.leaves(draft.root.name)
    )
    nodes = []
    for node in draft.nodes.values():
        rows = dict(node.cells.rows)
        general = rows.pop(_ANY_PERIOD, ())
        if node.parent is not None and sheet is SCENARIOS:
            rows = {period: _overlaid(general, rows.get(period, ())) for period in range(count)}
        elif node.parent is not None and by_depth:
            rows = {draft.depths[node.name] - 1: general}
        elif any(cell is not None for cell in general):
            raise UndrawableError
        nodes.append(replace(node, cells=Cells(rows)))
    draft = draft.with_nodes(*nodes)
    for node in nodes:
        if node.parent is not None and node.periods and node.periods[0] <= draft.last_period(node.parent):
            raise UndrawableError
    return draft


def _overlaid(general: tuple[Cell, ...], particular: tuple[Cell, ...]) -> tuple[Cell, ...]:
    if not general or not particular:
        return particular or general
    return tuple(below if above is None else above for below, above in zip(general, particular, strict=True))
