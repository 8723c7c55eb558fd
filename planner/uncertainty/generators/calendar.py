"""Filing dated observations under periods that are named after months or days of the week."""

import re
from collections.abc import Sequence
from datetime import date, timedelta

MONTHS = "january february march april may june july august september october november december"
DAYS = "monday tuesday wednesday thursday friday saturday sunday"
_MONTHS, _DAYS = MONTHS.split(), DAYS.split()
_ISO = re.compile(r"(\d{4})[-/](\d\d?)(?:[-/](\d\d?))?")
_SPELT = re.compile(r"([a-z]{3,})\W+(\d{4})")


def _place(label: str, names: list[str]) -> int | None:
    word = next(iter(re.findall(r"[^\W\d]+", label.casefold())), "")
    return next((at for at, name in enumerate(names) if len(word) > 2 and name.startswith(word)), None)


def _day(text: str) -> date | None:
    try:
        if found := _ISO.match(text):
            return date(int(found[1]), int(found[2]), int(found[3] or 1))
        if (found := _SPELT.fullmatch(text.casefold())) and (month := _place(found[1], _MONTHS)) is not None:
            return date(int(found[2]), month + 1, 1)
    except ValueError:
        pass
    return None


def is_calendar(periods: Sequence[str]) -> bool:
    return any(len({_place(each, names) for each in periods} - {None}) == len(periods) for names in (_MONTHS, _DAYS))


def filed(dates: Sequence[str], periods: Sequence[str]) -> list[tuple[str, int]] | None:
    """For each date, the year or week that it is in, and its period or -1. None where the calendar does not say."""
    days = [day for text in dates if (day := _day(text))]
    if len(days) < len(dates) or not is_calendar(periods):
        return None
    places = [_place(each, _MONTHS) for each in periods]
    if is_monthly := None not in places:
        own = [day.month - 1 for day in days]
    else:
        places, own = [_place(each, _DAYS) for each in periods], [day.weekday() for day in days]
    first = places[0] or 0
    return [
        (
            str(day.year - (at < first) if is_monthly else day - timedelta((at - first) % 7)),
            places.index(at) if at in places else -1,
        )
        for day, at in zip(days, own, strict=True)
    ]
