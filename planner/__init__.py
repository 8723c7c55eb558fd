"""Hedgeplan's Python API. The names in `__all__` are public; every submodule is internal."""

from typing import TYPE_CHECKING

from planner.version import VERSION as __version__

if TYPE_CHECKING:
    from planner.api import (
        Comparison,
        Finding,
        InputError,
        Model,
        Options,
        Plan,
        Progress,
        check,
        compare,
        solve,
        write_template,
    )

__all__ = [
    "Comparison",
    "Finding",
    "InputError",
    "Model",
    "Options",
    "Plan",
    "Progress",
    "__version__",
    "check",
    "compare",
    "solve",
    "write_template",
]


def __getattr__(name: str) -> object:
    # On first use, so that the window can appear without waiting for the solver to load.
    if name not in __all__:
        raise AttributeError(f"module 'planner' has no attribute {name!r}")
    from planner import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return list(__all__)
