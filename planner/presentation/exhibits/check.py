"""How far from the best each plan can be, and how a sampled plan settled."""

import math
from collections.abc import Callable, Sequence

from planner.insights.questions import Check
from planner.presentation.exhibits.forms import (
    GREY,
    Arrangement,
    Bars,
    BarSeries,
    Cell,
    Curve,
    Exhibit,
    FigureTable,
    Line,
    Reply,
    Spot,
)
from planner.presentation.exhibits.phrasing import Phraser, share
from planner.presentation.exhibits.stress import SOURCES
from planner.presentation.scorecard import Measure, shown
from planner.presentation.stories import describe_certificate
from planner.program.certificate import Certificate, Step
from planner.solving.options import Approach, sampling_target
from planner.study.wording import count, counted, gap_text, percent

QUESTION = "How far from the best possible can each plan be?"


def show_check(words: Phraser, answer: Check) -> list[Exhibit]:
    certificates = answer.certificates
    sentences = [describe_certificate(name, each) for name, each in certificates.items()]
    basis = f"A gap is a share of the plan’s own {words.noun}, rounded up."
    reply = Reply(
        QUESTION,
        " ".join(sentences),
        f"{_small_print(words, answer)} {basis}{words.left_out(certificates) * (answer.progress == 1)}",
    )
    series = [
        BarSeries(name.label, name.colour, [each.excess if other == name else math.nan for other in certificates])
        for name, each in certificates.items()
    ]
    chart = Bars(
        "The most that a better plan could gain on average",
        [name.label for name in certificates],
        series,
        arrangement=Arrangement.OVERLAID,
        notes=[words.money(each.excess).text for each in certificates.values()],
    )
    rows: list[list[Cell | str]] = [
        [f"Average {words.noun}", *(words.total(each.cost) for each in certificates.values())]
    ]
    if answer.source:
        rows.append(["± for a 95% interval", *(_margin(words, each) for each in certificates.values())])
    if answer.repaired:
        rows.append(["Bound from the relaxation", *[_bound(words, answer.relaxed)] * len(certificates)])
        rows.append(["Reached by its repair", *(_bound(words, cost) for cost in answer.repaired.values())])
    rows.append(["Gap, at most", *map(_gap, certificates.values())])
    has_gaps = any(each.gap > 1e-9 for each in certificates.values())
    return [
        Exhibit([reply], chart if has_gaps else None),
        Exhibit([], table=FigureTable(("", *(name.label for name in certificates)), rows)),
    ]


def show_settling(words: Phraser) -> list[Exhibit]:
    """Nothing unless the stochastic plan was made from growing samples."""
    entry = words.results.plans.get(Approach.STOCHASTIC)
    steps = entry.plan._steps if entry else ()
    if not steps:
        return []
    last, wanted = steps[-1], sampling_target(words.results.options)
    verdict = "Yes." if last.certificate.gap <= wanted else f"Not for the {percent(wanted)} that was asked for."
    reply = Reply(
        "Were there enough scenarios?",
        f"{verdict} It was made from {count(last.scenarios, 'scenario')}. "
        + describe_certificate(Approach.STOCHASTIC, last.certificate),
        "Each plan is checked on new samples. Even the best plan shows some gap, which shrinks as they grow.",
    )
    rows: list[list[Cell | str]] = [
        [
            counted(each.scenarios),
            words.total(each.certificate.cost),
            _margin(words, each.certificate),
            _gap(each.certificate),
            share(each.change),
        ]
        for each in steps
    ]
    headings = ("Scenarios", f"Average {words.noun}", "±", "Gap, at most", "Differs from the final plan by")
    return [
        Exhibit([reply], _curve(words, steps) if len(steps) > 1 else None),
        Exhibit([], table=FigureTable(headings, rows)),
    ]


def _curve(words: Phraser, steps: Sequence[Step]) -> Curve:
    def spots(figure: Callable[[Certificate], float]) -> list[Spot]:
        return [
            Spot(each.scenarios, shown(words.results, figure(each.certificate)), count(each.scenarios, "scenario"))
            for each in steps
            if math.isfinite(each.certificate.excess)
        ]

    lines = [
        Line("The plan, on fresh futures", Approach.STOCHASTIC.colour, spots(lambda each: each.cost)),
        Line("With all that a better plan could gain", GREY, spots(lambda each: each.cost - each.excess)),
    ]
    title = f"How the {words.noun} settles as scenarios are added"
    return Curve(title, "Scenarios", f"Average {words.noun}", lines, Measure.QUANTITY, is_labelled=False)


def _small_print(words: Phraser, answer: Check) -> str:
    if answer.source:
        futures = max(each.futures for each in answer.certificates.values())
        return (
            f"From {counted(futures)} fresh futures of {SOURCES[answer.source]}, "
            f"in independent samples that were each solved."
        )
    how = "This is proven for the study’s own scenarios. It cannot show what they missed."
    return how + (
        " It is about today’s decisions, with later ones made for the best average. "
        "Each gap uses the best bounds known, from solving or from the table below."
    ) * bool(answer.repaired)


def _margin(words: Phraser, certificate: Certificate) -> Cell:
    return words.money(certificate.margin) if math.isfinite(certificate.cost) else Cell("")


def _bound(words: Phraser, cost: float) -> Cell:
    return words.total(cost) if math.isfinite(cost) else Cell("none")


def _gap(certificate: Certificate) -> Cell:
    if not math.isfinite(certificate.gap):
        return Cell("unknown")
    return Cell("none" if certificate.confidence == 1 and certificate.gap <= 1e-9 else gap_text(certificate.gap))
