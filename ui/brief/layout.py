"""What goes where in the brief."""

from dataclasses import replace

from PySide6.QtCore import QLineF, QRectF
from PySide6.QtGui import QColor, QPainter

from planner.desktop.presentation import SIGNATURES, Brief
from planner.study.wording import count
from ui.brief.figures import bar_chart, maps_abreast
from ui.brief.paper import INK, LINE, ROOM, Block, abreast, font, paginated, paragraph, rule, write
from ui.brief.tables import schedule_blocks, score_blocks

_MOST_PAGES = 4
_QUESTION_WIDTH = 170


def pages_of(brief: Brief) -> list[list[Block]]:
    """The decision has the first page. A schedule is cut short only if four pages cannot hold it."""
    opening, rows = _opening(brief), max((len(each) for each, _ in brief.schedules), default=0)
    first, *overflow = paginated(opening)
    closing = _closing(brief)
    # What is signed for stays on the page of the signatures, where there are pages to spare.
    whole = [*(replace(each, keeps_with_next=True) for each in closing[:-1]), closing[-1]]
    while True:
        rest = [*(block for page in overflow for block in page), *_commitments(brief, rows)]
        for ending in (whole, closing)[sum(each.height for each in closing) > ROOM :]:
            if len(pages := [first, *paginated([*rest, *ending])]) <= _MOST_PAGES:
                return pages
        if not rows:
            return pages
        rows = min(600, int(0.93 * rows))


def _heading(text: str) -> list[Block]:
    title = paragraph(text, font(15, is_bold=True), INK.accent)
    return [Block(14, keeps_with_next=True), replace(title, keeps_with_next=True)]


def _opening(brief: Brief) -> list[Block]:
    decision = paragraph(brief.decision, font(19, is_bold=True), left=16, below=2)
    provenance = paragraph(brief.provenance, font(12), INK.muted, left=16, below=0)

    def paint_decision(painter: QPainter) -> None:
        painter.fillRect(QRectF(0, 0, 5, decision.height + provenance.height), QColor(brief.plan.colour))
        decision.paint(painter)
        painter.translate(0, decision.height)
        provenance.paint(painter)

    points = [
        abreast(
            paragraph(question, font(12, is_bold=True), width=_QUESTION_WIDTH - 14, below=9),
            paragraph(answer, font(12), left=_QUESTION_WIDTH, below=9),
        )
        for question, answer in brief.points
    ]
    return [
        paragraph(brief.title[:120], font(24, is_bold=True), below=0),
        paragraph(brief.facts, font(10), INK.muted, below=18),
        Block(decision.height + provenance.height + 16, paint_decision),
        *points,
        Block(6),
        *score_blocks(brief),
        paragraph(brief.about_scores, font(10), INK.muted, below=14),
        *([bar_chart(brief.chart, brief.currency)] if brief.chart else []),
    ]


def _commitments(brief: Brief, most_rows: int) -> list[Block]:
    blocks = _heading("What to commit to now")
    if brief.maps:
        blocks += [maps_abreast(brief.maps, brief.plan), paragraph(brief.about_maps, font(10), INK.muted, below=12)]
    for schedule, remark in brief.schedules:
        if schedule.is_dated:
            blocks.append(replace(paragraph(schedule.title, font(12, is_bold=True), below=0), keeps_with_next=True))
        blocks.append(replace(paragraph(remark, font(10), INK.muted), keeps_with_next=True))
        blocks += [*schedule_blocks(schedule, most_rows), Block(10)]
        if len(schedule) > most_rows:
            rest = count(len(schedule) - most_rows, f"more {schedule.noun.lower()}")
            blocks.append(
                paragraph(f"There is no room here for {rest}. The Excel report has them all.", font(12, is_bold=True))
            )
    return blocks if brief.schedules else [*blocks, paragraph("Nothing is committed today.", font(12))]


def _closing(brief: Brief) -> list[Block]:
    def paint_signatures(painter: QPainter) -> None:
        for at, name in enumerate(SIGNATURES):
            left, width = at * (LINE + 24) / len(SIGNATURES), (LINE + 24) / len(SIGNATURES) - 24
            rule(painter, QLineF(left, 56, left + width, 56), INK.muted)
            write(painter, QRectF(left, 58, width, 16), name, font(10), colour=INK.muted)

    blocks = []
    for heading, sentences in brief.sections.items():
        blocks += _heading(heading)
        blocks += [abreast(paragraph("•", font(12)), paragraph(each, font(12), left=14)) for each in sentences]
    return [*blocks[:-1], replace(blocks[-1], keeps_with_next=True), Block(76, paint_signatures)]
