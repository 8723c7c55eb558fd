"""The form that makes scenarios from the History sheet, or from CSV files."""

from functools import cache, partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog

from planner.desktop.uncertainty import Use, fan_of, history_table, read_history, read_observations
from planner.study.findings import Finding, InputError, Severity, has_errors, refusal
from planner.study.records import Records
from planner.study.wording import count
from planner.uncertainty.sheets.schema import HISTORY
from ui.pages.uncertainty.entry import list_series
from ui.pages.uncertainty.generators.generator import Generator, Job, Proposal, Start, form, held_within_limits
from ui.widgets.basics import STRETCH, button, choice, column, label, without_mnemonic


class FromHistory(Generator):
    TITLE = "From history"
    TAB = "History"

    def __init__(self, start: Start) -> None:
        super().__init__(start)
        self._files: list[Path | None] = [None, None]
        # A year of five-minute readings is read once, not for every preview.
        self._read = cache(read_observations)
        history = start.sources.history
        self.actual = button(
            f"The History sheet ({count(len(history.dates), 'date')})" if history else "Choose a CSV file…",
            partial(self._choose, 0),
        )
        self.forecast = button("Choose a CSV file…", partial(self._choose, 1))
        self._singles = [each for each in start.series if len(each.indices) == 1]
        self.total_as = choice("Unnamed figures are", 20)
        list_series(self.total_as, self._singles)
        self.use = choice("Use", 36)
        self.use.addItem("Whichever suits the data", None)
        for use in Use:
            self.use.addItem(use.value, use.name)
        self.watch(self.total_as, self.use)
        self._form = form(
            ("What happened", self.actual),
            ("What was forecast", self.forecast),
            ("Unnamed figures are", self.total_as),
            ("Use", self.use),
        )
        help_text = (
            "Each date becomes an equally likely scenario. Without forecasts, an error is the distance from the "
            "period’s average.\n\nA CSV file needs a Date (or Year, Month and Day) and its rows in order of time. "
            "Finer intervals are averaged into periods. Columns that name a quantity or an item are used as such. "
            "If none does, they are added up. The figures are kept in the study as its History sheet."
        )
        self.setLayout(column(self._form, label(help_text, "small", wrap=True), STRETCH))
        for field in (self.forecast, self.total_as):
            self._form.setRowVisible(field, False)

    def job(self) -> Job:
        start, use, (actual, forecast) = self.start, self.use.currentData(), self._files
        space, heading = start.draft.space, self._singles[self.total_as.currentIndex()].label

        def work() -> Proposal:
            history, sheet, remarks = start.sources.history, None, list[str]()
            if actual:
                sheet, remarks = history_table(
                    start.study, space, self._read(actual), self._read(forecast) if forecast else None, heading
                )
                findings: list[Finding] = []
                history = read_history(Records(start.study.with_table(sheet), HISTORY, findings), space)
                if has_errors(findings):
                    raise InputError([each for each in findings if each.severity is Severity.ERROR][:1])
                if history and (held_out := start.sources.dates_to_hold_out):
                    if held_out >= len(history.dates):
                        raise refusal("Every date of this file would be held out.", "Lower the setting Held-out dates.")
                    history = history.only(slice(-held_out))
                remarks += [each.message for each in findings]
            if history is None:
                raise refusal("There is no history yet.", "Choose a CSV file, or add a History sheet to the workbook.")
            paths, held = history.paths(Use[use] if use else history.natural_use)
            remarks = [f"{history.natural_use.value}."] * (not use) + remarks
            return Proposal(fan_of(paths), " ".join([*remarks, held_within_limits(held)]).strip(), sheet=sheet)

        return work

    def _choose(self, which: int) -> None:
        folder = next((each.parent for each in (*self._files, *self.start.study.provenance.files) if each), Path.home())
        name, _ = QFileDialog.getOpenFileName(self, "Choose a CSV file", str(folder), "CSV files (*.csv *.tsv *.txt)")
        if not name:
            return
        self._files[which] = path = Path(name)
        (self.forecast if which else self.actual).setText(without_mnemonic(path.name))
        for field in (self.forecast, self.total_as):
            self._form.setRowVisible(field, True)
        if not which:
            hinted = (at for at, each in enumerate(self._singles) if each.label.casefold() in path.stem.casefold())
            self.total_as.setCurrentIndex(next(hinted, self.total_as.currentIndex()))
        self.changed.emit()
