"""What one plan does in one future."""

from functools import partial

from PySide6.QtWidgets import QButtonGroup, QTabBar

from planner.analysis.options import Approach
from planner.analysis.results import Results
from planner.analysis.scorecard import noun, shown_money
from planner.analysis.stories import describe_future
from planner.families.family import Listing
from planner.study.wording import number, percent
from ui.charts.pictures import Picture
from ui.pages.plans.tab import ResultsTab
from ui.solving import Solving
from ui.tables import Grid, Heading, Shown
from ui.widgets import ACROSS, ElidedLabel, button, card, choice, column, label, row, split, swatch


class OperationsTab(ResultsTab):
    def __init__(self, solving: Solving) -> None:
        super().__init__(solving)
        self._plan = Approach.STOCHASTIC
        self._listings: list[Listing] = []
        self._futures: list[tuple[str, int | None]] = []
        self.plan_buttons = {plan: button(plan.label, partial(self._choose, plan)) for plan in Approach}
        group = QButtonGroup(self)
        for plan, option in self.plan_buttons.items():
            option.setCheckable(True)
            option.setIcon(swatch(plan.colour))
            group.addButton(option)
        self.future = choice("Future", 26)
        self.future.activated.connect(self.invalidate)
        self.outcome = ElidedLabel(role="muted")
        controls = row(*self.plan_buttons.values(), label("  in"), self.future, spacing=6)
        controls.addSpacing(6)
        controls.addWidget(self.outcome, 1)

        self.picture = Picture()
        self._tabs = QTabBar(expanding=False)
        self._tabs.currentChanged.connect(self._show_listing)
        self.grid = Grid("Operations")
        self._table_card = card(self._tabs, self.grid)
        across = split(ACROSS, (card(self.picture), 56), (self._table_card, 44))
        layout = column(controls, across)
        layout.setStretch(1, 1)
        self.setLayout(layout)

    def show_results(self, results: Results) -> None:
        plan = self._plan if self._plan in results.plans else next(iter(results.plans))
        for each, option in self.plan_buttons.items():
            option.setVisible(each in results.plans)
        self.plan_buttons[plan].setChecked(True)
        self._list_futures(results)
        scenario = self._futures[self.future.currentIndex()][1]
        operations = results.operations(plan, scenario)
        story = _story(results, plan, scenario)
        self.outcome.setText(story if operations else "")
        if operations:
            self.picture.show_operations(operations, results.problem, plan.colour)
        else:
            self.picture.show_message(story)
        self._listings = operations.listings() if operations else []
        self._table_card.setVisible(bool(operations))
        if [each.title for each in self._listings] != [self._tabs.tabText(at) for at in range(self._tabs.count())]:
            while self._tabs.count():
                self._tabs.removeTab(0)
            for listing in self._listings:
                self._tabs.addTab(listing.title)
        self._show_listing()

    def _choose(self, plan: Approach) -> None:
        self._plan = plan
        self.invalidate()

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


def _story(results: Results, plan: Approach, scenario: int | None) -> str:
    outcomes, exposure = results.outcomes.get(plan), results.exposures.get(plan)
    if scenario is None and exposure:
        future = describe_future(results.problem, exposure.values, most=6)
        return f"The {plan} plan cannot cope when {future}." if exposure.fails else f"Here {future}."
    if scenario is not None and outcomes:
        if outcomes.fails[scenario]:
            return f"The {plan} plan cannot cope with {results.scenarios.names[scenario]}."
        return f"Total {noun(results)}: {shown_money(results, outcomes.costs[scenario])}"
    return f"The {plan} plan has not been evaluated here yet."
