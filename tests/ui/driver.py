"""Uses the window as a planner would."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QFileDialog

from planner.files.tidy import write_tidy_workbook

PATIENCE = 60_000


class Driver:
    def __init__(self, window, qtbot, folder, monkeypatch):
        self.window, self.qtbot, self.folder, self.monkeypatch = window, qtbot, folder, monkeypatch

    @property
    def plans(self):
        return self.window.plans_page

    def wait(self, condition=lambda: True):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE)
        self.qtbot.wait(20)

    def click(self, widget):
        assert widget.isVisible()
        assert widget.isEnabled()
        self.qtbot.mouseClick(widget, Qt.MouseButton.LeftButton)
        QApplication.processEvents()

    def press(self, action):
        self.click(self.window.commands.toolbar.widgetForAction(action))

    def saved(self, study, name="in.xlsx"):
        write_tidy_workbook(study, self.folder / name, "")
        return self.folder / name

    def open(self, source):
        self.window.open_file(self.saved(source) if hasattr(source, "tables") else source)
        self.wait_for_file()

    def wait_for_file(self):
        self.wait(lambda: not self.window.document.reader.is_busy)

    def solve(self):
        self.press(self.window.commands.solve)
        self.wait_for_plans()

    def wait_for_plans(self):
        self.wait(lambda: self.window.solving.results and not self.window.solving.is_running)

    def answer_file_dialog(self, path):
        self.monkeypatch.setattr(QFileDialog, "exec", lambda dialog: 1)
        self.monkeypatch.setattr(QFileDialog, "selectedFiles", lambda dialog: [str(path)])
        self.monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *arguments: (str(path), ""))

    def export(self, path):
        self.answer_file_dialog(path)
        self.press(self.window.commands.export)
        self.wait(lambda: not self.window.writer.is_busy)
