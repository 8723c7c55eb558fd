"""Past observations, and the futures that they suggest."""

import re
from dataclasses import dataclass, replace
from enum import Enum

import numpy as np

from planner.study.arrays import Floats, Ints
from planner.study.findings import Severity, refusal
from planner.study.records import Records
from planner.study.wording import count
from planner.uncertainty.drafts.series import clipped, tidied
from planner.uncertainty.generators.calendar import filed
from planner.uncertainty.generators.paths import Paths, equally_likely
from planner.uncertainty.sheets.columns import QuantityColumns
from planner.uncertainty.values import ValueSpace

FORECAST = "Forecast"
_FORECAST_MARK = re.compile(r"^\s*forecast\b[\s:]*|[\s(]*\bforecast\)?\s*(?=:|$)", re.IGNORECASE)


class Use(Enum):
    OBSERVATIONS = "Observations as they are"
    ERRORS = "Past forecast errors, added to today’s figures"
    SCALED_ERRORS = "Past forecast errors, scaled to today’s level"


@dataclass(frozen=True)
class History:
    space: ValueSpace
    # The numbers of the values observed, one row per series and one column per period.
    indices: Ints
    dates: tuple[str, ...]
    # By date, series and period.
    actual: Floats
    # NaN for a series without forecasts.
    forecast: Floats

    @property
    def has_forecasts(self) -> bool:
        return not np.isnan(self.forecast).all()

    @property
    def natural_use(self) -> Use:
        """Errors where there are forecasts, scaled where the past was of quite another size than today."""
        if not self.has_forecasts:
            return Use.OBSERVATIONS
        return Use.SCALED_ERRORS if (np.abs(self._growth() - 1) > 0.5).any() else Use.ERRORS

    def only(self, dates: slice) -> "History":
        return replace(self, dates=self.dates[dates], actual=self.actual[dates], forecast=self.forecast[dates])

    def paths(self, use: Use) -> tuple[Paths, int]:
        """One path per date, and how many values had to be held within what their quantity allows."""
        raw = self.actual
        if use is not Use.OBSERVATIONS:
            base = self.space.base[self.indices]
            if not np.isfinite(base).all():
                heading = self.space.value(self.indices[~np.isfinite(base)][0]).heading
                raise refusal(
                    f"{heading} has no figure for today to lay errors on.", "Use the observations as they are."
                )
            raw = base + (self.actual - self._expected()) * (self._growth() if use is Use.SCALED_ERRORS else 1)
        values = clipped(self.space, self.indices, raw)
        flat = (values if use is Use.OBSERVATIONS else tidied(values)).reshape(len(self.dates), -1)
        return equally_likely(self.space, self.indices.ravel(), self.dates, flat), int((values != raw).sum())

    def _expected(self) -> Floats:
        """Where no forecast was kept, the period's own average stands in for it."""
        return np.where(np.isnan(self.forecast), self.actual.mean(axis=0), self.forecast)

    def _growth(self) -> Floats:
        then, now = self._expected().mean(axis=(0, 2)), self.space.base[self.indices].mean(axis=1)
        growth: Floats = np.divide(now, then, out=np.ones(len(now)), where=then != 0)[:, None]
        return growth


def without_forecast_mark(heading: str) -> str:
    return _FORECAST_MARK.sub("", heading, count=1)


def read_history(records: Records, space: ValueSpace) -> History | None:
    if not len(records) or not len(space.periods):
        return None
    headings = {at: records.table.columns[at] for at in records.other_columns}
    marked = {at: without_forecast_mark(text) for at, text in headings.items() if _FORECAST_MARK.search(text)}
    actual = QuantityColumns(records, space, headings={at: text for at, text in headings.items() if at not in marked})
    forecast = QuantityColumns(records, space, headings=marked)
    if not len(actual.firsts):
        remedy = f"Add a column such as {space.value(0).heading}." if len(space.base) else ""
        records.report("History has no observations, and is not used.", remedy, severity=Severity.WARNING)
        return None
    dates, rows = _rows_by_date(records, space)
    # The row of blanks at the end stands for a period that has no row.
    observed = np.vstack([actual.cells, np.full(len(actual.firsts), np.nan)])[rows].transpose(0, 2, 1)
    predicted = np.full_like(observed, np.nan)
    paired = np.isin(forecast.firsts, actual.firsts)
    at = np.searchsorted(actual.firsts, forecast.firsts[paired])
    predicted[:, at] = forecast.cells[:, paired][rows].transpose(0, 2, 1)
    is_whole = ~np.isnan(observed).any(axis=(1, 2)) & ~np.isnan(predicted[:, at]).any(axis=(1, 2))
    if not is_whole.all():
        first = int(np.argmin(is_whole))
        message = (
            f"Left out for a blank or a missing period: {count((~is_whole).sum(), 'date')}, from {dates[first]} on."
        )
        records.report(message, "Fill them in to use them.", int(rows[first].max()), severity=Severity.WARNING)
    kept = tuple(date for date, whole in zip(dates, is_whole, strict=True) if whole)
    return History(space, actual.indices, kept, observed[is_whole], predicted[is_whole]) if kept else None


def _rows_by_date(records: Records, space: ValueSpace) -> tuple[list[str], Ints]:
    """The dates, and the row of each one's periods. Without periods, rows go by the calendar, or else in order."""
    periods, size = records.references("Period", space.periods), len(space.periods)
    has_periods, labels = any(records.texts("Period")), records.texts("Date")
    if not has_periods and (slots_by_date := filed(labels, space.periods.labels)):
        labels, periods, has_periods = (
            [each for each, _ in slots_by_date],
            np.array([at for _, at in slots_by_date]),
            True,
        )
    rows: dict[str, list[int]] = {}
    date = ""
    for row, label in enumerate(labels):
        period = int(periods[row]) if has_periods else row % size
        if period == 0 or (label and has_periods) or not date:
            date = label or f"Past {len(rows) + 1}"
        slots = rows.setdefault(date, [-1] * size)
        if period >= 0 and slots[period] >= 0:
            records.report(f"{date} already has a row for this period.", "Delete one.", row, "Date")
        elif period >= 0:
            slots[period] = row
    return list(rows), np.array(list(rows.values()))
