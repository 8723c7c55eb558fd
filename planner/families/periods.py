"""The Periods sheet, whose order of rows is the order of time."""

import re
from itertools import pairwise

from planner.study.findings import Severity
from planner.study.records import Names, Records
from planner.study.schema import Field, Kind, Sheet

_CLOCK = re.compile(r"(\d{1,2}):(\d\d)(:00)?$")
_MINUTES_A_DAY = 24 * 60

PERIODS = Sheet(
    "Periods",
    "The periods in order; without it there is one. Add a column for any uncertain quantity, such as "
    "Demand: Lyon, to give its base value in each period.",
    (Field("Period", Kind.NAME, "The name of the period.", required=True, noun="period"),),
    open_ended=True,
)


def read_periods(records: Records) -> Names:
    names = records.names("Period", "period")
    shapes = {re.sub(r"\d+", "0", label) for label in names.labels}
    numbers = [[int(digits) for digits in re.findall(r"\d{1,18}", label)] for label in names.labels]
    # Only labels that differ in nothing but their numbers say what their order should be.
    late = next((row for row, pair in enumerate(pairwise(numbers), start=1) if pair[1] < pair[0]), None)
    if len(shapes) == 1 and late is not None:
        message = (
            f"Period {names[late]} comes after {names[late - 1]}, since the order of the rows is the order of time."
        )
        records.report(message, "Sort the rows if that is not meant.", late, "Period", Severity.WARNING)
    clocks = [found for label in names.labels if (found := _CLOCK.search(label))]
    if records.sheet.field("Hours") and not records.has("Hours") and len(clocks) == len(names):
        minutes = [60 * int(clock[1]) + int(clock[2]) for clock in clocks]
        if any((later - earlier) % _MINUTES_A_DAY != 60 for earlier, later in pairwise(minutes)):
            message = "These times are not an hour apart, but without Hours each period would count as one hour."
            records.report(message, "Add the column Hours.", column="Period")
    return names
