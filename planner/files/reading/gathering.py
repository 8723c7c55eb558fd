"""Files, and the mapping by which they are read."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from planner.files.formats import read_grids
from planner.files.formats.grid import CellGrid
from planner.files.reading.calculating import anchored
from planner.files.reading.proposing import Proposed, propose
from planner.files.reading.recipes import Reading, applied
from planner.study.findings import Finding, refusal
from planner.study.provenance import Provenance, stamps_of
from planner.study.recipe import Recipe
from planner.study.tables import Study


@dataclass(frozen=True)
class Gathered:
    name: str
    files: tuple[Path, ...]
    stamps: tuple[str, ...]
    grids: tuple[CellGrid, ...]
    recipe: Recipe
    # Until the planner has changed anything.
    proposed: Proposed | None = None

    @cached_property
    def reading(self) -> Reading:
        return self.proposed.reading if self.proposed else applied(self.recipe, self.grids)

    @property
    def questions(self) -> tuple[Finding, ...]:
        return self.proposed.questions if self.proposed else ()

    @property
    def rivals(self) -> tuple[Reading, ...]:
        return self.proposed.rivals if self.proposed else ()

    @property
    def is_doubtful(self) -> bool:
        return self.reading.is_doubtful or bool(self.proposed and not self.proposed.is_by_names)

    def study(self) -> Study:
        """A reading by names is not kept, since next month's file will say the same for itself."""
        recipe = None if self.proposed and self.proposed.is_by_names else self.reading.recipe
        return self.reading.study(self.name, Provenance(self.files, self.stamps, recipe))

    def with_recipe(self, recipe: Recipe) -> "Gathered":
        return replace(self, recipe=recipe, proposed=None)

    def agreed(self) -> "Gathered":
        """As the planner has seen it, so that only what is new next month is a doubt."""
        parts = tuple(anchored(replace(part, guesses={}), self.grids) for part in self.reading.recipe.parts)
        ignored = tuple(dict.fromkeys(entry.label for entry in self.reading.unused))
        return self.with_recipe(Recipe(self.recipe.family, parts, ignored))

    def proposed_anew(self, family: str = "") -> "Gathered":
        proposed = propose(self.files, self.grids, family)
        assert proposed is not None
        return replace(self, recipe=proposed.reading.recipe, proposed=proposed)

    def with_files(self, paths: Sequence[Path]) -> "Gathered":
        """What the planner has said stands."""
        files = [path for path in paths if path not in self.files]
        stamps, grids = stamps_of(files), grids_in(files)
        more = replace(self, files=(*self.files, *files), stamps=self.stamps + stamps, grids=self.grids + grids)
        return more.proposed_anew() if self.proposed else more.with_recipe(self.recipe)


def grids_in(files: Sequence[Path]) -> tuple[CellGrid, ...]:
    if not (grids := tuple(grid for path in files for grid in read_grids(path))):
        name = files[0].stem if files else "That"
        raise refusal(f"{name} is empty, or has no new cells.", "Start from a template, which shows the layout.")
    return grids
