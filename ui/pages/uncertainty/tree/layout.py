"""Which nodes to draw, and in which row. A tree too large to draw folds itself."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from planner.desktop.uncertainty import TreeDraft

_MOST_NODES = 1_500
_MOST_OF_TOO_MANY = 40
_MORE_EACH_TIME = 200


@dataclass
class Folding:
    """How many of a node's branches to show, where the planner has chosen."""

    shown: dict[str, int] = field(default_factory=dict)

    def toggle(self, name: str, showing: int, branches: int) -> None:
        self.shown[name] = 0 if showing == branches else showing + _MORE_EACH_TIME


@dataclass(frozen=True)
class Placed:
    name: str
    parent: int
    depth: int
    # The middle of its rows, and how many rows it and its branches take.
    row: float
    rows: int
    # For a stub, how many of the named node's branches it stands for.
    hidden: int = 0


def arrange(draft: TreeDraft, folding: Folding, selected: str) -> list[Placed]:
    """Parents before their children."""
    shown = _shown_children(draft, folding.shown, {node.name for node in draft.path(selected)})
    order: list[tuple[str, int, int, int]] = []
    pending = [(draft.root.name, -1, 0, 0)]
    while pending:
        order.append(entry := pending.pop())
        name, _, depth, is_stub = entry
        if not is_stub:
            if hidden := len(draft.children[name]) - len(shown[name]):
                pending.append((name, len(order) - 1, depth + 1, hidden))
            pending += [(child, len(order) - 1, depth + 1, 0) for child in reversed(shown[name])]
    rows = [0] * len(order)
    for at in reversed(range(len(order))):
        rows[at] = rows[at] or 1
        if at:
            rows[order[at][1]] += rows[at]
    placed, free = [], [0] * len(order)
    for at, (name, parent, depth, hidden) in enumerate(order):
        if at:
            free[at] = free[parent]
            free[parent] += rows[at]
        placed.append(Placed(name, parent, depth, free[at] + rows[at] / 2, rows[at], hidden))
    return placed


def _shown_children(draft: TreeDraft, chosen: Mapping[str, int], always: set[str]) -> dict[str, list[str]]:
    """Stage by stage, all branches while they fit, and then the likeliest few."""
    shown, stage, room = {}, [draft.root.name], _MOST_NODES
    while stage:
        fits = sum(len(draft.children[name]) for name in stage if name not in chosen) <= room
        fair_share = min(_MOST_OF_TOO_MANY, room // len(stage))
        for name in stage:
            children = draft.children[name]
            most = chosen.get(name, len(children) if fits else fair_share if fair_share >= 3 else 0)
            if most < len(children):
                likeliest = sorted(children, key=lambda child: -draft.nodes[child].probability)[:most]
                kept = always.union(likeliest)
                children = [child for child in children if child in kept]
            shown[name] = children
        stage = [child for name in stage for child in shown[name]]
        room = max(0, room - len(stage))
    return shown
