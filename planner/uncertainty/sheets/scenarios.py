"""The Scenarios and Tree sheets."""

import math
from dataclasses import dataclass, field

import numpy as np

from planner.study.arrays import Floats, Ints
from planner.study.findings import Severity
from planner.study.records import Names, Records
from planner.study.schema import fold
from planner.study.wording import counted, listing, percent
from planner.uncertainty.sheets.columns import QuantityColumns
from planner.uncertainty.tree import MOST_NODES, ROOT, ScenarioTree, fan
from planner.uncertainty.values import ValueSpace

# Probabilities typed to two decimals miss 1 by up to half a percent each; beyond this it is a mistake.
ROUNDING = 0.02


@dataclass
class _Node:
    name: str
    rows: list[int] = field(default_factory=list)
    # The row that holds each period's values.
    periods: dict[int, int] = field(default_factory=dict)
    children: list["_Node"] = field(default_factory=list)
    probability: float = math.nan


def read_scenarios(records: Records, space: ValueSpace, *, rescale: bool = True) -> tuple[Ints, ScenarioTree] | None:
    """The numbers of the values that vary and the scenarios over them, or nothing after a finding."""
    columns = _quantity_columns(records, space)
    periods = records.references("Period", space.periods)
    scenarios = _gather(records, "Scenario", periods)
    if not scenarios:
        return None
    _share_probability(records, scenarios, "the scenarios", rescale=rescale)
    values = np.tile(space.base[columns.indices], (len(scenarios), 1, 1))
    for scenario, path in zip(scenarios, values, strict=True):
        for row in sorted(scenario.rows, key=lambda row: periods[row]):
            columns.overlay(path, row, range(len(space.periods)) if periods[row] < 0 else [periods[row]])
    probabilities = np.array([scenario.probability for scenario in scenarios])
    names = [scenario.name for scenario in scenarios]
    return columns.indices.ravel(), fan(names, probabilities, values.reshape(len(names), -1), len(space.periods))


def read_tree(records: Records, space: ValueSpace, *, rescale: bool = True) -> tuple[Ints, ScenarioTree] | None:
    """The numbers of the values that vary and the tree over them, or nothing after a finding."""
    columns = _quantity_columns(records, space)
    periods = records.references("Period", space.periods)
    nodes = _gather(records, "Node", periods)
    root = _link(records, nodes)
    paths = _paths(records, root, nodes) if root else []
    if not root or not paths:
        return None
    for node in nodes:
        if node.children:
            _share_probability(records, node.children, f"the branches of {node.name}", rescale=rescale)
    labels = records.texts("Period")
    if not any(labels):
        _periods_by_depth(records, paths, space.periods)
    for node in nodes:
        for row in sorted(set(node.rows) - set(node.periods.values())):
            if not labels[row] and not np.isnan(columns.cells[row]).all():
                records.report("This row has values but no period.", "Fill in its Period.", row, "Period")
    faulty = [path for path in paths if not _covers_periods(records, path, space.periods)]
    if faulty:
        return None
    _align_siblings(root)
    return columns.indices.ravel(), _assemble(_paths(records, root, []), columns, space)


def _align_siblings(root: _Node) -> None:
    """A node commits for the periods that all its branches reveal. A longer one gets a certain child for the rest."""
    pending = [root]
    while pending:
        children = pending.pop().children
        span = min((len(child.periods) for child in children), default=0)
        for child in children:
            if len(child.periods) > span:
                ordered = sorted(child.periods.items())
                # No name that a planner can type holds this character.
                rest = _Node(f"{child.name}\0", child.rows, dict(ordered[span:]), child.children, 1.0)
                child.periods, child.children = dict(ordered[:span]), [rest]
        pending += children


def _quantity_columns(records: Records, space: ValueSpace) -> QuantityColumns:
    columns = QuantityColumns(records, space)
    if not len(columns.firsts):
        example = space.value(0).heading if len(space.base) else "Demand"
        message = "No value differs from the base, so all these futures are the same."
        records.report(message, f"Add a column such as {example}.", severity=Severity.WARNING)
    return columns


def _gather(records: Records, name_field: str, periods: Ints) -> list[_Node]:
    """Join the rows of each scenario or node."""
    labels = set(records.texts(name_field))
    if len(labels) > MOST_NODES:
        records.report(
            f"There are {counted(len(labels))}, and a tree can have {counted(MOST_NODES)} nodes at most.",
            "Keep fewer.",
            column=name_field,
        )
        return []
    nodes: dict[str, _Node] = {}
    seen: set[tuple[str, str]] = set()
    probabilities = records.numbers("Probability")
    for row, (name, period) in enumerate(zip(records.texts(name_field), records.texts("Period"), strict=True)):
        if not name:
            continue
        node = nodes.setdefault(fold(name), _Node(name))
        if (fold(name), fold(period)) in seen:
            message = f"{name} already has a row{f' for period {period}' if period else ''}."
            records.report(message, "Delete one, or give each its own name or period.", row, name_field)
        seen.add((fold(name), fold(period)))
        node.rows.append(row)
        if periods[row] >= 0:
            node.periods[int(periods[row])] = row
        if math.isnan(node.probability):
            node.probability = float(probabilities[row])
        elif abs(probabilities[row] - node.probability) > 1e-9:
            message = f"An earlier row gives {name} the probability {node.probability:g}."
            records.report(message, "Give the same on all its rows, or on the first alone.", row, "Probability")
    return list(nodes.values())


