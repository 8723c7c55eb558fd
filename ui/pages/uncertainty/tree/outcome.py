"""What each plan decides at a node, and costs once it is reached."""

import math

import numpy as np
from PySide6.QtWidgets import QHeaderView

from planner.desktop.presentation import decision_text, noun, shown_money
from planner.desktop.solving import Results
from planner.desktop.uncertainty import TreeDraft
from planner.study.wording import number
from ui import theme
from ui.widgets.tables import Grid, Heading, Shown


class OutcomeGrid(Grid):
    def __init__(self) -> None:
        super().__init__("The plans at the selected node")
        self.setWordWrap(True)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)

    def refresh(self, results: Results, draft: TreeDraft, name: str) -> None:
        tree, outcomes = results.scenarios, results.outcomes
        through = np.flatnonzero(np.isin(tree.names, draft.leaves(name)))
        chances = tree.subtree(through).probabilities
        is_one = len(through) == 1
        lines: list[tuple[str, list[str]]] = [
            (noun(results).capitalize() if is_one else f"Expected {noun(results)}", [])
        ]
        lines.append((results.problem.shortage.capitalize(), []))
        decided: list[dict[str, float]] = []
        for plan, each in outcomes.items():
            fails = each.fails[through].any()
            lines[0][1].append("fails" if fails else shown_money(results, float(chances @ each.costs[through])))
            lines[1][1].append("" if fails else number(float(chances @ each.shortage[through])))
            decided.append({})
            if draft.nodes[name].parent is None:
                decided[-1] |= results.entries[plan].plan.decisions
                continue
            for child in draft.children[name] or [name]:
                path = next(
                    (at for at in np.flatnonzero(np.isin(tree.names, draft.leaves(child))) if not each.fails[at]), None
                )
                ahead = draft.nodes[child].periods if child != name else []
                if path is not None:
                    decided[-1] |= results.decided_at(plan, int(path), draft.nodes[name].periods, ahead)
        for decision in dict.fromkeys(key for each in decided for key, value in each.items() if value):
            amounts = (each.get(decision, math.nan) for each in decided)
            lines.append((decision, [decision_text(decision, value) if value == value else "" for value in amounts]))
        failure = theme.colours().error_fill

        def cell(row: int, column: int) -> Shown:
            label, texts = lines[row]
            text = texts[column - 1] if column else label
            return Shown(text, failure * (text == "fails"), tip=text, is_strong=row == 0 and not column)

        headings = [Heading(""), *(Heading(plan.label, True) for plan in outcomes)]
        self.show_cells(
            headings,
            range(len(lines)),
            cell,
            widths=[90, *(94 if plan == "deterministic" else 80 for plan in outcomes)],
        )
        self.stretch_column(0)
