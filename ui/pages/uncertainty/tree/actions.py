"""The commands that edit the tree, whether by button, menu or key."""

import math
from collections.abc import Callable

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QAction, QKeySequence

from planner.desktop.uncertainty import TreeDraft
from planner.desktop.uncertainty import tree_edits as edits
from planner.study.cells import number_in
from planner.study.wording import percent
from ui.pages.uncertainty.tree.state import TreeState


class TreeActions(QObject):
    # A branch was added, and waits for its name.
    added = Signal()

    def __init__(self, state: TreeState, parent: QObject) -> None:
        super().__init__(parent)
        self._state = state
        self.everything: list[QAction] = []
        self.add_branch = self._action(
            "Add branch", ["Ins", "+"], "A new future after the selected node", self._add_branch
        )
        self.add_sibling = self._action("Add branch beside", ["Return", "Enter"], "", self._add_sibling)
        self.duplicate = self._edit("Duplicate", ["Ctrl+D"], "A copy that shares its probability", edits.duplicate)
        self.rename = self._action("Rename", ["F2"], "", None)
        self.probability = self._action("Set probability", ["%"], "", None)
        self.lock = self._action("Lock probability", ["L"], "Keep it while its siblings change", state.toggle_lock)
        self.delete = self._edit("Delete", ["Del", "Backspace"], "The node and all after it", self._deleted)
        self.copy_branching = self._edit(
            "Copy branching to stage", ["Ctrl+B"], "Give the stage’s other nodes these branches", edits.copy_branching
        )
        self.add_stage = self._edit(
            "Add stage", ["Ctrl+]"], "Let the future unfold in one more step", lambda draft, _: edits.add_stage(draft)
        )
        self.remove_stage = self._edit(
            "Remove stage",
            ["Ctrl+["],
            "Join the last stage to the one before",
            lambda draft, _: edits.remove_stage(draft),
        )

    def update(self) -> None:
        draft, name = self._state.draft, self._state.selected
        is_branch, has_periods = draft.nodes[name].parent is not None, len(draft.space.periods) > 1
        for action in (self.duplicate, self.rename, self.probability, self.lock):
            action.setEnabled(is_branch)
        self.delete.setEnabled(not draft.is_empty)
        self.lock.setText("Unlock probability" if name in self._state.locked else "Lock probability")
        for action in (self.copy_branching, self.add_stage, self.remove_stage):
            action.setVisible(has_periods)
        self.copy_branching.setEnabled(is_branch and bool(draft.children[name]))
        self.add_stage.setEnabled(not draft.is_empty)
        self.remove_stage.setEnabled(max(draft.depths.values()) > 1)

    def set_name(self, name: str, new_name: str) -> None:
        state = self._state
        was_locked, selected = name in state.locked, new_name if state.selected == name else state.selected
        if state.edit("Rename node", lambda draft: (edits.rename(draft, name, new_name), selected)) and was_locked:
            state.locked.add(new_name)

    def set_probability(self, name: str, probability: float) -> None:
        state = self._state
        if state.edit(
            "Change probability", lambda draft: edits.set_probability(draft, name, probability, state.locked)
        ):
            reached = state.settled.nodes[name].probability
            if reached < probability - 1e-9:
                state.refused.emit(f"The locked branches leave only {percent(reached)}. Unlock one to go higher.")

    def type_probability(self, name: str, text: str) -> None:
        share = number_in(text.removesuffix("%")) / 100
        if math.isnan(share) or not 0 <= share <= 1:
            self._state.refused.emit(f"“{text}” is not a probability. Type a percentage from 0 to 100.")
        else:
            self.set_probability(name, share)

    def drag_probability(self, probability: float) -> None:
        state = self._state
        state.drag(
            lambda draft: edits.set_probability(draft, state.selected, probability, state.locked), moves_values=False
        )

    def _add_branch(self) -> None:
        """After the selected node, or beside it where it holds the last period and nothing can come after."""
        node = self._state.draft.nodes[self._state.selected]
        is_end = node.parent is not None and not self._state.draft.children[node.name] and len(node.periods) < 2
        self._add_under(node.parent if is_end and node.parent else node.name)

    def _add_sibling(self) -> None:
        node = self._state.draft.nodes[self._state.selected]
        self._add_under(node.parent or node.name)

    def _add_under(self, parent: str) -> None:
        if self._state.edit("Add branch", lambda draft: edits.add_branch(draft, parent, self._state.locked)):
            self.added.emit()

    def _deleted(self, draft: TreeDraft, name: str) -> tuple[TreeDraft, str]:
        siblings = draft.siblings(name)
        others = siblings[siblings.index(name) + 1 :] + siblings[: siblings.index(name)][::-1]
        return edits.delete(draft, name, self._state.locked), next(iter(others), draft.nodes[name].parent or "")

    def _edit(
        self,
        text: str,
        keys: list[str],
        tip: str,
        change: Callable[[TreeDraft, str], TreeDraft | tuple[TreeDraft, str]],
    ) -> QAction:
        return self._action(
            text, keys, tip, lambda: self._state.edit(text, lambda draft: change(draft, self._state.selected))
        )

    def _action(self, text: str, keys: list[str], tip: str, slot: Callable[[], object] | None) -> QAction:
        action = QAction(text, self)
        action.setShortcuts([QKeySequence(key) for key in keys])
        action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        action.setToolTip(f"{tip or text} ({action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)})")
        if slot:
            action.triggered.connect(lambda: slot())
        self.everything.append(action)
        return action
