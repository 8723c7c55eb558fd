"""The set editor: ranges on the left, and on the right their budgets and their shape."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
from PySide6.QtCore import Qt

from planner.desktop.solving import PlanName
from planner.desktop.uncertainty import Conditions, Paths, Series, SetDraft, TreeDraft, Use, all_series, covered
from planner.study.arrays import Floats, Ints
from planner.study.findings import InputError, Severity
from planner.study.tables import Study
from planner.study.wording import count, counted, percent
from planner.uncertainty.sheets.schema import LIMITS
from ui.pages.uncertainty.ranges.bars import RangeBars
from ui.pages.uncertainty.ranges.budgets import Budgets
from ui.pages.uncertainty.ranges.fitting import FitDialog
from ui.pages.uncertainty.ranges.limits import LimitsDialog
from ui.pages.uncertainty.ranges.pictures import BandChart, Evidence, ProjectionChart
from ui.pages.uncertainty.ranges.state import SetState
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
    offer,
    row,
    scrolling,
    split,
)
from ui.widgets.inputs import NumberBox
from ui.widgets.view import View
from ui.workspace.document import Document
from ui.workspace.solving import Solving

_SCENARIOS = "The scenarios"
# Below this share of the probability, the set is much milder than what the planner expects.
_THIN_COVERAGE = 0.5
_TALLEST_DIALS = 215


class SetEditor(View):
    def __init__(self, document: Document, solving: Solving, tree: TreeState) -> None:
        super().__init__()
        self._document, self._solving, self._tree = document, solving, tree
        self.state = state = SetState(document, self)
        self._quantities: list[Series] = []
        self._plotted: list[int] = []
        self._ranges_plotted, self._are_axes_chosen = 0, False
        self._paths: tuple[TreeDraft, Paths] | None = None
        self.quantity = choice("Quantity", 12)
        self.spread = NumberBox("Spread", 1, 500, 20, suffix=" %")
        self.spread.setPrefix("± ")
        self.widen = button("Apply to all", self._widen)
        self.clear = button("Clear", lambda: state.edit("Clear ranges", state.settled.without(self._targets())))
        self.fit = button("Fit to data…", self.open_fit)
        self.limits = button("Limits…", self.open_limits)
        self.shape = choice("Shape", 8)
        self.shape.addItems(["Budget", "Ellipsoid"])
        self.shape.setToolTip("A budget limits the sum of the deviations, and an ellipsoid the sum of their squares")
        self.shape.activated.connect(
            lambda at: state.edit("Change shape", replace(state.settled, is_ellipsoid=bool(at)))
        )
        self.plan = choice("Whose set", 12)
        self._plan_row = holder(row(label("The set depends on the plan. Show it for", "muted"), self.plan, STRETCH))
        self.message = Banner(Severity.WARNING, closable=True)
        self.fault = Banner(Severity.ERROR)
        self.invitation = Banner(Severity.NOTE)
        self.bars = RangeBars(state, document.history)
        self.band = BandChart()
        self._band_card = card(self.band, margin=10)
        self.budgets = Budgets(state)
        self.why = label(role="small", wrap=True)
        self.coverage, self.thin_coverage = label(wrap=True), Banner(Severity.WARNING)
        self.axes = [choice("Across", 12), choice("Up", 12)]
        self.projection = ProjectionChart()

        left = split(DOWN, (card(self.bars, margin=8), 58), (self._band_card, 42))
        self._dials = dials = scrolling(column(self.budgets, STRETCH), plain=True)
        dials.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        axes = row(label("Across", "muted"), self.axes[0], label("Up", "muted"), self.axes[1], spacing=6)
        for position in (1, 3):
            axes.setStretch(position, 1)
        shape = column(self._plan_row, self.coverage, self.thin_coverage, axes, self.projection, self.why, spacing=6)
        shape.setStretch(4, 1)
        heading = row(label("How much goes wrong at once", "strong"), STRETCH, self.shape)
        right = column(card(heading, dials), card(shape), spacing=10)
        right.setStretch(1, 1)
        tools = row(self.quantity, self.spread, self.widen, self.clear, self.fit, self.limits, STRETCH, spacing=6)
        layout = column(self.invitation, self.fault, self.message, tools, spacing=6)
        layout.addWidget(split(ACROSS, (left, 58), (holder(right), 42)), 1)
        layout.setContentsMargins(0, 8, 0, 0)
        self.setLayout(layout)

        redraws = (state.changed, document.edited, document.checked_changed, solving.changed)
        for signal in (
            *redraws,
            self.bars.selectionModel().selectionChanged,
            *(box.activated for box in (self.plan, *self.axes)),
        ):
            signal.connect(self.invalidate)
        for box in self.axes:
            box.activated.connect(lambda: setattr(self, "_are_axes_chosen", True))
        self.spread.valueChanged.connect(self.invalidate)
        self.quantity.activated.connect(self._choose_quantity)
        document.opened.connect(self._forget)
        state.refused.connect(self.message.say)
        self.band.dragged.connect(self._drag_on_band)
        self.band.dropped.connect(lambda: state.drop("Change range"))

    def redraw(self) -> None:
        sources = self._document.sources
        if sources is None or not len(sources.data.space.base):
            return
        draft, conditions = self.state.draft, self._conditions(sources.conditions)
        self._list_quantities(draft)
        indices = self._quantities[self.quantity.currentIndex()].indices.ravel()
        self.bars.refresh(indices[self.state.settled.space.is_used[indices]].tolist())
        chosen = len(self.bars.chosen)
        self.widen.setText(
            f"Apply to {counted(chosen)} selected" if 0 < chosen < len(self.bars.indices) else "Apply to all"
        )
        self.budgets.refresh(conditions)
        self.shape.setVisible(len(draft.ranged) > 1 or draft.is_ellipsoid)
        self.shape.setCurrentIndex(draft.is_ellipsoid)
        self.limits.setText(f"Limits ({counted(len(conditions.limits))})…" if conditions.limits else "Limits…")
        self.limits.setEnabled(bool(draft.ranged) or LIMITS.name in self._study.tables)
        self.limits.setToolTip("Your own limits on the ranges, which may depend on decisions")
        self._dials.setFixedHeight(min(_TALLEST_DIALS, self.budgets.wanted_height))
        futures = self._futures(natural_only=True)
        self.fit.setEnabled(bool(futures))
        self.fit.setToolTip(
            "Choose ranges and a budget that cover most of "
            + ("them" if futures else "the scenarios or history, once there are some")
        )
        self._band_card.setVisible(len(draft.space.periods) > 1)
        if len(draft.space.periods) > 1:
            self.band.show_band(draft, self._current_series(), futures.get(_SCENARIOS))
        evidence = [
            Evidence("Scenario" if name == _SCENARIOS else "Past date", paths, covered(draft, paths, conditions))
            for name, paths in futures.items()
        ]
        self._show_faults(draft)
        self._show_coverage(draft, evidence)
        self._show_projection(draft, conditions, evidence)

    def open_fit(self) -> FitDialog:
        assert self._document.sources is not None
        dialog = FitDialog(
            self.state.settled, self._futures(natural_only=False), self._document.sources.conditions, self
        )
        dialog.accepted.connect(lambda: self.state.edit("Fit the set", dialog.fitted))
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()
        return dialog

    def open_limits(self) -> LimitsDialog:
        assert self._document.sources is not None
        dialog = LimitsDialog(self._study, self._document.sources, self)
        dialog.accepted.connect(lambda: self._document.edit(dialog.edited, "Change limits"))
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()
        return dialog

    @property
    def _study(self) -> Study:
        assert self._document.study is not None
        return self._document.study

    def _conditions(self, general: Conditions) -> Conditions:
        """For the chosen plan. One from before an edit still serves, since it is only a choice of decisions."""
        results, draft = self._solving.results, self.state.draft
        has_sites = bool(draft.outages and general.outages.needs)
        depends = has_sites or draft.induced_budget is not None or any(limit.decisions for limit in general.limits)
        plans = results.plans if results and depends else {}
        offer(self.plan, {"": "Any plan", **{str(plan): plan.label for plan in plans}})
        self._plan_row.setVisible(bool(plans))
        return replace(general, plan=plans[name].plan.decisions) if (name := self.plan.currentData()) else general

    def _futures(self, *, natural_only: bool) -> dict[str, Paths]:
        self._tree.catch_up()
        futures, history = {}, self._document.sources and self._document.sources.history
        if self._tree.is_drawable and not (tree := self._tree.settled).is_empty:
            if not self._paths or self._paths[0] is not tree:
                self._paths = (tree, tree.paths())
            futures[_SCENARIOS] = self._paths[1]
        if history:
            for use in sorted(Use, key=lambda use: use is not history.natural_use)[: 1 if natural_only else None]:
                with suppress(InputError):  # Errors cannot be laid on a value that has no base.
                    futures[f"History: {use.value[0].lower()}{use.value[1:]}"] = history.paths(use)[0]
        return futures

    def _list_quantities(self, draft: SetDraft) -> None:
        by_name: dict[str, Series] = {}
        for series in all_series(draft.space, list(draft.spans)):
            by_name.setdefault(series.quantity.name, series)
        self._quantities = list(by_name.values())
        if list(by_name) != [self.quantity.itemText(at) for at in range(self.quantity.count())]:
            self.quantity.clear()
            self.quantity.addItems(list(by_name))
            if draft.ranged:
                self.quantity.setCurrentText(draft.space.value(draft.ranged[0]).quantity.name)

    def _show_faults(self, draft: SetDraft) -> None:
        faulty = next((index for index in sorted(draft.spans) if draft.fault(index)), None)
        if faulty is not None:
            self.fault.say(
                f"{draft.space.label(faulty)}: {draft.fault(faulty)}", "Show me", lambda: self._go_to(faulty)
            )
        elif draft.unread_rows:
            self.fault.say(
                f"{count(len(draft.unread_rows), 'row')} of Ranges cannot be shown here. The Data page says why."
            )
        else:
            self.fault.say("")
        if draft.outages or draft.induced_budget is not None or (draft.ranged and draft.overall_budget):
            self.invitation.say("")
        elif draft.ranged:
            self.invitation.say("With a budget of 0 the set guards against nothing. Raise the budget.")
        else:
            text = "The set is empty. Drag a bar to either side, or give every value the same spread."
            self.invitation.say(text, f"Apply ±{self.spread.value():g}%", self._widen)

    def _show_coverage(self, draft: SetDraft, evidence: list[Evidence]) -> None:
        shares = [float(each.paths.probabilities[each.inside].sum()) for each in evidence]
        parts = [
            f"{counted(each.inside.sum())} of {count(len(each.paths), each.noun.lower())} "
            f"({percent(share)} of the probability)"
            for each, share in zip(evidence, shares, strict=True)
        ]
        text = (
            f"The set covers {' and '.join(parts)}."
            if parts
            else "With scenarios or history, you would see here how many the set covers."
        )
        is_thin = bool(draft.ranged) and min(shares, default=1) < _THIN_COVERAGE
        self.thin_coverage.say(
            f"{text} The robust plan is not protected in the rest, and may look cheaper than it is." * is_thin
        )
        self.coverage.setText(text)
        self.coverage.setVisible(not is_thin)

    def _show_projection(self, draft: SetDraft, conditions: Conditions, evidence: list[Evidence]) -> None:
        space, ranged = draft.space, draft.ranged
        widest = sorted(ranged, key=lambda index: draft.spans[index].low - draft.spans[index].high)
        others = conditions.induced.raises.tolist() + conditions.outages.values[:, 0].tolist() * bool(draft.outages)
        plotted = sorted({*ranged, *others, *self.bars.indices})
        if plotted != self._plotted or len(ranged) != self._ranges_plotted:
            self._plotted, self._ranges_plotted = plotted, len(ranged)
            for box, default in zip(self.axes, [*dict.fromkeys([*widest, *others, *plotted]), *plotted], strict=False):
                earlier = box.currentData() if self._are_axes_chosen else None
                box.clear()
                for index in plotted:
                    box.addItem(space.label(index), index)
                box.setCurrentIndex(plotted.index(earlier if earlier in ranged + others else default))
            if self.axes[0].currentIndex() == self.axes[1].currentIndex():
                self.axes[1].setCurrentIndex((self.axes[0].currentIndex() + 1) % len(plotted))
        pair = np.array([box.currentData() for box in self.axes])
        if pair[0] == pair[1]:
            self.projection.say(
                "",
                "Choose two different values to see the set’s shape."
                if len(plotted) > 1
                else "With one value, its bar is the whole set.",
            )
        else:
            self.projection.show_set(draft, pair, conditions, evidence, self._worst_cases(pair, conditions))
        self.why.setText(self.projection.explanation * bool(pair[0] != pair[1]))
        self.why.setVisible(bool(self.why.text()))

    def _worst_cases(self, pair: Ints, conditions: Conditions) -> dict[PlanName, Floats]:
        results = self._solving.results
        if results is None or self._solving.is_stale:
            return {}
        futures, points = results.problem.futures, {}
        for plan, exposure in results.exposures.items():
            if self.plan.currentData() in ("", plan):
                own = replace(conditions, plan=results.plans[plan].plan.decisions)
                points[plan] = own.felt(futures.everything(exposure.values), futures.space.base)[pair]
        return points

    def _targets(self) -> list[int]:
        return self.bars.chosen or self.bars.indices

    def _widen(self) -> None:
        share = self.spread.value() / 100
        self.state.edit(f"Apply ±{share:.0%}", self.state.settled.widened(self._targets(), share, share))

    def _current_series(self) -> Ints:
        indices = self._quantities[self.quantity.currentIndex()].indices
        rows_for_each = max(1, len(self.bars.indices) // len(indices))
        series: Ints = indices[min(len(indices) - 1, max(0, self.bars.currentIndex().row()) // rows_for_each)]
        return series

    def _drag_on_band(self, handle: int, level: float) -> None:
        indices = self._current_series()
        index, draft = int(indices[handle % len(indices)]), self.state.settled
        span = draft.span(index)
        is_high = level > span.high if span.low == span.high else handle < len(indices)
        self.state.drag_end([index], is_high, [level])

    def _choose_quantity(self) -> None:
        self.bars.clearSelection()
        self.invalidate()

    def _go_to(self, index: int) -> None:
        self.quantity.setCurrentText(self.state.draft.space.value(index).quantity.name)
        self.redraw()
        if index in self.bars.indices:
            self.bars.setCurrentIndex(self.bars.grid_model.index(self.bars.indices.index(index), 2))

    def _forget(self) -> None:
        self._plotted, self._are_axes_chosen = [], False
        for box in (self.quantity, *self.axes):
            box.clear()
        self.bars.show_cells([], [], self.bars.grid_model.cell)
