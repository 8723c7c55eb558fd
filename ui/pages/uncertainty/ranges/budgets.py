"""How much may go wrong at once, in plain words."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QWidget

from planner.desktop.uncertainty import Conditions, SetDraft
from planner.study.wording import count, counted, number, percent
from ui.pages.uncertainty.ranges.state import SetState
from ui.widgets.basics import column, label, row
from ui.widgets.inputs import NumberBox, Slider


class Dial(QWidget):
    """A sentence, with a slider and a box that change its number."""

    def __init__(
        self, state: SetState, name: str, change: Callable[[SetDraft, float], SetDraft], decimals: int = 2
    ) -> None:
        super().__init__()
        self._state, self._change, self._name = state, change, name
        self._notches = 10 if decimals else 1
        self.sentence = label(wrap=True)
        self.slider = Slider(name)
        self.slider.setPageStep(self._notches)
        self.box = NumberBox(name, 0, 1e6, decimals=decimals)
        self.box.setFixedWidth(76)
        self.setLayout(column(self.sentence, row(self.slider, self.box), spacing=0))
        self.slider.valueChanged.connect(lambda notch: self._set(notch / self._notches))
        for field in (self.slider, self.box):
            field.released.connect(lambda: state.drop(f"Change {name.lower()}"))
        self.box.valueChanged.connect(self._set)

    def show_value(self, sentence: str, value: float, most: float) -> None:
        self.sentence.setText(sentence)
        with QSignalBlocker(self.slider), QSignalBlocker(self.box):
            self.slider.setMaximum(math.ceil(most * self._notches - 1e-9))
            self.slider.setValue(self.slider.maximum() if value >= most else round(value * self._notches))
            self.box.setValue(value)

    def _set(self, value: float) -> None:
        draft = self._change(self._state.settled, value)
        if self.slider.is_held or self.box.is_held:
            self._state.drag(draft)
        else:
            self._state.edit(f"Change {self._name.lower()}", draft)


class Budgets(QWidget):
    def __init__(self, state: SetState) -> None:
        super().__init__()
        self._state = state
        self.overall = Dial(state, "Budget", lambda draft, value: replace(draft, budget=value))
        self.outages = Dial(state, "Outages", lambda draft, value: replace(draft, outages=int(value)), decimals=0)
        self.induced = Dial(state, "Induced budget", lambda draft, value: replace(draft, induced_budget=value))
        self.weight = Dial(state, "Worst-case weight", lambda draft, value: replace(draft, worst_case_weight=value))
        self.weight.box.setMaximum(1)
        self.weight.box.setSingleStep(0.1)
        self.groups: dict[str, Dial] = {}
        self._group_dials = column()
        self._nothing = label(
            "Give some values a range, and then choose here how many may go wrong together.", "muted", wrap=True
        )
        self.setLayout(column(self._nothing, self.overall, self._group_dials, self.outages, self.induced, self.weight))

    @property
    def wanted_height(self) -> int:
        """Counted, since a dial that was just added is not laid out yet."""
        parts = (self._nothing, self.overall, self.outages, self.induced, self.weight)
        return (len(self.groups) + sum(not part.isHidden() for part in parts)) * (2 * self.fontMetrics().height() + 18)

    def refresh(self, conditions: Conditions) -> None:
        draft = self._state.draft
        ranged, groups = draft.ranged, draft.groups
        self._nothing.setVisible(draft.is_empty)
        self.overall.setVisible(bool(ranged))
        sentence = in_words(draft, ranged, draft.overall_budget).capitalize()
        is_round = draft.is_ellipsoid and 0 < draft.overall_budget < len(ranged)
        self.overall.show_value(sentence + ", or many a little" * is_round, draft.overall_budget, len(ranged))
        for name in self.groups.keys() - groups.keys():
            self.groups[name].hide()
            self.groups.pop(name).deleteLater()
        for name, members in groups.items():
            if name not in self.groups:
                self.groups[name] = Dial(self._state, f"Budget of {name}", partial(_with_group_budget, name))
                self._group_dials.addWidget(self.groups[name])
            limit = draft.group_budgets.get(name, len(members))
            self.groups[name].show_value(f"In {name}, {in_words(draft, members, limit)}", limit, len(members))
        self.outages.setVisible(draft.outages is not None)
        items, noun = len(conditions.outages.values), conditions.outages.noun
        failing = (
            f"Up to {min(draft.outages or 0, items)} of {count(items, noun)} can fail at once"
            + ", unless protected" * any(conditions.outages.guards)
        )
        self.outages.show_value(failing if draft.outages else f"No {noun} fails outright", draft.outages or 0, items)
        most = float((conditions.induced.high - conditions.induced.low).sum())
        induced = min(most, draft.induced_budget or 0)
        drawn = f"Induced shares exceed their low ends by {percent(induced)} in all"
        self.induced.setVisible(draft.induced_budget is not None)
        self.induced.show_value(
            drawn if induced < most else "Every induced share can be at its high end", induced, most
        )
        weight = draft.worst_case_weight
        blend = f"The worst case counts {percent(weight)}, and the normal day {percent(1 - weight)}"
        self.weight.setVisible(not draft.is_empty)
        self.weight.show_value(blend if weight < 1 else "Only the worst case counts, not the normal day", weight, 1)


def in_words(draft: SetDraft, members: list[int], limit: float) -> str:
    """Such as "up to 3 of 18 customers surge at once"."""
    space = draft.space
    kinds = {space.value(index).quantity.name for index in members}
    items = space.value(members[0]).quantity.items if len(kinds) == 1 else None
    noun = (
        "value"
        if len(kinds) != 1
        else "period"
        if items is None
        else items.noun
        if len(space.periods) == 1
        else "value"
    )
    rises = any(draft.spans[index].high > space.base[index] for index in members)
    falls = any(draft.spans[index].low < space.base[index] for index in members)
    verb = "swing all the way" if rises and falls else "fall short" if falls else "surge"
    if limit == 0:
        return "every value stays at its base"
    if limit >= len(members):
        return (
            f"all {counted(len(members))} {noun}s can {verb} at once"
            if len(members) > 1
            else f"the one {noun} can {verb}"
        )
    return f"up to {number(limit)} of {count(len(members), noun)} {verb} at once"


def _with_group_budget(name: str, draft: SetDraft, limit: float) -> SetDraft:
    return replace(draft, group_budgets={**draft.group_budgets, name: limit})
