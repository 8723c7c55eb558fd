"""The keys of a spreadsheet, against a plain model of one. No key waits for the window to catch up."""

import random

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from tests.support import changed, newsvendor, records
from tests.ui.driver import text_at

KEY, SHIFT, CTRL = Qt.Key, Qt.KeyboardModifier.ShiftModifier, Qt.KeyboardModifier.ControlModifier
KEYS = {
    "enter": (KEY.Key_Return,),
    "back enter": (KEY.Key_Return, SHIFT),
    "tab": (KEY.Key_Tab,),
    "back tab": (KEY.Key_Backtab, SHIFT),
    "escape": (KEY.Key_Escape,),
    "f2": (KEY.Key_F2,),
    "delete": (KEY.Key_Delete,),
    "backspace": (KEY.Key_Backspace,),
    **{name: (getattr(KEY, f"Key_{name.title()}"),) for name in ("up", "down", "left", "right")},
}
ARROWS = {"up": (-1, 0), "down": (1, 0), "left": (0, -1), "right": (0, 1)}


class Spreadsheet:
    """It always shows one blank row after its last."""

    def __init__(self, rows):
        self.rows, self.row, self.column = [list(row) for row in rows], 0, 0
        self.text, self.caret, self.is_amending, self.home = None, 0, False, None

    def press(self, key):
        here = self.rows[self.row][self.column] if self.row < len(self.rows) else ""
        if self.text is None and key in ("f2", "backspace", *"123456789"):
            self.text, self.is_amending = here * (key == "f2"), key == "f2"
            self.caret = len(self.text)
            if not key.isdigit():
                return
        if self.text is None:
            self.enter("") if key == "delete" else self.move(key)
        elif key == "escape":
            self.text = None
        elif key == "f2":
            self.is_amending = not self.is_amending
        elif key in ("left", "right") and self.is_amending:
            self.caret = max(0, min(len(self.text), self.caret + ARROWS[key][1]))
        elif key.isdigit() or key in ("backspace", "delete"):
            start, end = max(0, self.caret - (key == "backspace")), self.caret + (key == "delete")
            self.text, self.caret = self.text[:start] + key * key.isdigit() + self.text[end:], start + key.isdigit()
        else:
            self.enter(self.text)
            self.move(key)

    def enter(self, text):
        self.rows += [[""] * 3] * (self.row == len(self.rows) and bool(text))
        if self.row < len(self.rows):
            self.rows[self.row][self.column] = text
        self.text = None

    def move(self, key):
        before, home, step = (self.row, self.column), None, -1 if key.startswith("back ") else 1
        if key in ARROWS:
            self.row, self.column = self.row + ARROWS[key][0], self.column + ARROWS[key][1]
        elif key.endswith("enter"):
            self.row, self.column = (
                self.row + step,
                self.home if key == "enter" and self.home is not None else self.column,
            )
        elif key.endswith("tab"):
            self.row, self.column = divmod(3 * self.row + self.column + step, 3)
            home = None if self.row != before[0] else before[1] if self.home is None else self.home
        self.row, self.column = max(0, min(len(self.rows), self.row)), max(0, min(2, self.column))
        if (self.row, self.column) != before or key.endswith("enter"):
            self.home = home

    def would_leave(self, key):
        return (key, self.row, self.column) in (("back tab", 0, 0), ("tab", len(self.rows), 2))


def sites_of(app, rows):
    app.open(changed(newsvendor(), Sites=[("Site", "Fixed cost", "Capacity"), *rows]))
    app.click_cell(app.window.data_page.grid, 0, 0)
    return app.window.data_page.grid


def hammer(app, *keys):
    for key in keys:
        app.qtbot.keyClick(QApplication.focusWidget(), *KEYS.get(key, (key,)))


@pytest.mark.parametrize("seed", range(6))
def test_random_keys_do_what_they_do_in_a_spreadsheet(app, seed):
    dice, rows = random.Random(seed), [("Depot", 11, 12), ("Yard", 21, 22), ("Dock", 31, 32)]
    grid, model = sites_of(app, rows), Spreadsheet([map(str, row) for row in rows])
    for _ in range(150):
        key = dice.choice([*KEYS, *"123456789", "enter", "tab", "tab"])
        if not model.would_leave(key):
            model.press(key)
            hammer(app, key)
            assert (grid.currentIndex().row(), grid.currentIndex().column()) == (model.row, model.column), key
        if dice.random() < 0.1:
            app.wait()
    hammer(app, "escape")
    app.wait()
    shown = [[text_at(grid, row, column).replace(",", "") for column in range(3)] for row in range(len(model.rows))]
    assert (shown, grid.model().rowCount()) == (model.rows, len(model.rows) + 1)


def test_a_selection_is_filled_by_ctrl_enter_alone_and_ctrl_y_redoes(app):
    grid = sites_of(app, [("Depot", 11, 12), ("Yard", 21, 22)])
    app.click_cell(grid, 0, 1)
    app.click_cell(grid, 1, 2, SHIFT)
    hammer(app, "7", "enter")
    app.wait()
    assert sum(text_at(grid, row, column) == "7" for row in (0, 1) for column in (1, 2)) == 1
    app.keys("5", (KEY.Key_Return, CTRL), (KEY.Key_Z, CTRL), (KEY.Key_Y, CTRL))
    assert {text_at(grid, row, column) for row in (0, 1) for column in (1, 2)} == {"5"}


def test_find_moves_to_matches_and_a_filter_shields_the_other_rows(app):
    grid = sites_of(app, [("North yard", 1, 9), ("Dock", 2, 9), ("South yard", 3, 9)])
    app.keys((KEY.Key_F, CTRL), "YARD", KEY.Key_Return)
    assert (grid.currentIndex().row(), grid.find_bar.tally.text()) == (2, "2 of 2")
    grid.find_bar.is_filtering.click()
    app.click_cell(grid, 0, 1)
    app.click_cell(grid, 2, 1, SHIFT)
    app.keys((KEY.Key_D, CTRL), KEY.Key_Escape)
    assert [row["Fixed cost"] for row in records(app.window.document.study, "Sites")] == [1, 2, 1]
    assert not grid.is_finding and not grid.isRowHidden(1)


def test_a_name_like_a_formula_is_copied_as_text_and_pasted_back_whole(app):
    grid = sites_of(app, [("=1+1", -5, 9), ("@home", 2, 9)])
    app.click_cell(grid, 1, 1, SHIFT)
    app.keys((KEY.Key_C, CTRL))
    assert QApplication.clipboard().text() == "'=1+1\t-5\n'@home\t2"
    assert QApplication.clipboard().mimeData().html().count("mso-number-format") == 2
    app.click_cell(grid, 2, 0)
    app.keys((KEY.Key_V, CTRL))
    assert [row["Site"] for row in records(app.window.document.study, "Sites")] == ["=1+1", "@home"] * 2
    QApplication.clipboard().clear()
