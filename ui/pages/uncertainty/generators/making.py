"""The forms that make scenarios from levels or from distributions."""

from typing import Any

from PySide6.QtWidgets import QCheckBox

from planner.desktop.uncertainty import MOST_SCENARIOS, Factor, Marginal, Sampling, Shape, combinations, fan_of, sample
from ui.pages.uncertainty.generators.generator import Generator, Job, Proposal, Rows, Start, form, held_within_limits
from ui.widgets.basics import STRETCH, choice, column, label
from ui.widgets.inputs import NumberBox


def _percentage(name: str, lowest: float, highest: float, value: float) -> Any:
    return NumberBox(name, lowest, highest, value, suffix=" %")


class FactorRows(Rows):
    def __init__(self, owner: Generator) -> None:
        super().__init__(owner, ("What varies", "Low", "High", "Chance low", "Chance high"), "factor", self._factor)
        self.add()

    def read(self) -> list[Factor]:
        return [
            Factor(self._owner.start.series[box.currentIndex()], *(field.value() / 100 for field in fields))
            for box, *fields in self.rows
        ]

    def _factor(self, position: int) -> list[Any]:
        box = self._owner.series_choice(position)
        fields = [_percentage("Low", -100, 999, 0), _percentage("High", -100, 999, 0)]
        fields += [_percentage("Chance of low", 0, 100, 0), _percentage("Chance of high", 0, 100, 0)]

        def suggest() -> None:
            is_share = self._owner.start.series[box.currentIndex()].quantity.field.highest <= 1
            for field, value in zip(fields, (-100, 0, 10, 0) if is_share else (-20, 20, 25, 25), strict=True):
                field.setValue(value)

        box.currentIndexChanged.connect(suggest)
        suggest()
        return [box, *fields]


class LevelsGenerator(Generator):
    TITLE = "Low, base and high"
    TAB = "Levels"

    def __init__(self, start: Start) -> None:
        super().__init__(start)
        self.factors = FactorRows(self)
        help_text = (
            "Low and High are changes from the base, which gets the chance that is left. With several factors, every "
            "combination is a scenario. For an outage, make Low −100% and give High no chance."
        )
        self.setLayout(column(self.factors, label(help_text, "small", wrap=True), STRETCH))

    def job(self) -> Job:
        factors = self.factors.read()
        return lambda: Proposal(fan_of(combinations(self.start.draft.space, factors)))


class Distributions(Generator):
    TITLE = "From distributions"
    TAB = "Distributions"

    def __init__(self, start: Start) -> None:
        super().__init__(start)
        self.from_sheet = QCheckBox("Use the Distributions sheet")
        self.shapes = Rows(self, ("What varies", "Distribution", "", ""), "distribution", self._distribution)
        self.shapes.add()
        self.count = NumberBox("Scenarios", 2, MOST_SCENARIOS, 50)
        self.correlation = NumberBox("Correlation between items", -1, 1, 0, decimals=2)
        self.persistence = NumberBox("Persistence over time", -1, 1, 0, decimals=2)
        self.sampler = choice("Sampling", 14)
        self.sampler.addItems(["Latin hypercube", "Sobol"])
        self.seed = NumberBox("Seed", 0, 999_999, 0)
        fields = (self.count, self.correlation, self.persistence, self.sampler, self.seed)
        for field in (self.correlation, self.persistence):
            field.setSingleStep(0.1)
        self.watch(*fields)
        settings = form(*((field.accessibleName(), field) for field in fields))
        help_text = (
            "Spreads and ends are shares of each base value. At a correlation of 1 the items of a quantity move as "
            "one, and at a persistence of 1 a high period stays high."
        )
        self.setLayout(column(self.from_sheet, self.shapes, settings, label(help_text, "small", wrap=True), STRETCH))
        settings.setRowVisible(self.persistence, len(start.draft.space.periods) > 1)
        self.from_sheet.setVisible(bool(start.sources.distributions))
        self.from_sheet.toggled.connect(self.shapes.setHidden)
        self.from_sheet.toggled.connect(self.changed)
        self.from_sheet.setChecked(bool(start.sources.distributions))

    def job(self) -> Job:
        space = self.start.draft.space
        sampling = Sampling(
            int(self.count.value()),
            self.correlation.value(),
            self.persistence.value(),
            self.sampler.currentIndex() == 1,
            int(self.seed.value()),
        )
        rows = [
            (
                self.start.series[box.currentIndex()],
                Shape(shape.currentText().lower()),
                first.value() / 100,
                second.value() / 100,
            )
            for box, shape, first, second in self.shapes.rows
        ]
        from_sheet = self.from_sheet.isChecked()

        def work() -> Proposal:
            marginals = dict(self.start.sources.distributions) if from_sheet else {}
            for series, shape, first, second in () if from_sheet else rows:
                for index in series.indices.ravel().tolist():
                    marginals[index] = _around(float(space.base[index]), shape, first, second)
            paths, held = sample(space, marginals, sampling)
            return Proposal(fan_of(paths), held_within_limits(held))

        return work

    def _distribution(self, position: int) -> list[Any]:
        box, shape = self.series_choice(position), choice("Distribution", 9)
        shape.addItems([each.capitalize() for each in Shape])
        first, second = _percentage("First figure", -100, 999, 0), _percentage("Second figure", -100, 999, 0)

        def relabel() -> None:
            chosen = Shape(shape.currentText().lower())
            has_spread = chosen in (Shape.NORMAL, Shape.LOGNORMAL)
            figures = [("spread ", 0, 999, 15)] if has_spread else [("low ", -100, 0, -20), ("high ", 0, 999, 20)]
            if chosen is Shape.YES_NO:
                figures = [("chance ", 0, 100, 10), ("of ", -100, 999, -100)]
            for field, (prefix, lowest, highest, value) in zip((first, second), figures, strict=False):
                field.setPrefix(prefix)
                field.setAccessibleName(prefix)
                field.setRange(lowest, highest)
                field.setValue(value)
            second.setHidden(has_spread)

        shape.currentIndexChanged.connect(relabel)
        relabel()
        return [box, shape, first, second]


def _around(base: float, shape: Shape, first: float, second: float) -> Marginal:
    if shape in (Shape.NORMAL, Shape.LOGNORMAL):
        return Marginal(shape if base > 0 else Shape.NORMAL, base, abs(base) * first)
    if shape is Shape.YES_NO:
        low, high = sorted((base, base * (1 + second)))
        return Marginal(shape, base * (1 + first * second), 0.0, low, high)
    low, high = sorted((base * (1 + first), base * (1 + second)))
    return Marginal(shape, (low + high) / 2 if shape is Shape.UNIFORM else (low + base + high) / 3, 0.0, low, high)
