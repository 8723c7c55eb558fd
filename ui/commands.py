"""Everything that can be asked of the window, with its place in the menus and the toolbar."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QKeySequence, QUndoStack
from PySide6.QtWidgets import QMainWindow, QMenu, QSizePolicy, QToolBar

from ui import theme
from ui.widgets.basics import ElidedLabel

_Key = QKeySequence.StandardKey


class Commands:
    def __init__(self, window: QMainWindow, history: QUndoStack) -> None:
        def action(text: str, shortcut: str | _Key = "", tip: str = "") -> QAction:
            made = QAction(text, window)
            made.setShortcut(QKeySequence(shortcut))
            keys = made.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
            made.setToolTip(f"{tip} ({keys})" if tip and keys else tip)
            return made

        self.open = action("&Open…", _Key.Open, "Open a workbook or a study")
        self.import_files = action("&Import…", "Ctrl+I")
        self.new_figures = action("Load new &figures…")
        self.save = action("&Save", _Key.Save, "Save the data, scenarios, ranges and plans as a study")
        self.save_as = action("Save &as…", "Ctrl+Shift+S")
        self.reload = action("Re&load", "Ctrl+R", "Read the workbook again")
        self.export = action("&Export report…", "Ctrl+E", "Save the brief and its detail as an Excel workbook")
        self.export_brief = action("Save the &brief…", "Ctrl+B")
        self.print_brief = action("&Print brief…", _Key.Print)
        self.export_data = action("Export &data…", "Ctrl+Shift+E")
        self.export_smps = action("As &SMPS, by stage and scenario…")
        self.export_mps = action("As &MPS, the whole tree…")
        self.quit = action("&Quit", "Ctrl+Q")
        self.solve = action("&Solve", "F5", "Make the plans, and compare them")
        self.stop = action("S&top", "Shift+F5", "Stop, and keep the best plans so far")
        self.advanced = action("&Advanced…", tip="What to plan for, and how hard to search")
        self.help = action("Hedgeplan &help", "F1")
        self.glossary = action("&Glossary")
        self.about = action("&About Hedgeplan")
        self.next_tab, self.previous_tab = action("&Next tab", "Ctrl+Tab"), action("&Previous tab", "Ctrl+Shift+Tab")
        undo, redo = history.createUndoAction(window, "&Undo"), history.createRedoAction(window, "&Redo")
        undo.setShortcuts(_Key.Undo)
        redo.setShortcuts([QKeySequence("Ctrl+Y"), QKeySequence("Ctrl+Shift+Z")])
        self.find = action("&Find or filter…", _Key.Find)
        self.recent = QMenu("Open &recent", window)
        self.templates = QMenu("&New from template", window)

        bar = window.menuBar()
        self.file_menu = bar.addMenu("&File")
        self.file_menu.addMenu(self.templates)
        self.file_menu.addAction(self.open)
        self.file_menu.addMenu(self.recent)
        self.file_menu.addActions([self.import_files, self.reload, self.new_figures])
        self.file_menu.addSeparator()
        self.file_menu.addActions([self.save, self.save_as])
        self.file_menu.addSeparator()
        self.file_menu.addActions([self.export, self.export_brief, self.print_brief, self.export_data])
        self.file_menu.addMenu("Export &model").addActions([self.export_smps, self.export_mps])
        self.file_menu.addSeparator()
        self.file_menu.addAction(self.quit)
        bar.addMenu("&Edit").addActions([undo, redo, self.find])
        self.view_menu = bar.addMenu("&View")
        bar.addMenu("&Plan").addActions([self.solve, self.stop, self.advanced])
        bar.addMenu("&Help").addActions([self.help, self.glossary, self.about])

        self.title = ElidedLabel(role="strong")
        self.title.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.title.setMinimumWidth(40)
        self.toolbar = toolbar = QToolBar("Toolbar", movable=False, iconSize=QSize(18, 18))
        toolbar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        toolbar.toggleViewAction().setVisible(False)
        toolbar.addActions([self.open, self.save])
        toolbar.addWidget(self.title)
        toolbar.addActions([self.advanced, self.export, self.solve, self.stop])
        for each, text in ((self.open, "Open"), (self.advanced, "Advanced"), (self.export, "Export report")):
            each.setIconText(text)
        for each in (self.solve, self.stop):
            toolbar.widgetForAction(each).setProperty("role", "primary")
            toolbar.widgetForAction(each).setMinimumWidth(100)
        window.addToolBar(toolbar)

    def paint_icons(self) -> None:
        for action, name in (
            (self.open, "open"),
            (self.save, "save"),
            (self.advanced, "advanced"),
            (self.export, "export"),
        ):
            action.setIcon(theme.icon(name))
            action.setIconVisibleInMenu(False)
        for action, name in ((self.solve, "solve"), (self.stop, "stop")):
            action.setIcon(theme.icon(name, theme.colours().on_accent))
            action.setIconVisibleInMenu(False)
