"""Asking where to save something, and before anything is lost."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from planner.study.wording import listing

_Answer = QMessageBox.StandardButton


def ask_where(parent: QWidget, title: str, folder: Path, name: str, ending: str, kind: str) -> Path | None:
    file_name = "".join("_" if character in '\\/:*?"<>|' else character for character in name) + ending
    dialog = QFileDialog(parent, title, str(folder / file_name), f"{kind} (*{ending})")
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    # The dialog adds the ending itself, so that it asks before replacing the file that it really names.
    dialog.setDefaultSuffix(ending)
    chosen = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
    dialog.deleteLater()
    if chosen is None or chosen.suffix.lower() == ending:
        return chosen
    # It takes the end of "plan v1.2" for an ending, and so has asked about another file.
    chosen = chosen.with_name(chosen.name + ending)
    return chosen if may_replace(parent, [chosen]) else None


def may_replace(parent: QWidget, paths: Sequence[Path]) -> bool:
    names = [path.name for path in paths if path.exists()]
    text = f"{listing(names)} already {'exist' if len(names) > 1 else 'exists'}."
    answers = {_Answer.Cancel: "", _Answer.Yes: "Replace"}
    return not names or ask_about(parent, "Replace?", text, "What is there now would be lost.", answers) == _Answer.Yes


def ask_about(parent: QWidget, title: str, text: str, detail: str, answers: Mapping[_Answer, str]) -> int:
    """The first answer is the default, and each may have a label of its own. Cancel is always offered."""
    question = QMessageBox(QMessageBox.Icon.Question, title, "", _Answer.NoButton, parent)
    question.setTextFormat(Qt.TextFormat.PlainText)
    question.setText(text)
    question.setInformativeText(detail)
    for answer, own_label in {**answers, _Answer.Cancel: ""}.items():
        button = question.addButton(answer)
        button.setText(own_label or button.text())
    question.setDefaultButton(next(iter(answers)))
    chosen = question.exec()
    question.deleteLater()
    return chosen
