"""What a label probably means, from the words in it. The first cue that fits counts, so the narrow ones come first."""

import re
from collections.abc import Mapping
from functools import lru_cache

from planner.uncertainty.generators.calendar import DAYS, MONTHS

# Meanings that are no field: a figure that the model has no use for, and some that need their context.
OTHER, RESULT, MONEY, AMOUNT = "another kind of figure", "a result", "money", "an amount"
FREIGHT, SHIPPING, DISTANCE = "freight", "shipping", "a distance"
UPKEEP, EFFICIENCY = "upkeep", "an efficiency"

_MONEY = (
    r"(?:\b(?:costs?|prices?|rates?|tariffs?|charges?|fees?|expenses?|opex|eur|usd|gbp)\b"
    r"|kost|preis|\bco[uû]ts?\b|\bcost[oei]s?\b|\bcustos?\b|[€$£¥])"
)
_IDENTIFIER = (
    r"\b(?:ids?|nr|no(?! ?load| of)|num(?:ber)?(?! of)|code|zip|post ?code|postal|phone|rank(?:ing)?|priority|index|"
    r"ref(?:erence)?|serial|built|founded|opened|since|age|commissioned|lat(?:itude)?|lon(?:gitude)?|lng)\b"
    r"|#(?! ?\d| of)|^year$"
)


def _with_money(words: str) -> str:
    return rf"^(?=.*(?:{words}))(?=.*{_MONEY})"


NETWORK = {
    OTHER: rf"{_IDENTIFIER}|\b(?:rating|score|staff|employees|headcount|co2|"
    r"emissions?|lead ?time|transit|revenue|margin)\b",
    RESULT: r"\b(?:shipped|sent|received|delivered|solution|results?|decisions?|allocat\w+|optimal|slack|used|unused|"
    r"utili[sz]\w+|flows?|assign\w+|binary|shipments?(?! cost)|to (?:send|ship)|open$|changing)\b",
    "Shortage cost": r"shortage|penalty|lost sale|stock ?out|unmet",
    "Holding cost": _with_money("holding|storage|inventory|carrying"),
    "Fixed cost": r"^(?!.*capacit)(?:.*\b(?:fix\w*|rent\w*|lease|overheads?|invest\w+|capex)\b|"
    + _with_money(
        r"open|set ?up|build|construct|operating(?!.* per (?:unit|t))|"
        r"(?:annual|yearly|monthly)(?!.*(?:freight|transport))"
    )
    + ")",
    FREIGHT: r"freight|haul|carriage|fracht|" + _with_money("transport|ship|deliver|distribut|logistic|truck|lane"),
    "Unit cost": r"\b(?:dut(?:y|ies)|tolls?|surcharges?)\b|"
    + _with_money("produc|manufactur|handling|process|purchas|variable|labou?r|material|making"),
    MONEY: _MONEY,
    DISTANCE: r"distan|mileage|\bmiles?\b|\bkm\b|kilomet|entfernung",
    "Minimum": r"\bmin(?:imum)?\b",
    "Capacity": r"[ck]apa[cz]i|\bsuppl(?:y|ies)\b(?! chain)|availab|throughput|\boutput|\bproduction\b(?! plan)|"
    r"\blimit|\bmax(?:imum)?\b|\bcap\b|angebot|\boffre|oferta",
    "Demand": r"demand|require|\bneed|\border|consum|forecast|\bsales\b|\bload\b|bedarf|nachfrage|besoin",
    SHIPPING: r"shipping|transport",
    AMOUNT: r"\b(?:quantit\w+|qty|volume|amount|tonnage|tonnes|tons|units|pallets|cases|pieces|weight|menge)\b",
}
POWER = {
    OTHER: rf"{_IDENTIFIER}|shut|emission|co2|capital|capex|outage|mtt[rf]|"
    r"\b[km] ?w ?(?:y|yr|year|a)\b|annual|life|"
    r"mvar|\binv(?:est\w*)?\b|\bq ?(?:min|max)|reactive|temp|initial|reserve|quadratic|mw ?2|²",
    "Start cost": _with_money(r"start|\bsu\b"),
    "Min up": r"\bmin\w* ?(?:up|run|on)\b|\bup ?time|\bmut\b",
    "Min down": r"\bmin\w* ?(?:down|off|dn)\b|\bdown ?time|\bmdt\b",
    "Ramp up": r"ramp.*\bup|\bru\b",
    "Ramp down": r"ramp.*\b(?:down|dn)|\brd\b",
    "Ramp": r"ramp|gradient",
    "No-load cost": r"no ?load|\bidl|stand ?by|\bfix|" + _with_money(r"commit|hourly|(?<!mw )\b(?:h|hr|hour)$"),
    "Heat rate": r"heat ?rate|fuel (?:use|consumption)",
    EFFICIENCY: r"efficien",
    "Fuel price": _with_money(r"fuel|\bgas\b|\bcoal\b"),
    UPKEEP: r"\bv? ?o ?(?:and )?m\b|upkeep|maintenance",
    "Marginal cost": _MONEY + r"|\b(?:sr)?mc\b",
    "Wind": r"\bwind\b",
    "Solar": r"solar|\bpv\b",
    "Demand": r"^(?!.*\b(?:min|max|full)).*(?:\bloads?\b|demand|consum|\blast\b)",
    "Min output": r"\bp?min(?:imum|gen|load|mw|cap)?\b|lowest|lower|stable",
    "Max output": r"\bp?max(?:imum|gen|load|mw|cap)?\b|highest|upper|\bcap\b|"
    r"[ck]apa[cz]i|rat(?:ing|ed)\b|\bp ?nom|nameplate|installed|\bsize\b|leistung",
    "Units": r"(?:number|no|#) of|\bcount\b|how many",
}
_CUES = {"network": NETWORK, "power": POWER}

