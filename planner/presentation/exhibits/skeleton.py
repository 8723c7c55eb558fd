"""Which options can be ruled out."""

import math

import numpy as np

from planner.insights.questions import Skeleton
from planner.presentation.exhibits.forms import INDIGO, Arrangement, Bars, BarSeries, Exhibit, FigureTable, Reply
from planner.presentation.exhibits.phrasing import Phraser, where_it_fails
from planner.presentation.scorecard import Measure
from planner.study.wording import count, counted, number

_QUESTION = "Which options can be ruled out safely?"
_BINS = 12


def show_skeleton(words: Phraser, answer: Skeleton) -> list[Exhibit]:
    if not answer.decisions:
        return [Exhibit([Reply(_QUESTION, "None: the deterministic plan uses every option.")])]
    small_print = (
        "The options are those that the deterministic plan leaves unused. "
        "Their reduced cost is how much cheaper each would "
        f"have to be to pay, and sorts them into {count(answer.classes, 'class', 'classes')} of equal width. "
        "GLUSS, the generalised loss using the skeleton solution, is what ruling out classes costs."
    )
    order = np.argsort(-answer.reduced_costs, kind="stable")
    options = [
        (
            answer.decisions[at],
            words.money(answer.reduced_costs[at]),
            str(answer.class_of[at]),
            _fate(words, answer, at),
        )
        for at in order
    ]
    table = FigureTable(("Option", "Reduced cost", "Class", "Verdict"), options)
    return [
        Exhibit([Reply(_QUESTION, _verdict(words, answer), small_print)], _histogram(answer)),
        Exhibit([], _losses(words, answer), table),
    ]


def _is_safe(words: Phraser, answer: Skeleton) -> bool:
    """A loss that lies within the gap may still be real money, so a plan as good must have been found."""
    return (
        answer.cut is not None and not answer.losses[answer.cut].value and not words.is_open(answer.losses[answer.cut])
    )


def _fate(words: Phraser, answer: Skeleton, at: int) -> str:
    if answer.cut is None:
        return ""
    return "rule out" if _is_safe(words, answer) and answer.class_of[at] >= answer.cut else "keep"


def _verdict(words: Phraser, answer: Skeleton) -> str:
    if answer.cut is None:
        return "This is not worked out yet."
    names, loss = answer.ruled_out(answer.cut), answer.losses[answer.cut]
    if loss.is_infinite:
        return f"None: without the least promising, {words.decisions(names)}, a plan fails {where_it_fails(loss)}."
    if not _is_safe(words, answer):
        return f"None for certain: ruling out the least promising, {words.decisions(names)}, costs {words.loss(loss)}."
    verdict = (
        f"{counted(len(names))} of {count(len(answer.decisions), 'unused option')}, "
        f"at no loss: {words.decisions(names)}."
    )
    if answer.cut > 1:
        further = answer.losses[answer.cut - 1]
        harm = f"fail {where_it_fails(further)}" if further.is_infinite else f"cost {words.loss(further)}"
        verdict += f" Ruling out the next class too would {harm}."
    return verdict


def _histogram(answer: Skeleton) -> Bars:
    costs, each = answer.reduced_costs, max(1, _BINS // answer.classes)
    bins = answer.classes * each if np.ptp(answer.class_of) else 1
    edges = np.linspace(costs.min(), costs.max(), bins + 1)
    # A cost on an edge stays in a bin of its own class.
    first = (answer.class_of - 1) * each
    position = np.clip(np.searchsorted(edges, costs, "right") - 1, first, first + each - 1) % bins
    series = [
        BarSeries(
            f"Class {group}",
            _shade(group / answer.classes),
            [size or math.nan for size in np.bincount(position[answer.class_of == group], minlength=bins).tolist()],
        )
        for group in np.unique(answer.class_of).tolist()
    ]
    # No more digits than tell neighbours apart.
    digits = -math.floor(math.log10(np.ptp(edges) / bins)) if np.ptp(edges) else 6
    names = [number(round(edge, digits)) for edge in edges[:-1].tolist()]
    return Bars("Unused options, by reduced cost", names, series, Measure.QUANTITY, Arrangement.STACKED, True)


def _shade(share: float) -> str:
    pale, deep = np.array([0xD5, 0xCF, 0xF0]), np.array([0x5B, 0x4F, 0xA8])
    return "#" + "".join(f"{round(part):02X}" for part in pale + share * (deep - pale))


def _losses(words: Phraser, answer: Skeleton) -> Bars | None:
    firsts = sorted(answer.losses, reverse=True)
    losses, top = [answer.losses[first] for first in firsts], answer.classes
    names = [f"Class {top}" if first == top else f"Classes {first} to {top}" for first in firsts]
    notes = [
        f"{'fails' if loss.is_infinite else words.cell(loss).text}, {count(len(answer.ruled_out(first)), 'option')}"
        for first, loss in zip(firsts, losses, strict=True)
    ]
    series = [BarSeries("Loss", INDIGO, [loss.value for loss in losses])]
    return Bars("Lost on average by ruling out classes (GLUSS)", names, series, notes=notes) if firsts else None
