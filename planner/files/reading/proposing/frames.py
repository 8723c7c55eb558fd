"""The ways in which a block may be a table, and the names and figures that each would have."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate
from pathlib import PurePath

import numpy as np

from planner.files.formats.grid import CellGrid
from planner.files.reading.blocks import Block, area_around, block_of
from planner.files.reading.numbers import NO_LANE, number_in
from planner.files.reading.outlines import is_numbering, is_word, outlines_of, part_at
from planner.files.reading.proposing import cues
from planner.files.reading.shaping import headed, is_nameless, rearranged
from planner.files.reading.vocabulary import COMMENT, OUR_FIGURES, TOTAL, match_fields
from planner.study.arrays import Floats
from planner.study.recipe import Area, Part, Pivot, Shape
from planner.study.schema import fold, loose
from planner.study.tables import Unreadable, cell_text

_MOST_HEADER_ROWS, _MOST_KEYS, _MOST_TO_TURN, _FURTHEST_NAMES = 5, 5, 1_500, 200
_FEW_UNKNOWN, _MOST_FIGURES = 4, 80
_SEPARATORS = ("->", "→", "=>", " > ", " to ", " - ", " – ", " / ", ">", "–", "-", "/", "|", "_", ";", ",")
_KINDS = ("network", "power")
_OUR_FIGURES = {loose(each.name) for each in OUR_FIGURES}


@dataclass(frozen=True)
class Key:
    """A column of names, folded, with an empty one for a row that has none."""

    heading: str
    names: tuple[str, ...]
    is_numeric: bool

    @cached_property
    def distinct(self) -> frozenset[str]:
        return frozenset(self.names) - {""}

    @property
    def is_unique(self) -> bool:
        return len(self.distinct) == len(self.names) - self.names.count("")


@dataclass(eq=False)
class Frame:
    grid: CellGrid
    part: Part
    block: Block
    keys: list[Key] = field(default_factory=list)
    figures: list["Figure"] = field(default_factory=list)
    # The columns that may all hold one figure, for places or periods.
    wide: "Figure | None" = None
    # Its title, and its sheet's and its file's where those speak of it alone. Each comes with what it is.
    labels: list[tuple[str, str]] = field(default_factory=list)
    # By a sheet's identity, which is quicker than its hash: what each heading is there.
    matched: dict[int, dict[str, tuple[str, bool]]] = field(default_factory=dict)

    @cached_property
    def headings(self) -> tuple[str, ...]:
        return tuple(self.block.texts(0))

    @cached_property
    def singles(self) -> list["Figure"]:
        """The figures that may stand by themselves, once its run of places or periods is known."""
        members = set(self.wide.headings if self.wide and len(self.wide.headings) > _FEW_UNKNOWN else ())
        return [each for each in self.figures if each.headings[0] not in members][:_MOST_FIGURES]


@dataclass(eq=False)
class Figure:
    frame: Frame
    headings: tuple[str, ...]
    # By row and column, with NaN for a blank.
    values: Floats
    area: Area
    # The title over its columns.
    group: str = ""
    is_wide: bool = False

    @property
    def heading(self) -> str:
        return "" if self.is_wide or is_nameless(self.headings[0]) else self.headings[0]

    @property
    def context(self) -> list[tuple[str, str]]:
        """The labels around it, nearest first."""
        keys = [key.heading for key in self.frame.keys]
        corners = [
            ("corner", text)
            for text in dict.fromkeys([*self.frame.headings[:1], *keys[:1]])
            if text in keys and not is_nameless(text)
        ]
        return [each for each in (("title", self.group), *corners, *self.frame.labels) if each[1]]

    @property
    def total(self) -> float:
        return float(np.nansum(self.values))

    @property
    def median(self) -> float:
        """NaN where every cell is blank."""
        given = self.values[~np.isnan(self.values)]
        return float(np.median(given)) if len(given) else np.nan

    def clashes_with(self, other: "Figure") -> bool:
        if self.frame is other.frame:
            return not set(self.headings).isdisjoint(other.headings)
        return self.frame.grid is other.frame.grid and self.area.overlaps(other.area)


def survey(grids: Sequence[CellGrid]) -> list[Frame]:
    frames = [each for grid in grids for island in outlines_of(grid) for each in frames_at(grid, island.area, grids)]
    return with_grids_found(frames)


def frames_at(grid: CellGrid, area: Area, grids: Sequence[CellGrid]) -> list[Frame]:
    part, block = part_at(grid, area), block_of(grid, area)
    is_alone = sum(each.area.top < each.area.bottom for each in outlines_of(grid)) <= 1
    has_file = is_alone and len({each.file_name for each in grids}) > 1
    labels = [
        ("title", part.title),
        ("sheet", grid.title * is_alone),
        ("file", PurePath(grid.file_name).stem * has_file),
    ]
    frames = []
    for is_transposed in (False, True)[: 2 if 0 < len(block.rows) <= _MOST_TO_TURN else bool(block.rows)]:
        own = block.transposed() if is_transposed else block
        shape = Shape(_header_rows(own))
        frame = _frame(grid, replace(part, is_transposed=is_transposed, shape=shape), own)
        if not frame.keys and (lender := _lender(own.transposed(), frame.block.row_numbers[1:], own.column_numbers[0])):
            frame = _frame(grid, frame.part.reshaped(names_from=lender), own)
        if lender := _lender_of_headings(frame, own):
            frame = _frame(grid, frame.part.reshaped(headings_from=lender), own)
        if frame.figures or (len(frame.keys) > 1 and not is_transposed):
            frames += [frame, *(_frame(grid, each, own) for each in _rearrangements(frame))]
    for frame in frames:
        frame.labels = labels
    return frames


def _header_rows(block: Block) -> int:
    """Rows of words, and then perhaps one that numbers the columns. The last row is never part of it."""
    for at, row in enumerate(block.rows[: min(_MOST_HEADER_ROWS, len(block.rows) - 1)]):
        numbers = [cell for cell in row[1:] if number_in(cell) is not None]
        if not numbers and number_in(row[0]) is None:
            continue
        is_headed = at and all(
            over is not None for over, cell in zip(block.rows[at - 1][1:], row[1:], strict=True) if cell in numbers
        )
        is_cornered = row[0] is None and block.rows[at + 1][0] is not None and len(set(numbers)) == len(numbers) > 1
        return at + (number_in(row[0]) is None and not is_headed and (is_numbering(numbers) or is_cornered))
    has_figures = any(number_in(cell) is not None for cell in block.rows[min(_MOST_HEADER_ROWS, len(block.rows) - 1)])
    return min(_MOST_HEADER_ROWS if has_figures else 1, len(block.rows) - 1)


def _lender_of_headings(frame: Frame, block: Block) -> Part | None:
    """For a run of columns that have no headings, bar the first."""
    texts, numbers = frame.headings, frame.block.column_numbers
    figures = {each.headings[0] for each in frame.figures}
    blank = [at for at, text in enumerate(texts) if is_nameless(text) and text in figures]
    if len(blank) < 2:
        return None
    start = blank[0] - (blank[0] > 0 and texts[blank[0] - 1] in figures)
    return _lender(block, numbers[start : blank[-1] + 1], block.row_numbers[0]) or _lender(
        block, numbers[blank[0] : blank[-1] + 1], block.row_numbers[0]
    )


def _lender(block: Block, columns: Sequence[int], before: int) -> Part | None:
    """The nearest earlier line with a different word for each of these columns."""
    cells = block.grid.cells
    for line in range(before - 1, max(0, before - _FURTHEST_NAMES), -1) if len(columns) > 1 else ():
        places = [(at, line) if block.is_transposed else (line, at) for at in columns]
        names = (cells.get(row, {}).get(column) for row, column in places)
        if all(map(is_word, names)) and len({cells[row][column] for row, column in places}) == len(places):
            return part_at(block.grid, area_around(places))
    return None


def _frame(grid: CellGrid, part: Part, cells: Block) -> Frame:
    assert part.shape is not None
    block, groups = headed(cells, part.shape)
    titles = dict(zip(block.texts(0), groups, strict=True))
    block = rearranged(block, part.shape)
    frame, texts = Frame(grid, part, block), block.texts(0)
    rows = [
        at
        for at, row in enumerate(block.rows)
        if at and not any(isinstance(cell, str) and TOTAL.fullmatch(cell) for cell in row[:2])
    ]
    for at, heading in enumerate(texts):
        column = [block.rows[row][at] for row in rows]
        numbers = np.array([number_in(cell, grid.decimal_mark or ".") for cell in column], dtype=float)
        marks = sum(
            cell is None or isinstance(cell, Unreadable) or (type(cell) is str and cell.casefold() in NO_LANE)
            for cell in column
        )
        count = int((~np.isnan(numbers)).sum())
        is_numeric = count > 0.6 * (len(column) - marks) or (marks == len(column) and any(column))
        if COMMENT.fullmatch(heading) and heading.casefold() != "source":
            continue
        if (marks < len(column) and not is_numeric) or (count and _names_rows(heading, numbers, at, part)):
            frame.keys.append(Key(heading, tuple(fold(cell_text(cell)) for cell in column), is_numeric))
        elif is_numeric:
            area = area_around(
                place for row in (rows[0], rows[-1]) for place in block.places_of(row, at) or block.places_of(0, at)
            )
            frame.figures.append(Figure(frame, (heading,), numbers[:, None], area, titles.get(heading, "")))
    # A word beside the names, such as From, is no list of them, unless each stands for the rows below it too.
    fewest = min((key.names.count("") for key in frame.keys), default=0)
    keys = sorted(frame.keys, key=lambda key: key.names.count("") > fewest + 0.2 * len(rows))[:_MOST_KEYS]
    frame.keys = keys[:1] + [
        replace(key, names=tuple(accumulate(key.names, lambda above, own: own or above))) for key in keys[1:]
    ]
    return frame


def _names_rows(heading: str, numbers: Floats, position: int, part: Part) -> bool:
    """Whether a column of numbers is one of names."""
    given, text = numbers[~np.isnan(numbers)], cues.words(heading)
    if (
        (given % 1).any()
        or loose(heading) in _OUR_FIGURES
        or any(cues.meaning(heading, kind) not in ("", cues.OTHER) for kind in _KINDS)
    ):
        return False
    if is_nameless(heading):
        return position == 0 and is_numbering(given.tolist())
    is_said = cues.IDENTIFIER.search(text) or cues.HEADS_PERIODS.fullmatch(text) or cues.HEADS_SCENARIOS.search(text)
    if position == 0:
        return bool(is_said or cues.HEADS_NAMES.search(text) or cues.HEADS_PERIODS.search(text)) or is_numbering(
            given.tolist()
        )
    is_named = cues.HEADS_NAMES.fullmatch(text.removesuffix(" id")) or is_said
    return bool(cues.HEADS_PERIODS.fullmatch(text) or (position < 3 and is_named))


def _rearrangements(frame: Frame) -> Iterator[Part]:
    """With a column split that holds two names, or with a column for each figure where each has a row."""
    texts = frame.block.texts(0)
    for key in (key for key in frame.keys if not key.is_numeric and len(key.distinct) > 1):
        raw = [
            text
            for row in frame.block.rows[1:]
            if fold(text := cell_text(row[texts.index(key.heading)])) in key.distinct
        ]
        if separator := next((each for each in _SEPARATORS if all(text.count(each) == 1 for text in raw)), ""):
            yield frame.part.reshaped(split=(key.heading, separator))
        is_figures = (
            sum(any(cues.meaning(name, kind) for kind in _KINDS) for name in key.distinct) > len(key.distinct) / 2
        )
        others = [each for each in frame.keys if each is not key and len(each.distinct) < len(each.names)]
        if is_figures and others and not key.is_unique and len(frame.figures) == 1:
            yield frame.part.reshaped(pivot=Pivot(others[0].heading, key.heading, frame.figures[0].headings[0]))


def with_grids_found(frames: list[Frame], others: Sequence[Frame] = ()) -> list[Frame]:
    """Tell each frame's margins from its run of places or periods, by the names that other blocks have."""
    homes: dict[str, set[tuple[CellGrid, Area]]] = {}
    for frame in (*frames, *others):
        for name in (name for key in frame.keys if not key.is_numeric for name in key.distinct):
            homes.setdefault(name, set()).add((frame.grid, frame.part.area))
    for frame in frames:
        if not frame.keys or not frame.figures or frame.part.shape is None or frame.part.shape.pivot:
            continue
        if 2 * sum(bool(cues.meaning(each.heading, "power")) for each in frame.figures) > len(frame.figures):
            continue
        home, key = {(frame.grid, frame.part.area)}, frame.keys[0]
        values = np.hstack([figure.values for figure in frame.figures])
        sides = [figure.headings[0] for figure in frame.figures], list(key.names)
        is_known = [[bool(homes.get(fold(name), set()) - home) for name in side] for side in sides]
        columns = _inner(sides[0], is_known[0], values)
        if len(columns) > 1 or (columns and is_known[0][columns[0]]):
            rows = _inner(sides[1], is_known[1], values.T)
            _set_wide(frame, columns, rows)
    return frames


