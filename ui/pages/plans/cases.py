"""What-if cases: keep these results under a name, and compare later ones with them."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QLineEdit, QMenu

from planner.desktop.presentation import Exhibit, Reply, show_cases
from planner.desktop.solving import LONGEST_NAME, Case, OwnName, Results, Variation
from planner.study.findings import InputError, Severity
from ui.pages.exhibits import Exhibits
from ui.pages.plan_chooser import PlanChooser
from ui.pages.results_tab import TallTab
from ui.widgets.basics import (
    STRETCH,
    Banner,
    button,
    choice,
    column,
    holder,
    label,
    menu_button,
    offer,
    row,
    without_mnemonic,
)
from ui.workspace.cases import Cases
from ui.workspace.document import Document
from ui.workspace.solving import Solving

_INVITATION = Reply(
    "What if the data or the settings were different?",
    "Keep these results as a case. Then change anything, solve again, and compare the two here. "
    "Or compare them with a study that you saved earlier.",
    "A case is a whole set of inputs with its results. A scenario is one possible future within a case.",
)


class CasesTab(TallTab):
    def __init__(self, document: Document, solving: Solving, cases: Cases) -> None:
        super().__init__(solving)
        self._document, self._cases = document, cases
        self.name = QLineEdit(maxLength=LONGEST_NAME)
        self.name.setAccessibleName("Name of the case")
        self.name.setFixedWidth(150)
        self.name.returnPressed.connect(self._keep)
        self.keep = button("Keep as a case", self._keep)
        self.other = button("Compare with a saved study…", self._open)
        self.stop = button("Stop opening it", cases.stop_opening)
        self.baseline = choice("Baseline", 12)
        self.baseline.activated.connect(lambda at: cases.make_baseline(self._listed()[at]))
        self.chooser = PlanChooser()
        self.chooser.changed.connect(self.invalidate)
        self.menu = QMenu(self)
        self.menu.aboutToShow.connect(self.list_cases)
        self._comparing = holder(
            row(self.chooser, label("  against"), self.baseline, menu_button("Cases", self.menu), STRETCH)
        )
        self.refusal = Banner(Severity.ERROR, closable=True)
        self.exhibits = Exhibits()
        self.hold(
            column(
                row(self.name, self.keep, self.other, self.stop, STRETCH), self._comparing, self.refusal, self.exhibits
            )
        )
        cases.changed.connect(self.invalidate)
        cases.failed.connect(self.refusal.say)

    def show_results(self, results: Results) -> None:
        cases = self._cases
        self.name.setPlaceholderText(cases.suggested_name)
        self.keep.setEnabled(not self.solving.is_running)
        self.other.setEnabled(not (self.solving.is_running or cases.opener.is_busy))
        self.stop.setVisible(cases.opener.is_busy)
        self._comparing.setVisible(bool(cases.kept))
        plan = self.chooser.offer(list(results.plans), self.solving.plan_to_take)
        if not cases.kept:
            self.exhibits.show_exhibits([Exhibit([_INVITATION])], "")
            return
        offer(self.baseline, {case.name: case.name for case in self._listed()})
        baseline, *others = cases.beside(results)
        self.baseline.setCurrentIndex(self.baseline.findData(baseline.name))
        self.exhibits.show_exhibits(show_cases(baseline, others, plan), baseline.currency)

    def list_cases(self) -> None:
        self.menu.clear()
        for old in self.menu.findChildren(QMenu):
            old.deleteLater()
        plan = self.chooser.plan
        for case in self._listed():
            menu = self.menu.addMenu(without_mnemonic(case.name))
            menu.addAction("Bring back its data", partial(self._bring_back, case))
            trying = menu.addAction(without_mnemonic(f"Try its {plan} plan on today’s data"), partial(self._try, case))
            trying.setEnabled(plan in case.plans)
            menu.addAction("Remove", partial(self._cases.remove, case))

    def _listed(self) -> list[Case]:
        return sorted(self._cases.kept, key=lambda case: case.name.casefold())

    def _keep(self) -> None:
        if self.solving.results and not self.solving.is_running:
            try:
                self._cases.keep(self.name.text(), self.solving.results)
            except InputError as error:
                self.refusal.say(error.advice)
            else:
                self.refusal.say("")
                self.name.clear()

    def _open(self) -> None:
        folder = self._document.path.parent if self._document.path else Path.home()
        name, _ = QFileDialog.getOpenFileName(self, "Compare with", str(folder), "Hedgeplan study (*.hedgeplan)")
        if name:
            self.refusal.say("")
            self._cases.open(Path(name))

    def _bring_back(self, case: Case) -> None:
        if study := self._document.study:
            self._document.edit(
                replace(study, tables=case.study.tables, workbook=case.study.workbook),
                f"Bring back the case {case.name}",
            )
            self.solving.set_options(case.options)
            self.solving.solve()

    def _try(self, case: Case) -> None:
        try:
            self.solving.add_variation(Variation(OwnName(case.name), locked=case.plans[self.chooser.plan].decisions))
        except InputError as error:
            self.refusal.say(error.advice)
