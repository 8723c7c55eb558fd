"""From a block that lists things, one a row, to a tidy table."""

import math
from collections.abc import Mapping
from dataclasses import replace

from planner.files.reading.blocks import Block
from planner.files.reading.context import Context
from planner.files.reading.headings import MatchedHeading, QuantityHeadings
from planner.files.reading.numbers import NO_LANE
from planner.files.reading.units import is_unit, mentions_scale, without_unit
from planner.files.reading.vocabulary import BARE_TOTAL, COMMENT, TOTAL, match_fields
from planner.study.findings import Severity
from planner.study.schema import SETTINGS, Kind, Sheet, fold, loose
from planner.study.tables import Cell, Table, Unreadable, cell_text
from planner.study.wording import count, listing

_ROWS_TO_SEARCH = 30
_NUMERIC = (Kind.NUMBER, Kind.WHOLE)


def match_headings(texts: list[str], sheet: Sheet, context: Context) -> dict[int, MatchedHeading]:
    """By position. A first column that nothing claims holds the names, where no other does."""
    matched: dict[int, MatchedHeading] = {}
    if sheet.open_ended:
        quantities, is_history = QuantityHeadings(context), sheet.name == "History"
        read = ((at, quantities.read(text, has_forecasts=is_history)) for at, text in enumerate(texts) if text)
        matched = {at: found for at, found in read if found}
    # A quantity and one of its items say more than a word for a field does, as in Output - Solar farm.
    rest = ["" if at in matched and matched[at].names_both else text for at, text in enumerate(texts)]
    matched |= {
        at: MatchedHeading(field.name, field, unit) for at, (field, unit) in match_fields(rest, sheet.fields).items()
    }
    key = next(iter(sheet.fields), None)
    if (
        sheet.defines
        and key
        and matched
        and 0 not in matched
        and all(each.field is not key for each in matched.values())
    ):
        matched[0] = MatchedHeading(key.name, key, "")
    return matched


def find_header(block: Block, sheet: Sheet, context: Context) -> tuple[Block, int]:
    """The block from its header down, turned if its table runs across, and how many headings fit."""
    best, most, share = block, 0, 0.0
    for is_turned in (False, True):
        # Only the start of a block can hold its header, so a large one is not turned to look.
        corner = (
            block.only(columns=range(min(_ROWS_TO_SEARCH, len(block.column_numbers)))).transposed()
            if is_turned
            else block
        )
        for row in range(min(_ROWS_TO_SEARCH, len(corner.rows))):
            texts = [cell if isinstance(cell, str) else "" for cell in corner.rows[row][:200]]
            first = next(
                (at for at in range(len(texts)) if any(each[at] is not None for each in corner.rows[row : row + 3])), 0
            )
            fits = (
                len({each.text for each in match_headings(texts[first:], sheet, context).values()}) if any(texts) else 0
            )
            filled = sum(cell is not None for cell in corner.rows[row][:200]) or 1
            # With as many that fit, the likelier header has fewer that do not.
            if (fits, fits / filled) > (most, share) and (
                fits > most or (is_turned and not row and (filled > 1 or len(block.rows) == 1))
            ):
                best, most, share = (block.transposed() if is_turned else block).below(row), fits, fits / filled
            if fits > 1 and fits == filled and not is_turned:
                return best, most
    return best, most


def note_position(whole: Block, block: Block, name: str, context: Context) -> None:
    if block.is_transposed:
        context.note(block, name, "This table runs across, and was turned to run down.")
    before = (whole.column_numbers if block.is_transposed else whole.row_numbers).index(block.row_numbers[0])
    if before:
        first = next(at for at, cell in enumerate(whole.rows[0]) if cell is not None)
        context.note(whole, name, f"Left out as a title: {count(before, 'line')} before the header.", (0, first))
        titles = (whole.transposed() if block.is_transposed else whole).rows[:before]
        for title in (cell for row in titles for cell in row if isinstance(cell, str) and mentions_scale(cell)):
            warn_of_scale(whole, name, title, context)


def warn_of_scale(block: Block, name: str, title: str, context: Context) -> None:
    """A title does not say which columns it means."""
    remedy = "Put the unit in the header of each column that it applies to, as in Fixed cost (k€)."
    context.warn(
        block, name, f"The title “{title}” speaks of a scale, but no figure was multiplied for it.", None, remedy
    )