def _share_probability(records: Records, siblings: list[_Node], whose: str, *, rescale: bool) -> None:
    blank = [node for node in siblings if math.isnan(node.probability)]
    total = math.fsum(node.probability for node in siblings)
    first_row = siblings[0].rows[0]
    if len(blank) == len(siblings):
        for node in siblings:
            node.probability = 1 / len(siblings)
    elif blank:
        for node in blank:
            remedy = f"Give one to all of {whose}, or to none for equal chances."
            records.report(f"{node.name} has no probability.", remedy, node.rows[0], "Probability")
    elif abs(total - 1) > ROUNDING + 1e-9:
        message = f"The probabilities of {whose} add up to {percent(total)}."
        records.report(message, "Make them add up to 100%.", first_row, "Probability")
    elif rescale:
        if abs(total - 1) > 1e-6:
            message = f"The probabilities of {whose} add up to {total:.6g}, and were rescaled to 1."
            records.report(message, "", first_row, "Probability", Severity.NOTE)
        for node in siblings:
            node.probability /= total


def _link(records: Records, nodes: list[_Node]) -> _Node | None:
    """Hang each node on its parent, and return the root."""
    parents = records.references("Parent", Names([node.name for node in nodes], "node", "Tree"))
    labels = records.texts("Parent")
    roots = []
    is_sound = True
    for node in nodes:
        named = [row for row in node.rows if labels[row]]
        if not named:
            roots.append(node)
        elif len({parents[row] for row in named}) > 1:
            records.report(f"{node.name} has two parents.", "Give it the same on all its rows.", named[-1], "Parent")
            is_sound = False
        elif parents[named[0]] < 0:
            is_sound = False
        else:
            nodes[parents[named[0]]].children.append(node)
    if len(roots) > 1:
        message = f"{listing([root.name for root in roots])} have no parent, but a tree has one root."
        remedy = "Add a node for today, and make it their parent."
        records.report(message, remedy, roots[1].rows[0], "Parent")
    elif nodes and not roots:
        records.report("The tree has no root.", "Leave Parent blank for the node that stands for today.")
    return roots[0] if is_sound and len(roots) == 1 else None


def _paths(records: Records, root: _Node, nodes: list[_Node]) -> list[list[_Node]]:
    paths, pending, reached = [], [[root]], set()
    while pending:
        path = pending.pop()
        reached.add(path[-1].name)
        pending.extend([*path, child] for child in reversed(path[-1].children))
        if not path[-1].children:
            paths.append(path)
    stranded = [node for node in nodes if node.name not in reached]
    for node in stranded:
        message = f"The parents of {node.name} go round in a circle."
        records.report(message, f"Correct Parent so that it leads to {root.name}.", node.rows[0], "Parent")
    return [] if stranded else paths


def _periods_by_depth(records: Records, paths: list[list[_Node]], periods: Names) -> None:
    if all(len(path) == len(periods) + 1 for path in paths):
        for path in paths:
            for period, node in enumerate(path[1:]):
                node.periods = {period: node.rows[0]}
        if len(periods) > 1:
            message = "No periods are given, so each level below the root is taken as one period."
            records.report(message, "", severity=Severity.NOTE)


def _covers_periods(records: Records, path: list[_Node], periods: Names) -> bool:
    held = [period for node in path for period in sorted(node.periods)]
    leaf = path[-1]
    if held == list(range(len(periods))):
        if len(path) < 2 or path[0].periods or path[1].periods:
            return True
        message = f"Neither the root nor {path[1].name} holds a period, so nothing is decided today."
        records.report(message, f"Give {path[1].name} a period, or remove that level.", path[1].rows[0], "Period")
        return False
    missing = [periods[period] for period in range(len(periods)) if period not in held]
    if missing:
        message = f"No node on the path to {leaf.name} holds period {listing(missing)}."
        remedy = "Add a row for each, on this node or another on its path."
    else:
        message = f"The path to {leaf.name} holds the periods {', '.join(periods[period] for period in held)}."
        remedy = "Give each period once, with earlier periods nearer the root."
    records.report(message, remedy, leaf.rows[0], "Period")
    return False


def _assemble(paths: list[list[_Node]], columns: QuantityColumns, space: ValueSpace) -> ScenarioTree:
    numbers = {paths[0][0].name: ROOT}
    values: Floats = np.tile(space.base[columns.indices], (len(paths), 1, 1))
    known_at = np.zeros((len(paths), len(space.periods)), dtype=int)
    committed_at = np.zeros_like(known_at)
    for index, path in enumerate(paths):
        previous = ROOT
        for node in path:
            number = numbers.setdefault(node.name, len(numbers))
            for period, row in node.periods.items():
                columns.overlay(values[index], row, [period])
                known_at[index, period], committed_at[index, period] = number, previous
            previous = number
    return ScenarioTree(
        names=tuple(path[-1].name.rstrip("\0") for path in paths),
        probabilities=np.array([math.prod(node.probability for node in path[1:]) for path in paths], dtype=float),
        values=values.reshape(len(paths), -1),
        known_at=known_at,
        committed_at=committed_at,
    )
