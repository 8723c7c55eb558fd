"""Asking where to save something."""

from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget


def ask_where(parent: QWidget, title: str, folder: Path, name: str, ending: str, kind: str) -> Path | None:
    file_name = "".join("_" if character in '\\/:*?"<>|' else character for character in name) + ending
    dialog = QFileDialog(parent, title, str(folder / file_name), f"{kind} (*{ending})")
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    # The dialog adds the ending itself, so that it asks before replacing the file that it really names.
    dialog.setDefaultSuffix(ending)
    chosen = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
    dialog.deleteLater()
    return chosen