def _with_units_row(block: Block, sheet: Sheet, context: Context) -> Block:
    """A row of units under the header becomes part of it."""
    below = block.rows[1] if len(block.rows) > 2 and sheet is not SETTINGS else []
    units = {at: cell.strip("()[]") for at, cell in enumerate(below) if isinstance(cell, str)}
    is_all_text = all(cell is None or isinstance(cell, str) for cell in below)
    if (
        not is_all_text
        or not any(at and unit != "-" for at, unit in units.items())
        or not all(is_unit(unit) for at, unit in units.items() if at)
        or not is_unit(units.get(0, ""))
    ):
        return block
    context.note(block, sheet.name, "This row was taken for the units of the header.", (1, max(units)))
    block.rows[0] = [
        f"{text} ({units[at]})" if at and units.get(at, "-") != "-" else text for at, text in enumerate(block.texts(0))
    ]
    return block.only([0, *range(2, len(block.rows))])


def read_list(block: Block, sheet: Sheet, context: Context, chosen: Mapping[str, str] | None = None) -> Table:
    """`chosen` gives the planner's own match for some headings, with nothing for a column to leave out."""
    block = replace(block, rows=[list(row) for row in block.rows])
    block = block if chosen else _with_units_row(block, sheet, context)
    texts = block.texts(0)
    matched = match_headings(texts, sheet, context)
    matched = {at: each for at, each in matched.items() if not chosen or texts[at] not in chosen}
    for at, text in enumerate(texts):
        if chosen and chosen.get(text):
            wanted = match_headings(["", chosen[text]], sheet, context).get(1)
            matched = {other: each for other, each in matched.items() if not wanted or each.text != wanted.text}
            matched |= (
                {at: replace(wanted, unit="" if text.startswith("=") else without_unit(text)[1])} if wanted else {}
            )
    renamed = [
        f"“{texts[at]}” as {each.text}" for at, each in sorted(matched.items()) if loose(texts[at]) != loose(each.text)
    ]
    if renamed and not chosen:
        context.note(block, sheet.name, f"Read {listing(renamed)}.")
    names = [at for at, each in sorted(matched.items()) if each.field.kind is Kind.NAME]
    if sheet is SETTINGS:
        context.record(sheet.name, sheet.name, block)
        return _read_settings(block, matched, context)

    block = _without_other_rows(block, sheet, matched, context)
    for at, text in enumerate(texts):
        if at in matched or not (TOTAL.fullmatch(text) or (chosen and text in chosen)):
            # An open-ended sheet's checks refuse a column that they cannot use.
            context.record(sheet.name, matched[at].text if at in matched else text * sheet.open_ended, block, at)
    for at, heading in matched.items():
        if heading.field.kind in _NUMERIC:
            field = (
                heading.field if heading.field in sheet.fields else replace(heading.field, required=False, default=None)
            )
            context.read_numbers(
                block, sheet.name, [(row, at) for row in range(1, len(block.rows))], field, heading.unit
            )
    is_named = any(matched[at].field.required for at in names[:2])
    block = without_totals(block, sheet.name, names[:2], context, needs_a_name=is_named)
    if len(names) > 1 and matched[names[0]].text in ("Scenario", "Node", "From", "Date"):
        _fill_down(block, sheet.name, names, context)
    left_out = {
        at
        for at, text in enumerate(texts)
        if at not in matched and (TOTAL.fullmatch(text) or (chosen and text in chosen))
    }
    for at in sorted(left_out) if not chosen else ():
        context.note(block, sheet.name, "This column of totals was left out.", (0, at))
    kept = [at for at in range(len(texts)) if at not in left_out]
    return block.only(columns=kept).table(sheet.name, (matched[at].text if at in matched else texts[at] for at in kept))


def without_totals(
    block: Block, table: str, labels: list[int], context: Context, *, needs_a_name: bool = True
) -> Block:
    """Total is also the name of a company, so a row goes only if its figures are sums, or it has none."""
    known = {name for sheet in context.family.own_sheets if sheet.defines for name in context.names(sheet.defines)}
    kept, since = [0], 1
    for at, row in enumerate(block.rows[1:], start=1):
        texts = {column: text for column in labels if isinstance(text := row[column], str) and fold(text) not in known}
        label = next((column for column, text in texts.items() if TOTAL.fullmatch(text)), None)
        is_nameless = (
            needs_a_name
            and at == len(block.rows) - 1 > 2
            and bool(labels)
            and all(row[each] is None for each in labels)
        )
        if label is not None or is_nameless:
            figures = [column for column, cell in enumerate(row) if type(cell) is float and column not in labels]
            is_bare = label is not None and bool(BARE_TOTAL.fullmatch(texts[label]))
            spans = (
                [[block.rows[each] for each in kept[start:]] for start in (1, since)] if at > 1 else [block.rows[2:]]
            )
            sums = ([_is_sum(row[column], [each[column] for each in rows]) for column in figures] for rows in spans)
            # A longer label may be a name, so it takes every figure and more than one row to be sure.
            is_sum = any(
                any(each) if is_bare or is_nameless else all(each) and len(rows) > 1
                for each, rows in zip(sums, spans, strict=True)
            )
            if (is_sum and figures) or (is_bare and not figures):
                context.note(block, table, "This total was left out.", (at, figures[0] if label is None else label))
                since = len(kept)
                continue
            if label is not None and is_bare:
                message = "This looks like a total, but its figures are not sums, so it was kept."
                context.warn(block, table, message, (at, label), "Delete it if it is one.")
        kept.append(at)
    return block.only(kept)


