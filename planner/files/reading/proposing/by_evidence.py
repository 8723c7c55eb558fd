"""Mappings for any layout, from what labels say, what values are like, and how tables fit together."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from planner.families import FAMILIES
from planner.families.family import Family
from planner.files.formats.grid import CellGrid
from planner.files.reading.blocks import Block, block_of, whole_sheet
from planner.files.reading.ledger import is_aside
from planner.files.reading.outlines import outlines_of, part_at
from planner.files.reading.proposing.by_names import sheet_part
from planner.files.reading.proposing.decisions import Formulas
from planner.files.reading.proposing.evidence import CERTAIN, Proposal
from planner.files.reading.proposing.fleets import read_fleet
from planner.files.reading.proposing.frames import survey
from planner.files.reading.proposing.lanes import routes_in
from planner.files.reading.proposing.networks import read_network
from planner.files.reading.roles import SheetRole, role_of
from planner.files.reading.vocabulary import fit_of_sheet, match_fields
from planner.study.recipe import Part
from planner.study.schema import SETTINGS
from planner.study.tables import cell_text

KINDS = ("facility", "transportation", "power")
# A reading that scores this little less than the best is as plausible.
_MARGIN = 1.2
_MOST_ROUTES = 60


class Evidence:
    def __init__(self, files: Sequence[Path], grids: Sequence[CellGrid], settled: Sequence[Part]) -> None:
        """`settled` are the parts of a reading by names that has no errors, if there is one."""
        self._grids, self._settled, self._formulas = grids, settled, Formulas(files)
        # A sheet that every family would take for its uncertainty need not be gone through.
        self._carried = {name: self._carried_by(FAMILIES[name]) for name in KINDS}
        skipped = set.intersection(
            *(
                {(each.file_name, each.sheet) for each in own if each.shape and each.shape.is_whole_sheet}
                for own in self._carried.values()
            )
        )
        self.frames = survey(
            [grid for grid in grids if not is_aside(grid) and (grid.file_name, grid.title) not in skipped]
        )

    def proposals(self, families: Sequence[str]) -> list[Proposal]:
        """The best, and then each that is nearly as good without one of its guesses."""
        readers = {name: self._reader(FAMILIES[name]) for name in families}
        best = max((read(()) for read in readers.values()), key=lambda each: each.score)
        guesses = [(each.figure, each.field) for each in best.choices if each.clue.score < CERTAIN]
        others = (max((read([guess]) for read in readers.values()), key=lambda each: each.score) for guess in guesses)
        found = [best, *(each for each in others if each.score >= best.score - _MARGIN)]
        return [replace(each, parts=self._with_carried(each)) for each in found]

    def _with_carried(self, proposal: Proposal) -> list[Part]:
        """A column of buses means nothing without a list of them."""
        carried = self._carried[proposal.family]
        unused = () if any(each.role == "Buses" for each in carried) else ("Bus",)
        own = (
            replace(each, columns={text: name for text, name in each.columns.items() if name not in unused})
            for each in proposal.parts
        )
        return [*own, *carried]

    def _reader(self, family: Family) -> "partial[Proposal]":
        carried = self._carried[family.name]
        frames = [
            frame
            for frame in self.frames
            if not any(
                (each.file_name, each.sheet) == (frame.part.file_name, frame.part.sheet)
                and each.area.overlaps(frame.part.area)
                for each in carried
            )
        ]
        if family.name == "power":
            return partial(
                read_fleet, frames, family, self._grids, has_fuels=any(each.role == "Fuels" for each in carried)
            )
        lanes = next(sheet for sheet in family.sheets if sheet.name == "Lanes")
        return partial(
            read_network, frames, routes_in(frames, lanes, self._formulas)[:_MOST_ROUTES], family, self._grids
        )

    def _carried_by(self, family: Family) -> list[Part]:
        """Settings, uncertainty and extensions are known by their names alone, on a sheet or over a block."""
        parts = []
        for grid in (grid for grid in self._grids if not is_aside(grid)):
            role = role_of(whole_sheet(grid), grid.title, family)
            was_read = any(role and (each.sheet, each.role) == (grid.title, role.sheet.name) for each in self._settled)
            if role and _is_beside_the_core(role, family) and (was_read or _is_sure(role, whole_sheet(grid), family)):
                parts.append(sheet_part(grid, role))
                continue
            for island in (
                each for each in outlines_of(grid) if any(fit_of_sheet(each.title, sheet) for sheet in family.sheets)
            ):
                role = role_of(block := block_of(grid, island.area), island.title, family)
                if role and _is_beside_the_core(role, family) and _is_sure(role, block, family):
                    parts.append(replace(part_at(grid, island.area), role=role.sheet.name).reshaped(header_rows=None))
        return parts


def _is_beside_the_core(role: SheetRole, family: Family) -> bool:
    is_vague = role.sheet.name == "Periods" and role.named < 2
    return role.sheet not in family.main_sheets and role.sheet.name not in ("Lanes", "Costs") and not is_vague


def _is_sure(role: SheetRole, block: Block, family: Family) -> bool:
    if role.sheet is SETTINGS:
        labels = [cell_text(cell) for row in block.rows[:40] for cell in row[:2]]
        return (role.named == 2 and min(len(block.rows), len(block.column_numbers)) <= 3) or (
            len(block.column_numbers) <= 3 and bool(match_fields(labels, family.settings))
        )
    return role.named == 2 and (
        not role.sheet.is_extension or {each.name for each in role.sheet.fields if each.required} <= role.fields
    )