_NAMED_TIME = "|".join(f"{word[:3]}(?:{word[3:]})?" for word in f"{MONTHS} {DAYS} spring summer autumn winter".split())
_TIME = r"period|week|wk|month|day|hour|hr|quarter|year|time|snapshot|interval|slot|step"
_PERIOD = re.compile(
    rf"(?:{_NAMED_TIME}|sept|tues|thurs)(?: \d+)?|(?:{_TIME}|fy|[qwtphmy]) ?\d+(?: \d+)?|"
    r"(?:19|20)\d\d(?: q?\d+)*|\d\d \d\d"
)
_SCENARIO = re.compile(
    r"(?:very )?(?:low|medium|mid|base|normal|high|best|worst|likely|optimistic|pessimistic)(?: case| demand)?|"
    r"(?:scenario|scen|case) ?\w+"
)
HEADS_PERIODS = re.compile(rf"\b(?:{_TIME})s?\b|^t$|timestamp|datetime")
HEADS_SCENARIOS = re.compile(r"scenario|\bcase\b|future")
HEADS_NAMES = re.compile(
    r"\b(?:from|to|origin|source|dest\w*|node|name|plant|site|depot|warehouse|factory|facility|supplier|customer|store|"
    r"market|generator|gen|unit|i|j)\b"
)
IDENTIFIER = re.compile(_IDENTIFIER)
ORDERS = re.compile(r"order|invoice|\blines?\b|sales|\bdate\b|product|\bsku\b|\bitem\b|\bref|ship")
SHARE = re.compile(r"share|fraction|percent|%|\bp ?u\b|ratio|\bof (?:p ?)?(?:max|cap|nom)")
PER_MW = re.compile(r"(?:per|[€$£]|eur|usd|gbp) mw\b(?! h)")
PER_DISTANCE = re.compile(r"\b(?:km|kilomet\w+|miles?)\b")


@lru_cache(maxsize=16_384)
def words(label: str) -> str:
    """In lower case and apart, whether they came as StartCost, start_cost or Start-cost."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", label).casefold()
    return " ".join(re.findall(r"[^\W_]+|[€$£¥%#]", spaced))


@lru_cache(maxsize=16_384)
def meaning(label: str, kind: str) -> str:
    cues: Mapping[str, str] = _CUES[kind]
    return next((name for name, cue in cues.items() if re.search(cue, words(label))), "")


def is_period(label: str) -> bool:
    return bool(_PERIOD.fullmatch(words(label)))


def is_scenario(label: str) -> bool:
    return bool(_SCENARIO.fullmatch(words(label)))
