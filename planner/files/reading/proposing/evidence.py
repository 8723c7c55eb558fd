"""How sure it is that a figure is a field, and the parts that say so."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import islice

from planner.files.reading.proposing import cues
from planner.files.reading.proposing.frames import Figure, Frame, Key
from planner.files.reading.units import scale_in
from planner.files.reading.vocabulary import TOTAL, is_loose, match_fields
from planner.study.recipe import Part
from planner.study.schema import Kind, Sheet
from planner.study.wording import number

# Our own heading, a word in the heading, a word around it, and only that it fits.
CERTAIN, CUED, AROUND, FITS = 10.0, 6.0, 4.0, 1.0
_GENERAL = (cues.MONEY, cues.AMOUNT, cues.SHIPPING)


@dataclass(frozen=True)
class Clue:
    meaning: str
    score: float
    # Why it is thought so. Empty where it is certain.
    reason: str = ""


@dataclass(frozen=True, eq=False)
class Choice:
    """A figure taken for a field."""

    figure: Figure
    sheet: Sheet
    clue: Clue
    key: Key | None
    # What else tells its rows apart, such as periods or sizes, and the column that has it unless the figure is wide.
    by: str = ""
    second: Key | None = None
    repeats: str = ""
    formula: str = ""

    @property
    def field(self) -> str:
        return self.clue.meaning


@dataclass(frozen=True)
class Proposal:
    family: str
    score: float
    choices: list[Choice]
    parts: list[Part]
    # Figures that seem to matter, and have no place.
    strays: list[Figure] = field(default_factory=list)


Forbidden = Collection[tuple[Figure, str]]


def _matches(frame: Frame, sheet: Sheet) -> dict[str, tuple[str, bool]]:
    headings = frame.headings
    found = match_fields(headings, sheet.fields)
    return {headings[at]: (each.name, is_loose(headings[at], each)) for at, (each, _) in found.items()}


def matches(frame: Frame, sheet: Sheet) -> dict[str, tuple[str, bool]]:
    """For each heading that is ours or another word for one: its field, and whether the word could mean more."""
    if id(sheet) not in frame.matched:
        frame.matched[id(sheet)] = _matches(frame, sheet)
    return frame.matched[id(sheet)]


def clue_to(figure: Figure, sheet: Sheet | None, kind: str) -> Clue:
    """From its heading, or else from the labels around it, if they can be about it."""
    heading, frame = figure.heading, figure.frame
    if sheet and sheet.open_ended and ":" in heading:
        # It names its own quantity and item, and is read by that.
        return Clue(cues.OTHER, CERTAIN)
    name, is_vague = matches(frame, sheet).get(heading, ("", False)) if sheet and heading else ("", False)
    known = sheet.field(name) if sheet and name else None
    if known and known.kind is not Kind.NAME:
        return Clue(name, CUED + 1, f"its heading is “{heading}”") if is_vague else Clue(name, CERTAIN)
    own = cues.meaning(heading, kind)
    if own and own not in _GENERAL:
        return Clue(own, CUED, f"its heading is “{heading}”")
    rivals = list(islice((each for each in frame.figures if cues.meaning(each.heading, kind) != cues.OTHER), 2))
    is_total = bool(TOTAL.fullmatch(heading))
    if figure.is_wide or own or is_total or len(rivals) == 1 or (not heading and not frame.wide):
        around = [(cues.meaning(text, kind), where, text) for where, text in figure.context]
        around = [each for each in around if each[0] not in ("", cues.OTHER)]
        is_money = (own or next((each[0] for each in around), "")) == cues.MONEY
        if kind == "network" and (own or is_money):
            # Money is no amount, whatever stands around it.
            around = [each for each in around if (each[0] in _PRICED) == is_money]
        if found := next(
            (each for each in around if each[0] not in _GENERAL), None if own else next(iter(around), None)
        ):
            return Clue(found[0], AROUND / (1 + is_total), f"its {found[1]} says “{found[2]}”")
    return Clue(own, AROUND, f"its heading is “{heading}”") if own else Clue("", FITS)


_PRICED = (cues.MONEY, cues.FREIGHT, "Unit cost", "Fixed cost", "Shortage cost", "Holding cost")


def best_of(choices: Iterable[Choice], forbidden: Forbidden, taken: Iterable[Choice] = ()) -> list[Choice]:
    """The surest first, with one figure to a field, and one field to a figure."""
    chosen = list(taken)
    for choice in sorted(choices, key=lambda each: -each.clue.score):
        if (choice.figure, choice.field) not in forbidden and not any(
            (each.sheet, each.field) == (choice.sheet, choice.field) or each.figure.clashes_with(choice.figure)
            for each in chosen
        ):
            chosen.append(choice)
    return chosen


def likeness(names: frozenset[str], wanted: frozenset[str]) -> float:
    """From 0 for two lists that are not about the same things, to 1 for the same list."""
    shared = len(names & wanted)
    return shared / len(names | wanted) if shared > 0.5 * len(wanted) or 0.75 * len(names) < shared else 0.0


def scaled(choice: Choice) -> Choice:
    """By the thousands that a corner or title states, where it can only mean this figure."""
    figure = choice.figure
    if figure.heading.endswith((")", "]")) or scale_in(figure.heading) != 1 or choice.formula:
        return choice
    for where, text in figure.context:
        kinds = {cues.meaning(text, kind) for kind in ("network", "power")}
        is_about_it = figure.is_wide or len(figure.frame.figures) == 1 or choice.field in kinds
        if (scale := scale_in(text)) != 1 and (
            is_about_it or (cues.MONEY in kinds and "cost" in choice.field.casefold())
        ):
            reason = f"its {where} says “{text}”, for which it was multiplied by {number(scale)}"
            return replace(choice, formula=f"* {scale:.0f}", clue=replace(choice.clue, reason=reason))
    return choice


def list_part(frame: Frame, sheet: Sheet, names: Mapping[str, str], choices: Iterable[Choice]) -> Part:
    """`names` gives the field of each column of names. Other columns of words count under our own headings."""
    figures = {heading for figure in frame.figures for heading in figure.headings}
    columns = {
        heading: name
        for heading, (name, _) in matches(frame, sheet).items()
        if heading not in figures and name not in (*names.values(), sheet.fields[0].name, "From", "To")
    } | dict(names)
    formulas, guesses, repeats = dict[str, str](), dict[str, str](), ""
    if frame.part.shape and frame.part.shape.names_from:
        guesses |= dict.fromkeys(names.values(), "the figures line up with those names")
    for choice in choices:
        if not choice.formula.startswith("="):
            columns[choice.figure.headings[0]] = choice.field
        formulas |= {choice.field: choice.formula} if choice.formula else {}
        guesses |= {choice.field: choice.clue.reason} if choice.clue.reason else {}
        repeats = repeats or choice.repeats
    return replace(frame.part, role=sheet.name, columns=columns, guesses=guesses).reshaped(
        formulas=formulas, repeats=repeats
    )


def reference(figure: Figure) -> str:
    return f"[{figure.headings[0]}]"
