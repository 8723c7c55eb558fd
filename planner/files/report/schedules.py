"""Schedules as shaded cells."""

import math
from collections.abc import Sequence
from typing import Any

from openpyxl.styles import Border, Font, PatternFill, Side

from planner.files.report.page import BODY, QUIET, Column, Entry, Page, Styled, fitting_width, quantity_format
from planner.files.writing import INK
from planner.presentation.decisions import Decision
from planner.presentation.schedules import Schedule, Slot, describe_schedule, schedules_of
from planner.solving.results import Results
from planner.solving.variations import PlanName

_OUTLINE = Border(*[Side("medium", color=INK)] * 4)
_ON_COLOUR = Font(name="Calibri", size=11, color="FFFFFF")


def write_schedules(book: Any, results: Results, plan: PlanName) -> None:
    """Every plan, for the decisions that have periods."""
    for schedule in (each.in_use() for each in schedules_of(results, plan) if each.is_dated):
        if len(schedule):
            widths = [fitting_width(schedule.items), 16, *period_widths([schedule])]
            page = Page(book, schedule.title, f"{schedule.title}, in each plan", widths)
            page.text(describe_schedule(results, schedule, plan), QUIET)
            page.filter(write_schedule(page, schedule, is_main=True))


def period_widths(schedules: Sequence[Schedule]) -> list[float]:
    largest = max((abs(each) for one in schedules for each in one.values.ravel() if math.isfinite(each)), default=0)
    headings = max((each.headings for each in schedules), key=len, default=[""])
    return [max(fitting_width(headings, least=6, most=16), len(f"{largest:,.0f}") + 3)] * len(headings)


def write_schedule(page: Page, schedule: Schedule, *, is_main: bool = False) -> int:
    style, has_plans = quantity_format(schedule.values.ravel().tolist()), schedule.rows_each > 1 or is_main
    rows: list[list[Entry]] = [
        [
            schedule.items[row // schedule.rows_each],
            *[schedule.plans[row % schedule.rows_each].label] * has_plans,
            *(_cell(schedule, schedule.slot(row, at), style) for at in range(len(schedule.headings))),
        ]
        for row in range(len(schedule))
    ]
    columns = [
        Column(schedule.noun),
        *[Column("Plan")] * has_plans,
        *(Column(name, style) for name in schedule.headings),
    ]
    return page.table(columns, rows, is_main=is_main)


def _cell(schedule: Schedule, slot: Slot, style: str) -> Styled:
    if math.isnan(slot.value):
        return Styled(None)
    if Decision(slot.name, ()).is_yes_or_no or schedule.is_on_or_off:
        style = "0%;;" if slot.is_later else '"on";;' if schedule.is_dated else '"yes";;"no"'
        style = style.replace('"on"', '"open"') if Decision(slot.name, ()).is_yes_or_no else style
    elif schedule.is_dated:
        style = f"{style};-{style};"
    parts = (round(255 + slot.depth * (part - 255)) for part in bytes.fromhex(slot.plan.colour[1:]))
    fill = PatternFill("solid", fgColor=bytes(parts).hex()) if slot.depth else None
    font = QUIET if slot.is_later else _ON_COLOUR if slot.is_filled else BODY
    return Styled(slot.value, font, fill, style, _OUTLINE if slot.is_marked else None)
