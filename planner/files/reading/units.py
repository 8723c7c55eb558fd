"""The units that planners add to headers. Only a unit that is wholly understood ever changes a figure."""

import re
from collections.abc import Mapping
from functools import lru_cache

from planner.study.schema import Field

_TIMES = r"h|hrs?|hours?|min|minutes?|days?|weeks?|months?|years?|yr|period"
_AMOUNTS = r"t|to?nn?e?s?|kg|lbs?|pallets?|units?|pcs|pieces|kits|cases?|boxes|m3|m³|l|litres?|liters?|[kmg]wh?"
_WORDS = rf"{_AMOUNTS}|km|miles?|{_TIMES}"
CURRENCY = r"[€$£¥₹]|us\$|eur|euros?|usd|dollars?|gbp|chf|jpy|inr|cny|cad|aud|sek|nok|dkk|pln|zł|kr"
UNIT = rf"(?:{CURRENCY}|{_WORDS})(?:\s*(?:/|per)\s*(?:{_WORDS}))*"
_IN_BRACKETS = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]\s*[*:]?$")
_TRAILING = re.compile(
    rf"(?:,\s*|\s+in\s+|[\s_]+|\s*(?=[%€$£]))([km]?(?:{CURRENCY})|{UNIT}|%|thousands|millions)$"
    rf"|\s*(?:/|\bper\s)\s*({_WORDS})$",
    re.IGNORECASE,
)
_MULTIPLES = {
    1e3: (r"thousands?|['’]?000s?|x ?1[,. ]?000", "k"),
    1e6: (r"millions?|mio\.?|mn|mm", "m"),
    1e9: (r"billions?|bn", "bn"),
}
_SCALE_WORDS = re.compile(
    rf"thousand|million|billion|['’]000|\b[km] ?(?:{CURRENCY})|(?:{CURRENCY}) ?(?:[km]|bn)\b", re.IGNORECASE
)
_IN_HOURS = ("Hours", "Hours in state", "Min up", "Min down")
# Units that measure the same thing, so that two of them in one study call for a conversion.
_RIVALS = (
    (r"t|tonnes?|tons?", r"kg", r"lbs?"),
    (r"mwh?", r"kwh?", r"gwh?"),
    (r"€|eur|euros?", r"\$|usd", r"£|gbp", r"chf"),
    (r"days?", r"weeks?", r"months?", r"years?|yr"),
)


@lru_cache(maxsize=4096)
def without_unit(heading: str) -> tuple[str, str]:
    """The heading, and the unit that followed it."""
    units = []
    while (found := _IN_BRACKETS.search(heading) or _TRAILING.search(heading)) and found.start():
        heading = heading[: found.start()]
        units.append(found[1] if found[1] is not None else f"/{found[2]}")
    return heading, " ".join(reversed(units))


def is_unit(text: str) -> bool:
    return _multiple(text) is not None


def mentions_scale(text: str) -> bool:
    return bool(_SCALE_WORDS.search(text)) or scale_in(text) != 1


def scale_in(text: str) -> float:
    """The thousands or millions that a label is, or has for its unit."""
    return _multiple(text) or _multiple(without_unit(text)[1]) or 1.0


def factor_for(unit: str, field: Field) -> float | None:
    """What to multiply the field's figures by. None where the unit is not understood, or is not the field's kind."""
    multiple = _multiple(unit)
    above, *below = (part.strip() for part in re.split(r"/|\bper\b", unit.casefold()))
    if multiple is None or (field.name == "Cost" and any(re.fullmatch(r"km|miles?", each) for each in below)):
        return None
    if field.name in _IN_HOURS:
        return (
            1 / 60
            if above.startswith("min")
            else 24.0
            if above.startswith("day")
            else 1.0
            if above[:1] in "h"
            else None
        )
    if any(each.startswith("min") for each in below):
        return 60.0 * multiple if field.name == "Ramp" else None
    return multiple


def clashes(places: Mapping[str, str]) -> list[str]:
    """Given where each unit was seen, a phrase for each set of units that do not go together."""
    found = []
    for rivals in _RIVALS:
        uses = (
            [f"{unit} in {place}" for unit, place in places.items() if re.search(rf"(?<!\w)({each})(?!\w)", unit)]
            for each in rivals
        )
        if len(firsts := [each[0] for each in uses if each]) > 1:
            found.append(" but ".join(firsts))
    return found


def _multiple(unit: str) -> float | None:
    above, *below = (part.strip() for part in re.split(r"/|\bper\b", unit.casefold()))
    above = above.removeprefix("in ")
    if not all(re.fullmatch(_WORDS, each) for each in below):
        return None
    plain = rf"(?:{CURRENCY}|{_WORDS})"
    if re.fullmatch(rf"{plain}?|%|percent|°|deg(rees)?|-|yes|y", above):
        return 1.0
    for multiple, (words, letter) in _MULTIPLES.items():
        spelt = rf"(?:{words})(?: ?(?:of )?{plain})?|{plain} ?(?:{words})"
        if re.fullmatch(rf"{spelt}|{letter} ?(?:{CURRENCY})|(?:{CURRENCY}) ?{letter}", above) or (
            letter == "k" and re.fullmatch(r"k( ?units)?|kt", above)
        ):
            return multiple
    return None
