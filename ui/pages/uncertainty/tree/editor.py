"""The tree editor: toolbar, canvas, fan chart and inspector."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu

from planner.desktop.uncertainty import TreeDraft, clipped, set_values, tidied
from planner.study.findings import Severity
from planner.study.wording import count
from planner.uncertainty.sheets.schema import SCENARIOS, TREE
from ui.charts.chart import Legend
from ui.charts.fan import FanChart
from ui.drawing.symbols import Key
from ui.pages.uncertainty.entry import list_series, shared_out
from ui.pages.uncertainty.generators.dialog import GENERATORS, GeneratorDialog
from ui.pages.uncertainty.generators.periods import PeriodByPeriod
from ui.pages.uncertainty.tree.actions import TreeActions
from ui.pages.uncertainty.tree.canvas import TreeCanvas
from ui.pages.uncertainty.tree.inspector import Inspector
from ui.pages.uncertainty.tree.lattice import LatticeView, reveal
from ui.pages.uncertainty.tree.scene import ABOVE, BELOW
from ui.pages.uncertainty.tree.state import TreeState
from ui.widgets.basics import (
    ACROSS,
    DOWN,
    STRETCH,
    Banner,
    button,
    card,
    choice,
    column,
    holder,
    label,
    row,
    split,
    tool,
)
from ui.widgets.view import View
from ui.workspace.document import Document
from ui.workspace.solving import Solving


class TreeEditor(View):
    def __init__(self, document: Document, solving: Solving) -> None:
        super().__init__()
        self._document = document
        self.state = state = TreeState(document, self)
        self.commands = commands = TreeActions(state, self)
        self.canvas = TreeCanvas(state, commands)
        self.fan = FanChart()
        self.inspector = Inspector(state, commands, document, solving)
        # The table of values is slow to repaint, so during a drag it waits for the pointer to rest.
        self._pause = QTimer(self, singleShot=True, interval=80)
        self._pause.timeout.connect(self.inspector.invalidate)
        self.message = Banner(Severity.WARNING, closable=True)
        self.undrawable = Banner(Severity.ERROR)
        self.invitation = Banner(Severity.NOTE)
        self.faults = Banner(Severity.ERROR)

        self.generate = QMenu(self)
        for position, generator in enumerate(GENERATORS):
            self.generate.addAction(f"{generator.TITLE}…", partial(self.open_generator, position))
        self.generate_button = button("Generate", lambda: None, "menu")
        self.generate_button.setMenu(self.generate)
        tools = (
            commands.add_branch,
            commands.duplicate,
            commands.delete,
            commands.copy_branching,
            commands.add_stage,
            commands.remove_stage,
        )
        self.buttons = {action: tool(action) for action in tools}
        self.canvas.addActions(commands.everything)
        self.canvas.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        zooms = [
            self._zoom_action("−", "Zoom out", QKeySequence.StandardKey.ZoomOut, lambda: self.canvas.zoom(1 / 1.4)),
            self._zoom_action("+", "Zoom in", QKeySequence.StandardKey.ZoomIn, lambda: self.canvas.zoom(1.4)),
            self._zoom_action("Fit", "Show the whole tree", "Ctrl+0", self.canvas.fit),
        ]
        self.series = choice("Quantity to show", 22)
        self._size = label(role="small")
        colouring = Legend()
        colouring.show_keys([Key("below base", BELOW), Key("above base", ABOVE)])
        colouring.setFixedWidth(2 * self.fontMetrics().horizontalAdvance("above base") + 64)
        footer = row(label("Show", "muted"), self.series, colouring, STRETCH, self._size, *map(tool, zooms), spacing=6)

        pictures = split(DOWN, (card(self.canvas, footer, margin=8, spacing=2), 62), (card(self.fan, margin=10), 38))
        self._body = holder(
            column(
                row(self.generate_button, *self.buttons.values(), STRETCH, spacing=4),
                split(ACROSS, (pictures, 66), (card(self.inspector), 34)),
                spacing=6,
            )
        )
        self.lattice = LatticeView(document, state, self.generate)
        layout = column(self.undrawable, self.invitation, self.faults, self.message, spacing=6)
        layout.addWidget(self._body, 1000)
        layout.addWidget(self.lattice, 1000)
        layout.addStretch(1)
        layout.setContentsMargins(0, 8, 0, 0)
        self.setLayout(layout)
        self.setTabOrder(self.canvas, self.inspector.values)

        for signal in (state.changed, document.edited, document.checked_changed):
            signal.connect(self.invalidate)
        document.opened.connect(self.canvas.forget_view)
        state.previewed.connect(self._follow_drag)
        state.refused.connect(self.message.say)
        self.series.activated.connect(lambda position: state.show_series(state.series[position]))
        self.fan.clicked.connect(self._select_on_fan)
        self.fan.dragged.connect(self._drag_on_fan)
        self.fan.dropped.connect(lambda: state.drop(f"Change {state.levels.series.quantity.name.lower()}"))
        for action in (commands.duplicate, commands.delete):
            action.triggered.connect(lambda: self.canvas.setFocus())

    def redraw(self) -> None:
        state = self.state
        state.catch_up()
        futures = self._document.sources.futures if self._document.sources else None
        is_lattice = bool(state.is_drawable and state.draft.is_empty and futures and futures.is_gradual)
        self._body.setVisible(state.is_drawable and not is_lattice)
        self.lattice.setVisible(is_lattice)
        for banner in (self.undrawable, self.invitation, self.faults):
            banner.say("")
        if not state.is_drawable:
            self._explain_undrawable()
            return
        draft = state.draft
        self.generate.actions()[GENERATORS.index(PeriodByPeriod)].setVisible(
            has_periods := len(draft.space.periods) > 1
        )
        if is_lattice:
            self.lattice.refresh()
            return
        if draft.is_empty and futures and futures.law and has_periods:
            text = "Solve draws on your distributions. Operations see all periods at once, which flatters every plan."
            self.invitation.say(text, "Reveal period by period", partial(reveal, self._document, gradually=True))
        elif draft.is_empty and futures and futures.law:
            self.invitation.say(
                "Solve takes the futures that it needs from your distributions. "
                "Scenarios that you add here would take their place."
            )
        elif draft.is_empty:
            text = "There are no scenarios yet. Click + for each way things could go, or generate some."
            self.invitation.say(text, "Start with low, base and high", partial(self.open_generator, 0))
        if (faults := draft.faults()) and state.selected not in faults:
            name, fault = next(iter(faults.items()))
            self.faults.say(fault.message, "Show me", partial(state.select, name))
        self.commands.update()
        for action, shown in self.buttons.items():
            shown.setVisible(action.isVisible())
        list_series(self.series, state.series, state.levels.series)
        scenarios = 0 if draft.is_empty else len(draft.leaves(draft.root.name))
        self._size.setText(count(scenarios, "scenario"))
        self.canvas.refresh()
        self.fan.show_tree(draft, state.levels, state.selected)
        self.inspector.invalidate()

    def open_generator(self, position: int) -> GeneratorDialog:
        dialog = GeneratorDialog(self._document, self.state, position, self)
        dialog.accepted.connect(self.canvas.forget_view)
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()
        return dialog

    def _explain_undrawable(self) -> None:
        checked = self._document.checked
        findings = [
            each
            for each in (checked.findings if checked else ())
            if each.place and each.place.table in (SCENARIOS.name, TREE.name)
        ]
        reasons = "\n".join(f"{each.sheet} {each.cell}: {each.message} {each.remedy}" for each in findings[:6])
        self.undrawable.say(f"The sheet cannot be drawn as a tree until it is mended on the Data page.\n{reasons}")

    def _follow_drag(self, moves_values: bool) -> None:
        self.canvas.viewport().update()
        if moves_values:
            self.fan.show_tree(self.state.draft, self.state.levels, self.state.selected)
            self._pause.start()
        else:
            self.inspector.show_probability()

    def _select_on_fan(self, x: float, y: float) -> None:
        if name := self.fan.node_at(x, y):
            self.state.select(name)

    def _drag_on_fan(self, handle: int, level: float) -> None:
        name, series = self.state.selected, self.state.levels.series

        def change(draft: TreeDraft) -> TreeDraft:
            indices, now = (
                series.indices[:, draft.nodes[name].periods[handle]],
                draft.values(name, series.indices)[:, handle],
            )
            values = (
                now + level - now.mean()
                if series.is_averaged
                else shared_out(level, now if now.any() else draft.space.base[indices])
            )
            return set_values(draft, name, indices, clipped(draft.space, indices, tidied(values, 9)))

        self.state.drag(change, moves_values=True)

    def _zoom_action(
        self, text: str, tip: str, keys: QKeySequence.StandardKey | str, slot: Callable[[], None]
    ) -> QAction:
        action = QAction(text, self)
        action.setToolTip(tip)
        action.setShortcut(QKeySequence(keys))
        action.triggered.connect(lambda: slot())
        return action
