"""Finding a mapping's blocks again in next month's file, where they may have grown or moved."""

from collections.abc import Sequence
from dataclasses import replace

from planner.files.formats.grid import CellGrid
from planner.files.reading.blocks import Island, block_of, extent_of, islands_of
from planner.files.reading.calculating import reference_to, sheet_names, with_references
from planner.files.reading.outlines import outlines_of, words_on_top
from planner.study.recipe import Part
from planner.study.schema import fold

_MOST_ISLANDS_IN_FORMAT_1 = 40


def found_again(part: Part, grids: Sequence[CellGrid]) -> tuple[CellGrid, Part] | None:
    """Its sheet, and the part as it now lies."""
    shape = part.shape
    if shape and shape.is_whole_sheet:
        same = [grid for grid in grids if fold(grid.title) == fold(part.sheet)]
        grid = max(same, key=lambda each: each.file_name == part.file_name, default=None)
        if grid is None:
            return None
        part = replace(part, file_name=grid.file_name, sheet=grid.title, area=extent_of(grid), island=extent_of(grid))
        return _with_anchors_followed(grid, part, grids)
    home = next((grid for grid in grids if (grid.file_name, grid.title) == (part.file_name, part.sheet)), None)
    for searched in [[home], grids] if home and shape else [grids]:
        candidates = [(grid, island) for grid in searched for island in _islands(grid, part)]
        found = max(candidates, key=lambda each: _likeness(part, *each), default=None)
        if found and _likeness(part, *found)[0]:
            moved = _moved(part, *found)
            return moved and _with_anchors_followed(*moved, grids)
    return None


def _with_anchors_followed(grid: CellGrid, part: Part, grids: Sequence[CellGrid]) -> tuple[CellGrid, Part] | None:
    if part.shape is None or not part.shape.anchors:
        return grid, part
    texts, anchors = {}, {}
    for text, anchor in part.shape.anchors.items():
        if (found := found_again(anchor, grids)) is None:
            return None
        is_moved = (found[1].sheet, found[1].area) != (anchor.sheet, anchor.area)
        texts[text] = (
            reference_to(found[1].area, sheet_names(grids)[found[0]] * (found[0] is not grid)) if is_moved else text
        )
        anchors[texts[text]] = found[1]
    formulas = {name: with_references(formula, texts) for name, formula in part.shape.formulas.items()}
    return grid, part.reshaped(formulas=formulas, anchors=anchors)


def _moved(part: Part, grid: CellGrid, island: Island) -> tuple[CellGrid, Part] | None:
    area = (part.area.following if part.shape else part.area.moved)(part.island, island.area)
    moved = replace(part, file_name=grid.file_name, sheet=grid.title, area=area, island=island.area, title=island.title)
    for name in ("headings_from", "names_from"):
        if lender := getattr(part.shape, name, None):
            if (found := found_again(lender, [grid])) is None:
                return None
            moved = moved.reshaped(**{name: found[1]})
    return grid, moved


def _islands(grid: CellGrid, part: Part) -> list[Island]:
    if part.shape:
        return outlines_of(grid)
    if "islands" not in grid.memo:
        grid.memo["islands"] = islands_of(grid)
    islands: list[Island] = grid.memo["islands"]
    return islands if 0 < len(islands) <= _MOST_ISLANDS_IN_FORMAT_1 else [Island(extent_of(grid), "")]


def _likeness(part: Part, grid: CellGrid, island: Island) -> tuple[bool, bool, float, bool, bool, int]:
    """Whether it could be the same block, and then how well: by title, first row, sheet, file and position."""
    area = island.area
    top = words_on_top(grid, area) if part.shape else block_of(grid, replace(area, bottom=area.top)).texts(0)[:12]
    shared = len(set(top) & set(part.first_row)) / max(1, len(set(part.first_row)))
    has_title, is_on_sheet = fold(island.title) == fold(part.title), grid.title == part.sheet
    is_in_place = is_on_sheet and (area.top, area.left) == (part.island.top, part.island.left)
    could_be = (has_title and (bool(part.title) or is_in_place)) or (shared > 0.5 and (has_title or is_in_place))
    # Two matrices have the same first row, so with no title to tell them apart, it takes the same sheet or file.
    could_be &= not part.shape or bool(part.title) or is_on_sheet or len(outlines_of(grid)) > 1
    distance = abs(area.top - part.island.top) + abs(area.left - part.island.left)
    return could_be, has_title, shared, is_on_sheet, grid.file_name == part.file_name, -distance
