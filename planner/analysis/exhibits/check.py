"""How far from the best each plan can be, and how a sampled plan settled."""

import math
from collections.abc import Callable, Sequence

from planner.analysis.exhibits.forms import (
    GREY,
    Arrangement,
    Bars,
    Cell,
    Curve,
    Exhibit,
    Line,
    Reply,
    Series,
    Spot,
    Table,
)
from planner.analysis.exhibits.stress import SOURCES
from planner.analysis.exhibits.telling import Teller, share
from planner.analysis.insights.questions import Check
from planner.analysis.options import Approach, sampling_target
from planner.analysis.scorecard import Measure, shown
from planner.analysis.stories import describe_certificate
from planner.program.certificate import Certificate, Step
from planner.study.wording import count, counted, gap_text, percent

QUESTION = "How far from the best possible can each plan be?"


def show_check(tell: Teller, answer: Check) -> list[Exhibit]:
    certificates = answer.certificates
    sentences = [describe_certificate(name, each) for name, each in certificates.items()]
    basis = f"A gap is a share of the plan’s own {tell.noun}, rounded up."
    reply = Reply(
        QUESTION,
        " ".join(sentences),
        f"{_small_print(tell, answer)} {basis}{tell.left_out(certificates) * (answer.progress == 1)}",
    )
    series = [
        Series(name.label, name.colour, [each.excess if other == name else math.nan for other in certificates])
        for name, each in certificates.items()
    ]
    chart = Bars(
        "The most that a better plan could gain on average",
        [name.label for name in certificates],
        series,
        arrangement=Arrangement.OVERLAID,
        notes=[tell.money(each.excess).text for each in certificates.values()],
    )
    rows: list[list[Cell | str]] = [
        [f"Average {tell.noun}", *(tell.total(each.cost) for each in certificates.values())]
    ]
    if answer.source:
        rows.append(["± for a 95% interval", *(_margin(tell, each) for each in certificates.values())])
    if answer.repaired:
        rows.append(["Bound from the relaxation", *[_bound(tell, answer.relaxed)] * len(certificates)])
        rows.append(["Reached by its repair", *(_bound(tell, cost) for cost in answer.repaired.values())])
    rows.append(["Gap, at most", *map(_gap, certificates.values())])
    has_gaps = any(each.gap > 1e-9 for each in certificates.values())
    return [
        Exhibit([reply], chart if has_gaps else None),
        Exhibit([], table=Table(("", *(name.label for name in certificates)), rows)),
    ]


def show_settling(tell: Teller) -> list[Exhibit]:
    """Nothing unless the stochastic plan was made from growing samples."""
    entry = tell.results.plans.get(Approach.STOCHASTIC)
    steps = entry.plan._steps if entry else ()
    if not steps:
        return []
    last, wanted = steps[-1], sampling_target(tell.results.options)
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
            tell.total(each.certificate.cost),
            _margin(tell, each.certificate),
            _gap(each.certificate),
            share(each.change),
        ]
        for each in steps
    ]
    headings = ("Scenarios", f"Average {tell.noun}", "±", "Gap, at most", "Differs from the final plan by")
    return [Exhibit([reply], _curve(tell, steps) if len(steps) > 1 else None), Exhibit([], table=Table(headings, rows))]


def _curve(tell: Teller, steps: Sequence[Step]) -> Curve:
    def spots(figure: Callable[[Certificate], float]) -> list[Spot]:
        return [
            Spot(each.scenarios, shown(tell.results, figure(each.certificate)), count(each.scenarios, "scenario"))
            for each in steps
            if math.isfinite(each.certificate.excess)
        ]

    lines = [
        Line("The plan, on fresh futures", Approach.STOCHASTIC.colour, spots(lambda each: each.cost)),
        Line("With all that a better plan could gain", GREY, spots(lambda each: each.cost - each.excess)),
    ]
    title = f"How the {tell.noun} settles as scenarios are added"
    return Curve(title, "Scenarios", f"Average {tell.noun}", lines, Measure.QUANTITY, is_labelled=False)


def _small_print(tell: Teller, answer: Check) -> str:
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


def _margin(tell: Teller, certificate: Certificate) -> Cell:
    return tell.money(certificate.margin) if math.isfinite(certificate.cost) else Cell("")


def _bound(tell: Teller, cost: float) -> Cell:
    return tell.total(cost) if math.isfinite(cost) else Cell("none")


def _gap(certificate: Certificate) -> Cell:
    if not math.isfinite(certificate.gap):
        return Cell("unknown")
    return Cell("none" if certificate.confidence == 1 and certificate.gap <= 1e-9 else gap_text(certificate.gap))
