"""The `hedgeplan` command: a subcommand, or else the window."""

import multiprocessing
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from planner.cli import COMMANDS

if TYPE_CHECKING:
    from planner.desktop.presentation import Brief


def main(arguments: Sequence[str] | None = None) -> int:
    multiprocessing.freeze_support()
    arguments = sys.argv[1:] if arguments is None else arguments
    if _is_command(arguments):
        try:
            from planner.cli import commands

            return commands.main(arguments, _press)
        except KeyboardInterrupt:
            print("Interrupted.", file=sys.stderr)
            return 130

    from ui.system_check import obstacle_to_window

    if obstacle := obstacle_to_window():
        print(obstacle, file=sys.stderr)
        return 2
    from ui.application import run

    return run(Path(arguments[0]) if arguments else None)


def _press() -> "Callable[[Brief], bytes]":
    """Qt, with no window and so with no need of a screen."""
    from planner.study.findings import refusal
    from ui.system_check import missing_libraries

    if advice := missing_libraries("offscreen"):
        raise refusal("A PDF needs system libraries that are not installed.", f"Write an .xlsx, or:\n{advice}")
    from PySide6.QtWidgets import QApplication

    from ui.brief import pdf_of

    if QApplication.instance() is None:
        # Elsewhere there is always a screen, and Qt finds no fonts without it.
        QApplication(["hedgeplan", *["-platform", "offscreen"] * sys.platform.startswith("linux")])
    return pdf_of


def _is_command(arguments: Sequence[str]) -> bool:
    """Anything but one file name goes to the parser, which explains a mistake."""
    if len(arguments) != 1:
        return bool(arguments)
    path = Path(arguments[0])
    return arguments[0] in COMMANDS or arguments[0].startswith("-") or not (path.suffix or path.exists())
