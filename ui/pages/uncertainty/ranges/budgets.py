"""How much may go wrong at once, in plain words."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QWidget

from planner.study.wording import count, number
from planner.uncertainty.set_draft import SetDraft
from ui.inputs import NumberBox, Slider
from ui.pages.uncertainty.ranges.state import SetState
from ui.widgets import column, label, row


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

    def show_value(self, sentence: str, value: float, most: int) -> None:
        self.sentence.setText(sentence)
        with QSignalBlocker(self.slider), QSignalBlocker(self.box):
            self.slider.setMaximum(most * self._notches)
            self.slider.setValue(round(value * self._notches))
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
        self.outages = Dial(state, "Site outages", lambda draft, value: replace(draft, outages=int(value)), decimals=0)
        self.groups: dict[str, Dial] = {}
        self._group_dials = column()
        self._nothing = label(
            "Give some values a range, and then choose here how many may go wrong together.", "muted", wrap=True
        )
        self.setLayout(column(self._nothing, self.overall, self._group_dials, self.outages))

    @property
    def wanted_height(self) -> int:
        """Counted, since a dial that was just added is not laid out yet."""
        return (1 + len(self.groups) + (not self.outages.isHidden())) * (2 * self.fontMetrics().height() + 18)

    def refresh(self, sites: int) -> None:
        draft = self._state.draft
        ranged, groups = draft.ranged, draft.groups
        self._nothing.setVisible(not ranged)
        self.overall.setVisible(bool(ranged))
        self.overall.show_value(
            in_words(draft, ranged, draft.overall_budget).capitalize(), draft.overall_budget, len(ranged)
        )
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
        failing = (
            f"Up to {draft.outages} of {count(sites, 'site')} can fail at once"
            if draft.outages
            else "No site fails outright"
        )
        self.outages.show_value(failing, draft.outages or 0, sites)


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
        return f"all {len(members):,} {noun}s can {verb} at once" if len(members) > 1 else f"the one {noun} can {verb}"
    return f"up to {number(limit)} of {count(len(members), noun)} {verb} at once"


def _with_group_budget(name: str, draft: SetDraft, limit: float) -> SetDraft:
    return replace(draft, group_budgets={**draft.group_budgets, name: limit})
