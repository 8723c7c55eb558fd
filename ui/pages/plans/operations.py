"""What one plan does in one future."""

import textwrap
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QTabBar, QWidget

from planner.desktop.checking import Listing, Operations, Problem
from planner.desktop.presentation import describe_outcome
from planner.desktop.solving import PlanName, Results
from planner.desktop.workbooks import MarkedWorkbook, SpreadsheetOperations
from planner.study.tables import Study
from planner.study.wording import listing, number, percent
from ui.charts.pictures import PictureView
from ui.pages.plan_chooser import PlanChooser
from ui.pages.results_tab import ResultsTab
from ui.widgets.basics import ACROSS, button, card, choice, column, label, row, split
from ui.widgets.tables import Grid, Heading, Shown
from ui.workbook.view import WorkbookView
from ui.workspace.solving import Solving

_COLUMNS_THAT_FIT, _HEADING_WIDTH = 5, 10


class OperationsView(QWidget):
    """The family's picture, beside the same operations as tables."""

    # The study, its operations and the plan's name.
    copy_wanted = Signal(object, object, str)
    study_wanted = Signal(object)

    def __init__(self, *, is_narrow: bool = False) -> None:
        """A narrow view shows one or the other, as `forms` says. Its owner finds that a place."""
        super().__init__()
        self._to_copy: tuple[Study, Operations, str] | None = None
        self.own_sheet = WorkbookView()
        self.save_copy = button("Save a copy with this plan…", lambda: self.copy_wanted.emit(*self._to_copy or ()))
        self._listings: list[Listing] = []
        self._periods: tuple[str, ...] = ()
        self.picture = PictureView()
        self._tabs = QTabBar(expanding=False)
        self._tabs.currentChanged.connect(self._show_listing)
        self.grid = Grid("Operations")
        self.left_out = label(role="muted", wrap=True)
        self._following: Callable[[], Study] | None = None
        self.next_day = button("Plan the next day", self._ask_for_next_day)
        self.next_day.setToolTip("Start a new study from the state in which these operations end")
        foot = row(self.left_out, self.next_day)
        foot.setStretch(0, 1)
        self._table_card = card(self._tabs, self.grid, foot)
        self.own_sheet.top_line.addWidget(self.save_copy)
        self.own_sheet.hide()
        self._picture_card = card(self.picture, self.own_sheet)
        self._is_narrow, self._has_tables = is_narrow, False
        self.forms = QTabBar(self, expanding=False)
        self.forms.setProperty("role", "pills")
        self.forms.setAccessibleName("How to show the operations")
        for name in ("Tables", "Picture"):
            self.forms.addTab(name)
        self.forms.currentChanged.connect(self._arrange)
        self.setLayout(column(split(ACROSS, (self._picture_card, 52), (self._table_card, 48))))
        self._arrange()

    def _arrange(self) -> None:
        has_choice = self._is_narrow and self._has_tables
        self.forms.setVisible(has_choice)
        self._table_card.setVisible(self._has_tables and not (has_choice and self.forms.currentIndex()))
        self._picture_card.setVisible(not has_choice or bool(self.forms.currentIndex()))

    def show_operations(self, operations: Operations | None, problem: Problem, plan: PlanName, excuse: str) -> None:
        on_sheet = isinstance(operations, SpreadsheetOperations)
        self.picture.setVisible(not on_sheet)
        self.own_sheet.setVisible(on_sheet)
        if isinstance(operations, SpreadsheetOperations):
            self._to_copy = problem.study, operations, str(plan)
            self.own_sheet.show_workbook(MarkedWorkbook(problem.study, operations.cells))
        elif operations:
            self.picture.show_operations(operations, problem, plan.colour)
        else:
            self.picture.show_message(excuse)
        self._periods = problem.futures.space.periods.labels
        follow = problem.family.next_day
        self._following = partial(follow, problem.study, operations) if follow and operations else None
        self.next_day.setVisible(self._following is not None)
        self._listings = operations.listings() if operations else []
        self._has_tables = bool(operations) and not on_sheet
        self._arrange()
        if [each.title for each in self._listings] != [self._tabs.tabText(at) for at in range(self._tabs.count())]:
            while self._tabs.count():
                self._tabs.removeTab(0)
            for each in self._listings:
                self._tabs.addTab(each.title)
        self._show_listing()

    def _ask_for_next_day(self) -> None:
        if self._following:
            self.study_wanted.emit(self._following())

    def _show_listing(self) -> None:
        if not 0 <= self._tabs.currentIndex() < len(self._listings):
            return
        shown = self._listings[self._tabs.currentIndex()]
        rows, everything = shown.rows, range(len(shown.headings))
        idle = [at for at in everything if rows and all(cells[at] == 0 for cells in rows)]
        # In a wide table, columns of zeros would push the telling ones out of sight.
        kept = [at for at in everything if at not in idle or len(everything) <= _COLUMNS_THAT_FIT]
        names = [shown.headings[at] for at in everything if at not in kept]
        if len(self._periods) == 1:
            kept = [at for at in kept if shown.headings[at] != "Period"]
        self.left_out.setText(f"Zero throughout: {'; '.join(names)}." * bool(names))
        self.left_out.setVisible(bool(names or self._following))

        def cell(position: int, column: int) -> Shown:
            value = rows[position][kept[column]]
            return Shown(number(value) if isinstance(value, float) else value or "")

        headings = [
            Heading(_stacked(shown.headings[at]), any(isinstance(cells[at], float) for cells in rows)) for at in kept
        ]
        self.grid.show_cells(headings, range(len(rows)), cell)


