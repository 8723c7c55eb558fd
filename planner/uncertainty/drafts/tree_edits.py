"""Edits of a tree draft. Each keeps siblings' probabilities at 100% and every period on every path."""

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

import numpy as np

from planner.study.arrays import Floats, Ints
from planner.study.schema import fold
from planner.study.tables import Cell
from planner.study.wording import counted
from planner.uncertainty.drafts.series import tidied
from planner.uncertainty.drafts.tree import Cells, Columns, DraftNode, NameBook, TreeDraft, empty_draft
from planner.uncertainty.tree import MOST_NODES


class EditError(Exception):
    """The edit cannot be made. The message says why, and what to do instead."""


def add_branch(draft: TreeDraft, parent: str, locked: Collection[str] = ()) -> tuple[TreeDraft, str]:
    """A new branch at base values, staged like its siblings. A leaf first gives up its later periods."""
    siblings, everything = draft.children[parent], range(len(draft.space.periods))
    if not siblings and draft.last_period(parent) == everything[-1]:
        if len(draft.nodes[parent].periods) < 2 and draft.nodes[parent].parent is not None:
            raise EditError(f"{parent} holds the last period, so nothing comes after it. Add a branch beside it.")
        draft = _split(draft, [parent])
        return draft, draft.children[parent][0]
    stages = [list(everything[draft.last_period(parent) + 1 :])]
    if siblings:
        model = draft.path(draft.leaves(siblings[-1])[0])[draft.depths[parent] + 1 :]
        stages = [node.periods for node in model]
    names, added = NameBook(draft.nodes), list[DraftNode]()
    for periods in stages:
        above = added[-1].name if added else parent
        name = names.claim("Scenario" if above == draft.root.name else f"{above} /", numbered=True)
        added.append(DraftNode(name, above, 1.0, Cells(dict.fromkeys(periods, ()))))
    draft = draft.with_nodes(*added)
    return _rebalanced(draft, added[0].name, 1 / (len(siblings) + 1), locked), added[0].name


def duplicate(draft: TreeDraft, name: str) -> tuple[TreeDraft, str]:
    """The copy takes half of the original's probability, so nothing changes until one of them is edited."""
    node = _branch(draft, name, "duplicated")
    names = NameBook(draft.nodes)
    half = replace(node, probability=node.probability / 2)
    twin = replace(half, name=names.claim(f"{name} copy"))
    order = list(draft.nodes.values())
    at = order.index(node)
    nodes = [*order[:at], half, twin, *order[at + 1 :], *_copied_children(draft, name, twin.name, names)]
    return _of(draft, nodes), twin.name


def rename(draft: TreeDraft, name: str, new_name: str) -> TreeDraft:
    if not new_name:
        raise EditError("A node needs a name.")
    if fold(new_name) != fold(name) and not NameBook(draft.nodes).is_free(new_name):
        raise EditError(f"Another node is already called {new_name}. Choose another name.")
    return _of(
        draft,
        (
            replace(node, name=new_name)
            if node.name == name
            else replace(node, parent=new_name)
            if node.parent == name
            else node
            for node in draft.nodes.values()
        ),
    )


def delete(draft: TreeDraft, name: str, locked: Collection[str] = ()) -> TreeDraft:
    """A node and all after it. A parent left with no branch takes over their periods, at base values."""
    parent = draft.nodes[name].parent
    if parent is None:
        return empty_draft(draft.space)
    gone = {node.name for node in draft.subtree(name)}
    draft = _rebalanced(draft, name, 0.0, locked if set(draft.siblings(name)) - {name, *locked} else ())
    draft = _of(draft, (node for node in draft.nodes.values() if node.name not in gone))
    return draft if draft.children[parent] or draft.is_empty else repaired(draft, parent)


def set_probability(draft: TreeDraft, name: str, probability: float, locked: Collection[str] = ()) -> TreeDraft:
    """The siblings that are not locked make up the difference, in proportion."""
    _branch(draft, name, "given a probability")
    if not set(draft.siblings(name)) - {name, *locked}:
        has_siblings = len(draft.siblings(name)) > 1
        raise EditError(
            "Its siblings are all locked, so none can make up the difference. Unlock one."
            if has_siblings
            else "An only branch is certain. Add a branch beside it first."
        )
    return _rebalanced(draft, name, probability, locked)