def _inner(labels: list[str], is_known: list[bool], values: Floats) -> range:
    """The columns that are left without the margins at either end."""
    patterns = Counter(map(_pattern, set(labels)))
    is_mostly_known = sum(is_known) > len(labels) / 2

    def is_margin(at: int) -> bool:
        label = labels[at]
        if not label or TOTAL.fullmatch(label):
            return True
        if patterns[_pattern(label)] > 1 or cues.is_period(label):
            return False
        # The corner where two margins meet is blank.
        is_cornered = at == len(labels) - 1 > 1 and np.isnan(values[-1]).tolist() == [False] * at + [True]
        is_cued = bool(cues.meaning(label, "network"))
        if is_known[at]:
            return loose(label) in _OUR_FIGURES or (
                is_cued and (" " not in label or not is_mostly_known or is_cornered)
            )
        return is_cued or is_mostly_known or is_cornered or bool(match_fields([label], OUR_FIGURES))

    start = next((at for at in range(len(labels)) if not is_margin(at)), len(labels))
    return range(start, next((at + 1 for at in range(len(labels) - 1, start - 1, -1) if not is_margin(at)), start))


def _pattern(label: str) -> str:
    """Market 1 and Market 2 are alike, and so are Plant A and Plant B."""
    return re.sub(r"\d+$| \w$", "*", cues.words(label))