def _stacked(heading: str) -> str:
    return textwrap.fill(heading, max(_HEADING_WIDTH, len(heading) // 2 - 1), break_long_words=False)


class OperationsTab(ResultsTab):
    def __init__(self, solving: Solving) -> None:
        super().__init__(solving)
        self._futures: list[tuple[str, int | None]] = []
        self.chooser = PlanChooser()
        self.chooser.changed.connect(self.invalidate)
        self.future = choice("Future", 26)
        self.future.activated.connect(self.invalidate)
        self.outcome = label(role="muted", wrap=True)
        controls = row(self.chooser, label("  in"), self.future, spacing=6)
        controls.addSpacing(6)
        controls.addWidget(self.outcome, 1)
        self.view = OperationsView()
        layout = column(controls, self.view)
        layout.setStretch(1, 1)
        self.setLayout(layout)

    def show_results(self, results: Results) -> None:
        plan = self.chooser.offer(list(results.plans), self.solving.plan_to_take)
        self._list_futures(results)
        scenario = self._futures[self.future.currentIndex()][1]
        operations, story = results.operations(plan, scenario), describe_outcome(results, plan, scenario)
        if isinstance(operations, SpreadsheetOperations) and operations.missed:
            missed = listing([f"{name} by {number(amount)}" for name, amount in operations.missed.items()], most=2)
            story = f"{story.rstrip('.')}. The sheet’s own objective leaves out the price of missing {missed}."
        self.outcome.setText(story if operations else "")
        self.view.show_operations(operations, results.problem, plan, story)

    def _list_futures(self, results: Results) -> None:
        tree = results.scenarios
        futures: list[tuple[str, int | None]] = [
            (f"{name} ({percent(chance)})" if results.has_scenarios else name, path)
            for path, (name, chance) in enumerate(zip(tree.names, tree.probabilities.tolist(), strict=True))
        ]
        futures += [("Its worst case in the set", None)] if results.searches_set else []
        if futures != self._futures:
            self._futures = futures
            self.future.clear()
            self.future.addItems([name for name, _ in futures])
            self.future.setCurrentIndex(int(tree.probabilities.argmax()))
