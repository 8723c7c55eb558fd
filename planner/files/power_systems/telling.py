"""Which of the field's formats a file or folder is in."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from planner.files.power_systems import matpower, pglib_uc, pypsa, rts_gmlc
from planner.files.power_systems.draft import Draft
from planner.study.tables import Study


def read_power_system(paths: Sequence[Path]) -> Study | None:
    """None where they are in none of them. Any CSV file of a folder stands for the folder."""
    first = paths[0]
    folder = first if first.is_dir() else first.parent if first.suffix.lower() == ".csv" and first.is_file() else None
    fill: Callable[[Draft], None]
    if first.suffix.lower() == ".json":
        name, fill = first.stem, partial(pglib_uc.fill, first)
    elif first.suffix.lower() == ".m":
        name, fill = first.stem, partial(matpower.fill, first)
    elif folder and (generators := rts_gmlc.generators_in(folder)):
        name, fill = "RTS-GMLC", partial(rts_gmlc.fill, generators)
    elif folder and pypsa.is_network(folder):
        name, fill = folder.resolve().name, partial(pypsa.fill, folder)
    else:
        return None
    return Draft(name).study(fill)
