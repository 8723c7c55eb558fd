"""The field's exchange formats: SMPS for stochastic programs, and MPS for one model."""

from pathlib import Path

# The endings of an SMPS triple's files, the usual one first.
CORE, TIME, STOCH = (".cor", ".core", ".mps"), (".tim", ".time"), (".sto", ".stoch", ".stoc")
ENDINGS = (*CORE, *TIME, *STOCH)


def files_written_for(path: Path) -> list[Path]:
    return [path.with_suffix(kind[0]) for kind in (CORE, TIME, STOCH)] if path.suffix.lower() == CORE[0] else [path]
