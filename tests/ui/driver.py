"""Uses the window as a planner would."""

from PySide6.QtCore import QPointF, Qt
from PySide6.QtWidgets import QApplication, QFileDialog, QMessageBox

from planner.files.tidy import write_tidy_workbook

PATIENCE = 60_000


def text_at(grid, row, column):
    return grid.model().index(row, column).data()


class Driver:
    def __init__(self, window, qtbot, folder, monkeypatch):
        self.window, self.qtbot, self.folder, self.monkeypatch = window, qtbot, folder, monkeypatch

    @property
    def plans(self):
        return self.window.plans_page

    def wait(self, condition=lambda: True):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE)
        self.qtbot.wait(5)
        QApplication.processEvents()

    def click(self, widget):
        assert widget.isVisible()
        assert widget.isEnabled()
        self.qtbot.mouseClick(widget, Qt.MouseButton.LeftButton)
        QApplication.processEvents()

    def press(self, action):
        self.click(self.window.commands.toolbar.widgetForAction(action))

    def keys(self, *keys):
        """Each is text to type, a key, or a key with its modifier, and goes to whatever has the focus."""
        for key in keys:
            for each in key if isinstance(key, str) else [key]:
                self.qtbot.keyClick(QApplication.focusWidget(), *(each if isinstance(each, tuple) else [each]))
            self.wait()

    def click_at(self, widget, point, modifier=Qt.KeyboardModifier.NoModifier):
        point = point.toPoint() if isinstance(point, QPointF) else point
        self.qtbot.mouseClick(widget, Qt.MouseButton.LeftButton, modifier, point)
        self.wait()

    def click_cell(self, grid, row, column, modifier=Qt.KeyboardModifier.NoModifier):
        self.click_at(grid.viewport(), grid.visualRect(grid.model().index(row, column)).center(), modifier)

    def drag(self, widget, start, end):
        self.qtbot.mousePress(widget, Qt.MouseButton.LeftButton, pos=start)
        for step in range(1, 5):
            self.qtbot.mouseMove(widget, start + (end - start) * step / 4)
            QApplication.processEvents()
        self.qtbot.mouseRelease(widget, Qt.MouseButton.LeftButton, pos=end)
        self.wait()

    def go_to(self, page):
        self.click(self.window.rail.buttons[page])
        self.wait()
        return self.window.pages.currentWidget()

    def objective(self, approach):
        self.solve()
        return self.window.workspace.solving.results.entries[approach].plan.objective

    def saved(self, study, name="in.xlsx"):
        write_tidy_workbook(study, self.folder / name, "")
        return self.folder / name

    def open(self, source):
        self.window.open_file(self.saved(source) if hasattr(source, "tables") else source)
        self.wait_for_file()

    def wait_for_file(self):
        QApplication.processEvents()
        self.wait(lambda: not self.window.document.reader.is_busy)

    def solve(self):
        self.press(self.window.commands.solve)
        self.wait_for_plans()

    def wait_for_plans(self):
        solving = self.window.workspace.solving
        self.wait(lambda: solving.results and not solving.is_running and not solving.is_stale)

    def answer_file_dialog(self, path):
        self.monkeypatch.setattr(QFileDialog, "exec", lambda dialog: 1)
        self.monkeypatch.setattr(QFileDialog, "selectedFiles", lambda dialog: [str(path)])
        self.monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *arguments: (str(path), ""))
        self.monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *arguments: ([str(path)], ""))

    def answer_question(self, answer):
        self.monkeypatch.setattr(QMessageBox, "exec", lambda box: getattr(QMessageBox.StandardButton, answer))

    def export(self, path):
        self.answer_file_dialog(path)
        self.press(self.window.commands.export)
        self.wait(lambda: not self.window.saving.is_busy)
