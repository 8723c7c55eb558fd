"""Where a study's data came from, so that it can be read again without losing what was built here."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from planner.study.recipe import Recipe

if TYPE_CHECKING:
    from planner.study.tables import Table


@dataclass(frozen=True)
class Provenance:
    files: tuple[Path, ...] = ()
    # Each file's size and time of change, when it was read.
    stamps: tuple[str, ...] = ()
    recipe: Recipe | None = None
    # Of each table as it was read, and of each setting under "Settings: name".
    fingerprints: Mapping[str, str] = field(default_factory=dict)


def stamps_of(files: Iterable[Path]) -> tuple[str, ...]:
    def stamp(path: Path) -> str:
        try:
            status = path.stat()
        except OSError:
            return ""
        return f"{status.st_size} {status.st_mtime_ns}"

    return tuple(map(stamp, files))


def fingerprints(tables: Mapping[str, "Table"]) -> dict[str, str]:
    parts: dict[str, object] = {name: (table.columns, table.rows) for name, table in tables.items() if table.rows}
    if "Settings" in tables:
        parts |= {f"Settings: {name}": value for name, value in tables["Settings"].pairs().items()}
    return {name: hashlib.sha256(ascii(part).encode()).hexdigest()[:16] for name, part in parts.items()}
