"""What one plan does in one future."""

from PySide6.QtWidgets import QTabBar, QWidget

from planner.analysis.problem import Problem
from planner.analysis.results import Results
from planner.analysis.scorecard import describe_outcome
from planner.families.family import Listing, Operations
from planner.study.wording import number, percent
from ui.charts.pictures import Picture
from ui.plan_chooser import PlanChooser
from ui.results_tab import ResultsTab
from ui.solving import Solving
from ui.tables import Grid, Heading, Shown
from ui.widgets import ACROSS, card, choice, column, label, row, split


class OperationsView(QWidget):
    """The family's picture, beside the same operations as tables."""

    def __init__(self) -> None:
        super().__init__()
        self._listings: list[Listing] = []
        self.picture = Picture()
        self._tabs = QTabBar(expanding=False)
        self._tabs.currentChanged.connect(self._show_listing)
        self.grid = Grid("Operations")
        self._table_card = card(self._tabs, self.grid)
        self.setLayout(column(split(ACROSS, (card(self.picture), 56), (self._table_card, 44))))

    def show_operations(self, operations: Operations | None, problem: Problem, colour: str, excuse: str) -> None:
        if operations:
            self.picture.show_operations(operations, problem, colour)
        else:
            self.picture.show_message(excuse)
        self._listings = operations.listings() if operations else []
        self._table_card.setVisible(bool(operations))
        if [each.title for each in self._listings] != [self._tabs.tabText(at) for at in range(self._tabs.count())]:
            while self._tabs.count():
                self._tabs.removeTab(0)
            for listing in self._listings:
                self._tabs.addTab(listing.title)
        self._show_listing()

    def _show_listing(self) -> None:
        if not 0 <= self._tabs.currentIndex() < len(self._listings):
            return
        listing = self._listings[self._tabs.currentIndex()]

        def cell(position: int, column: int) -> Shown:
            value = listing.rows[position][column]
            return Shown(number(value) if isinstance(value, float) else value or "")

        headings = [
            Heading(heading, any(isinstance(cells[at], float) for cells in listing.rows))
            for at, heading in enumerate(listing.headings)
        ]
        self.grid.show_cells(headings, range(len(listing.rows)), cell)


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
        plan = self.chooser.offer(list(results.plans))
        self._list_futures(results)
        scenario = self._futures[self.future.currentIndex()][1]
        operations, story = results.operations(plan, scenario), describe_outcome(results, plan, scenario)
        self.outcome.setText(story if operations else "")
        self.view.show_operations(operations, results.problem, plan.colour, story)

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