def set_values(draft: TreeDraft, name: str, indices: Ints, values: Floats) -> TreeDraft:
    """Set some of a node's values, by their numbers. A value at its base is left blank."""
    space, node, count = draft.space, draft.nodes[name], len(draft.space.periods)
    own, shared = draft.columns.positions
    missing = [series for series in np.unique(indices // count) if own[series] < 0]
    columns = Columns(space, (*draft.columns.headings, *(space.value(each * count).heading for each in missing)))
    columns = columns if missing else draft.columns
    rows: dict[int, list[Cell]] = {}
    for index, value in zip(indices.tolist(), values.tolist(), strict=True):
        series, period = divmod(index, count)
        row = rows.setdefault(period, list(node.cells.rows[period]))
        row += [None] * (len(columns.headings) - len(row))
        row[columns.positions[0, series]] = None if value == space.base[index] and shared[series] < 0 else value
    cells = Cells({**node.cells.rows, **{period: tuple(row) for period, row in rows.items()}})
    return replace(draft, columns=columns).with_nodes(replace(node, cells=cells))


def add_stage(draft: TreeDraft) -> TreeDraft:
    leaves = [name for name in draft.leaves(draft.root.name) if len(draft.nodes[name].periods) > 1]
    if not leaves:
        raise EditError(
            "Add a branch first."
            if draft.is_empty
            else "Every last node holds a single period, so none is left for a new stage."
        )
    return _split(draft, leaves)


def remove_stage(draft: TreeDraft) -> TreeDraft:
    """Join the last stage to the one before it. Every future is kept, and becomes known sooner."""
    deepest = max(draft.depths.values())
    if deepest < 2:
        raise EditError("The first stage cannot be removed. Delete its branches instead.")
    nodes: list[DraftNode] = []
    for node in draft.subtree(draft.root.name):
        children = [draft.nodes[name] for name in draft.children[node.name]]
        if draft.depths[node.name] == deepest - 1 and children:
            nodes += [
                DraftNode(
                    child.name if len(children) > 1 else node.name,
                    node.parent,
                    node.probability * child.probability,
                    Cells({**node.cells.rows, **child.cells.rows}),
                )
                for child in children
            ]
        elif draft.depths[node.name] < deepest:
            nodes.append(node)
    return _of(draft, nodes)


def copy_branching(draft: TreeDraft, name: str) -> TreeDraft:
    """Give every other node of the stage the branches that this one has, in place of its own."""
    if not draft.children[name]:
        raise EditError(f"{name} has no branches to copy. Add some first.")
    last = draft.last_period(name)
    targets = [other for other, depth in draft.depths.items() if depth == draft.depths[name] and other != name]
    # A node that runs on past the branching point hands those periods over to its new branches.
    targets = [other for other in targets if last in draft.nodes[other].periods]
    if not targets:
        raise EditError(
            f"No other node of this stage holds period {draft.space.periods[last]}."
            if last >= 0
            else "Today has no peers."
        )
    if len(targets) * len(list(draft.subtree(name))) > MOST_NODES:
        raise EditError(f"That would make more than {counted(MOST_NODES)} nodes. Reduce the tree first.")
    gone = {node.name for other in targets for child in draft.children[other] for node in draft.subtree(child)}
    kept = {key: node for key, node in draft.nodes.items() if key not in gone}
    names, copies = NameBook(kept), list[DraftNode]()
    for other in targets:
        kept[other] = replace(kept[other], cells=_only(kept[other].cells.rows, range(last + 1)))
        copies += _copied_children(draft, name, other, names)
    return _of(draft, [*kept.values(), *copies])


def last_period_choices(draft: TreeDraft, name: str) -> range:
    """Where a node's periods may end, leaving at least one to it and to each branch. The root may hold none."""
    node, children = draft.nodes[name], draft.children[name]
    if not children:
        return range(0)
    earliest = -1 if node.parent is None else draft.last_period(node.parent) + 1
    return range(earliest, min(map(draft.last_period, children)))


def set_last_period(draft: TreeDraft, name: str, last: int) -> TreeDraft:
    """Move the branching point. Periods taken from the branches get their expected values."""
    node, children = draft.nodes[name], [draft.nodes[child] for child in draft.children[name]]
    everything, rows = range(len(draft.space.periods)), node.cells.rows
    handed_down = {period: row for period, row in rows.items() if period > last}
    taken = [period for period in everything[: last + 1] if period > draft.last_period(name)]
    moved = draft.with_nodes(
        replace(node, cells=_only({**dict.fromkeys(taken, ()), **rows}, everything[: last + 1])),
        *(
            replace(child, cells=_only({**handed_down, **child.cells.rows}, everything[last + 1 :]))
            for child in children
        ),
    )
    if not taken:
        return moved
    paths = draft.paths()
    through = np.isin(paths.names, draft.leaves(name))
    weights, chosen = paths.probabilities[through], np.isin(paths.periods, taken)
    means = np.average(paths.values[through][:, chosen], axis=0, weights=weights if weights.any() else None)
    return set_values(moved, name, paths.indices[chosen], tidied(means, 12))


def repaired(draft: TreeDraft, name: str) -> TreeDraft:
    """Apply the remedy of the fault on a node."""
    children = [draft.nodes[child] for child in draft.children[name]]
    if children:
        return draft.with_nodes(*_scaled(children, 1.0))
    path = draft.path(name)
    for period in range(len(draft.space.periods)):
        if not any(period in node.periods for node in path):
            later = [node for node in path if node.periods and node.periods[-1] > period]
            holder = draft.nodes[(later or path[-1:])[0].name]
            draft = draft.with_nodes(replace(holder, cells=Cells({**holder.cells.rows, period: ()})))
    return draft


def _branch(draft: TreeDraft, name: str, done: str) -> DraftNode:
    if draft.nodes[name].parent is None:
        raise EditError(f"{name} is where every future starts, so it cannot be {done}. Select a branch.")
    return draft.nodes[name]


def _of(draft: TreeDraft, nodes: Iterable[DraftNode]) -> TreeDraft:
    return replace(draft, nodes={node.name: node for node in nodes})


def _only(rows: Mapping[int, tuple[Cell, ...]], periods: range) -> Cells:
    return Cells({period: row for period, row in rows.items() if period in periods})


def _split(draft: TreeDraft, leaves: list[str]) -> TreeDraft:
    """Each leaf keeps the first half of its periods, and a new only branch takes the rest."""
    names, nodes = NameBook(draft.nodes), []
    for leaf in map(draft.nodes.__getitem__, leaves):
        middle, rows = leaf.periods[len(leaf.periods) // 2], leaf.cells.rows
        nodes.append(replace(leaf, cells=_only(rows, range(middle))))
        later = _only(rows, range(middle, leaf.periods[-1] + 1))
        nodes.append(DraftNode(names.claim(f"{leaf.name} /", numbered=True), leaf.name, 1.0, later))
    return draft.with_nodes(*nodes)


def _copied_children(draft: TreeDraft, source: str, target: str, names: NameBook) -> list[DraftNode]:
    new_names, copies = {source: target}, []
    for node in list(draft.subtree(source))[1:]:
        assert node.parent is not None
        parent = new_names[node.parent]
        is_derived = node.name.startswith((f"{node.parent} /", f"{node.parent},"))
        wanted = parent + node.name.removeprefix(node.parent) if is_derived else f"{parent} / {node.name}"
        new_names[node.name] = names.claim(wanted)
        copies.append(replace(node, name=new_names[node.name], parent=parent))
    return copies


def _rebalanced(draft: TreeDraft, name: str, probability: float, locked: Collection[str]) -> TreeDraft:
    others = [draft.nodes[each] for each in draft.siblings(name) if each != name]
    free = [node for node in others if node.name not in locked]
    room = max(0.0, 1 - math.fsum(node.probability for node in others if node.name in locked))
    probability = min(max(probability, 0.0), room) if free else room
    return draft.with_nodes(replace(draft.nodes[name], probability=probability), *_scaled(free, room - probability))


def _scaled(nodes: list[DraftNode], total: float) -> list[DraftNode]:
    before = math.fsum(node.probability for node in nodes)
    shares = [node.probability / before if before else 1 / len(nodes) for node in nodes]
    return [
        DraftNode(node.name, node.parent, round(total * share, 15), node.cells)
        for node, share in zip(nodes, shares, strict=True)
    ]