def _set_wide(frame: Frame, columns: range, rows: range) -> None:
    """The rows in the margins are no longer the frame's own."""
    if not rows:
        return
    margins = tuple(dict.fromkeys(name for at, name in enumerate(frame.keys[0].names) if at not in rows))
    totals = (
        cell for row in frame.block.rows[1:] for cell in row[:2] if isinstance(cell, str) and TOTAL.fullmatch(cell)
    )
    frame.part = frame.part.reshaped(dropped_rows=(*margins, *totals))
    frame.keys = [replace(key, names=key.names[rows.start : rows.stop]) for key in frame.keys]
    for figure in frame.figures:
        figure.values = figure.values[rows.start : rows.stop]
    members = frame.figures[columns.start : columns.stop]
    if margins:
        lines = [
            line
            for line, row in zip(frame.block.row_numbers, frame.block.rows, strict=True)
            if fold(cell_text(row[frame.headings.index(frame.keys[0].heading)])) in frame.keys[0].distinct
        ]
        for figure in frame.figures if lines else ():
            ends = ("left", "right") if frame.block.is_transposed else ("top", "bottom")
            figure.area = replace(figure.area, **dict(zip(ends, (lines[0], lines[-1]), strict=True)))
    corners = [(members[0].area.top, members[0].area.left), (members[-1].area.bottom, members[-1].area.right)]
    headings, values = tuple(each.headings[0] for each in members), np.hstack([each.values for each in members])
    frame.wide = Figure(frame, headings, values, area_around(corners), members[0].group, is_wide=True)