def _is_sum(total: Cell, parts: list[Cell]) -> bool:
    figures = [part for part in parts if type(part) is float]
    return type(total) is float and total != 0 and math.isclose(math.fsum(figures), total, rel_tol=2e-3)


def _without_other_rows(block: Block, sheet: Sheet, matched: dict[int, MatchedHeading], context: Context) -> Block:
    """Leave out what stands beside the table, its header repeated, footnotes, and lanes marked as not there."""
    cost = next((at for at, each in matched.items() if each.text == "Cost"), None)
    needs_more = any(field.required for field in sheet.fields[1:])
    kept, is_apart = [0], False
    for at, row in enumerate(block.rows[1:], start=1):
        filled = [column for column in matched if row[column] is not None]
        is_apart = is_apart or block.row_numbers[at] > block.row_numbers[at - 1] + 1
        if len(filled) == 1 and _is_footnote(row[filled[0]], is_apart=is_apart, needs_more=needs_more):
            context.note(
                block,
                sheet.name,
                "This was taken for a remark, and left out.",
                (at, filled[0]),
                "Complete the row if it should count.",
                Severity.WARNING,
            )
        elif cost is not None and isinstance(row[cost], str) and cell_text(row[cost]).casefold() in NO_LANE:
            context.note(block, sheet.name, "This was read as no lane.", (at, cost))
        elif len(matched) > 1 and row == block.rows[0]:
            context.note(block, sheet.name, "The header is repeated here, and was left out.", (at, filled[0]))
        elif filled or not matched:
            kept.append(at)
            is_apart = False
    return block.only(kept)


def _is_footnote(cell: Cell, *, is_apart: bool, needs_more: bool) -> bool:
    if not isinstance(cell, str):
        return False
    is_marked = cell.startswith(("*", "#", "(")) or bool(
        ":" in cell and COMMENT.fullmatch(cell.partition(":")[0].strip())
    )
    return (is_marked and (is_apart or needs_more)) or (is_apart and len(cell.split()) > (2 if needs_more else 5))


def _fill_down(block: Block, table: str, names: list[int], context: Context) -> None:
    """A name that is written once, or merged, over several rows."""
    first, is_noted = names[0], False
    for at in range(2, len(block.rows)):
        row = block.rows[at]
        if row[first] is None and row[names[-1]] is not None and block.rows[at - 1][first] is not None:
            if not is_noted:
                context.note(block, table, "A blank name was taken to be the one above it.", (at, first))
            row[first], is_noted = block.rows[at - 1][first], True


def _read_settings(block: Block, matched: dict[int, MatchedHeading], context: Context) -> Table:
    texts, positions = block.texts(0), {each.text: at for at, each in matched.items()}
    if len(positions) == len(SETTINGS.fields):
        label, value = positions["Setting"], positions["Value"]
        found = match_fields([cell_text(row[label]) for row in block.rows], context.family.settings)
        for at, (field, unit) in found.items():
            if loose(cell_text(block.rows[at][label])) != loose(field.name):
                context.note(block, SETTINGS.name, f"This was read as {field.name}.", (at, label))
                block.rows[at][label] = field.name
            if field.kind in _NUMERIC and not isinstance(block.rows[at][value], Unreadable):
                context.read_numbers(block, SETTINGS.name, [(at, value)], field, unit)
        block = block.only(
            at for at, row in enumerate(block.rows) if not at or row[label] is not None or row[value] is not None
        )
    return block.table(SETTINGS.name, (matched[at].text if at in matched else text for at, text in enumerate(texts)))


def with_settings_header(block: Block, context: Context) -> Block:
    """Settings often have no header: names down one column with values beside them, or names across one row."""
    for candidate in (block, block.transposed()):
        for column in range(len(candidate.column_numbers) - 1):
            labels = [cell_text(row[column]) for row in candidate.rows]
            found = match_fields(labels, context.family.settings)
            beside = match_fields([cell_text(row[column + 1]) for row in candidate.rows], context.family.settings)
            if found and not beside.keys() & found.keys():
                part = candidate.only(range(min(found), len(labels)), (column, column + 1))
                return replace(
                    part, rows=[["Setting", "Value"], *part.rows], row_numbers=[part.row_numbers[0], *part.row_numbers]
                )
    return block
