"""The strip on the left that leads through the pages."""

from collections.abc import Callable

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QFrame, QSizePolicy, QToolButton

from ui import theme
from ui.widgets.basics import STRETCH, column


class Rail(QFrame):
    def __init__(self, names: tuple[str, ...], on_choice: Callable[[str], None]) -> None:
        super().__init__()
        self.setObjectName("rail")
        self.choices: dict[str, QAction] = {}
        self.buttons: dict[str, QToolButton] = {}
        group = QActionGroup(self)
        for number, name in enumerate(names, start=1):
            action = self.choices[name] = group.addAction(name)
            action.setCheckable(True)
            action.setIconVisibleInMenu(False)
            action.setShortcut(QKeySequence(f"Ctrl+{number}"))
            button = self.buttons[name] = QToolButton()
            button.setIconSize(QSize(22, 22))
            button.setDefaultAction(action)
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
            button.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        group.triggered.connect(lambda action: on_choice(action.text()))
        self.setLayout(column(*self.buttons.values(), STRETCH, spacing=4, margin=6))
        self.setFixedWidth(self.fontMetrics().horizontalAdvance("Uncertainty") + 34)

    def paint_icons(self) -> None:
        for name, action in self.choices.items():
            action.setIcon(theme.icon(name.lower()))
