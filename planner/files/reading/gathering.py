"""Files laid out for the import assistant."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from planner.files.formats import read_grids
from planner.files.formats.grid import CellGrid
from planner.files.reading import study_from
from planner.files.reading.recipes import propose, relocated
from planner.study.findings import refusal
from planner.study.provenance import Provenance, stamps_of
from planner.study.recipe import Recipe
from planner.study.tables import Study


@dataclass(frozen=True)
class Gathered:
    files: tuple[Path, ...]
    stamps: tuple[str, ...]
    grids: tuple[CellGrid, ...]
    recipe: Recipe

    def study(self) -> Study:
        return study_from(self.files[0].stem, self.grids, Provenance(self.files, self.stamps, self.recipe))

    def with_files(self, paths: Sequence[Path]) -> "Gathered":
        """What the planner has said stands, and the new files' blocks get proposals of their own."""
        more = gather([path for path in paths if path not in self.files], None, self.recipe.family)
        recipe = replace(self.recipe, parts=self.recipe.parts + more.recipe.parts)
        return Gathered(self.files + more.files, self.stamps + more.stamps, self.grids + more.grids, recipe)


def gather(paths: Sequence[Path], recipe: Recipe | None, family: str = "") -> Gathered:
    files = tuple(file for path in paths for file in (sorted(path.glob("*.csv")) if path.is_dir() else [path]))
    stamps, grids = stamps_of(files), tuple(grid for path in files for grid in read_grids(path))
    if not grids:
        raise refusal("There are no new cells in that.", "Choose another file.")
    return Gathered(files, stamps, grids, relocated(recipe, grids) if recipe else propose(grids, family))
