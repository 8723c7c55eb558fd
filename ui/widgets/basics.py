"""Small parts that every page is built from. A planner's text is always shown as text, never as markup."""

import html
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from PySide6.QtCore import QEvent, QSignalBlocker, QSize, Qt
from PySide6.QtGui import QAction, QColor, QIcon, QPainter, QPaintEvent, QPixmap
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QMenu,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QSplitter,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from planner.study.findings import Severity
from ui import theme
from ui.widgets.inputs import finish_typing

_Box = TypeVar("_Box", bound=QBoxLayout)
# In a row or column, this takes up the spare room.
STRETCH = None
PAGE_MARGIN = 16
ACROSS, DOWN = Qt.Orientation.Horizontal, Qt.Orientation.Vertical


class _Paragraph(QLabel):
    """Qt would end a line between a minus and a currency's symbol, so that a loss reads as a gain."""

    def setText(self, text: str) -> None:
        super().setText(text.replace("−", "−\N{WORD JOINER}").replace(" ± ", "\N{NO-BREAK SPACE}±\N{NO-BREAK SPACE}"))

    def text(self) -> str:
        return super().text().replace("\N{WORD JOINER}", "").replace("\N{NO-BREAK SPACE}±\N{NO-BREAK SPACE}", " ± ")


def label(text: str = "", role: str = "", *, wrap: bool = False) -> QLabel:
    widget = _Paragraph() if wrap else QLabel()
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setText(text)
    widget.setProperty("role", role)
    widget.setWordWrap(wrap)
    if wrap:
        # One long name must not force the window wider.
        widget.setMinimumWidth(40)
    return widget


def tooltip(text: str) -> str:
    """Qt guesses whether a tooltip is markup, so it is always made markup, with the text escaped."""
    if not text:
        return ""
    style = "" if max(map(len, text.splitlines())) > 70 else ' style="white-space:pre"'
    return f"<p{style}>{html.escape(text).replace(chr(10), '<br>')}</p>"


def without_mnemonic(text: str) -> str:
    return text.replace("&", "&&")


def button(text: str, on_click: Callable[[], object], role: str = "") -> QPushButton:
    widget = QPushButton(without_mnemonic(text))
    widget.setProperty("role", role)
    widget.clicked.connect(lambda: on_click())
    return widget


def tool(action: QAction) -> QToolButton:
    widget = QToolButton()
    widget.setDefaultAction(action)
    widget.setAccessibleName(action.toolTip())
    widget.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    # It takes no focus from a click, so nothing else would end the typing.
    widget.pressed.connect(finish_typing)
    return widget


def choice(name: str, characters: int = 16) -> QComboBox:
    """A drop-down whose width does not depend on the planner's longest name."""
    widget = QComboBox(maxVisibleItems=20, minimumContentsLength=characters)
    widget.setAccessibleName(name)
    widget.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    return widget


def offer(box: QComboBox, choices: Mapping[Any, str]) -> None:
    """List these, each with its key as data, and keep what is chosen if it is still there."""
    if list(choices.items()) != [(box.itemData(at), box.itemText(at)) for at in range(box.count())]:
        with QSignalBlocker(box):
            chosen = box.currentData()
            box.clear()
            for key, text in choices.items():
                box.addItem(text, key)
            box.setCurrentIndex(max(0, box.findData(chosen)))


def menu_button(text: str, menu: QMenu) -> QPushButton:
    widget = QPushButton(text)
    widget.setProperty("role", "menu")
    widget.setMenu(menu)
    return widget


def split(orientation: Qt.Orientation, *panes: tuple[QWidget, int]) -> QSplitter:
    """Panes that share the room in these proportions, until the planner drags the gap between them."""
    splitter = QSplitter(orientation, childrenCollapsible=False, handleWidth=10)
    for position, (pane, _) in enumerate(panes):
        splitter.addWidget(pane)
        splitter.setStretchFactor(position, 1)
    splitter.setSizes([100 * share for _, share in panes])
    return splitter


def swatch(colour: str) -> QIcon:
    pixmap = QPixmap(48, 48)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(colour))
        painter.drawEllipse(8, 8, 32, 32)
    return QIcon(pixmap)


def row(*parts: QWidget | QLayout | None, spacing: int = 8, margin: int = 0) -> QHBoxLayout:
    return _filled(QHBoxLayout(), parts, spacing, margin)


def column(*parts: QWidget | QLayout | None, spacing: int = 8, margin: int = 0) -> QVBoxLayout:
    return _filled(QVBoxLayout(), parts, spacing, margin)


def card(*parts: QWidget | QLayout | None, spacing: int = 6, margin: int = 12) -> QFrame:
    frame = QFrame()
    frame.setProperty("role", "card")
    frame.setLayout(column(*parts, spacing=spacing, margin=margin))
    return frame


def holder(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def scrolling(layout: QLayout, *, plain: bool = False) -> QScrollArea:
    """`plain` is for inside a card, where the page's colour would show."""
    content = holder(layout)
    content.setObjectName("plain" if plain else "page")
    area = QScrollArea()
    area.setWidgetResizable(True)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(content)
    return area


def clear(layout: QLayout) -> None:
    while layout.count() and (item := layout.takeAt(0)):
        if widget := item.widget():
            widget.hide()
            widget.deleteLater()
        elif inner := item.layout():
            clear(inner)


def _filled(layout: _Box, parts: tuple[QWidget | QLayout | None, ...], spacing: int, margin: int) -> _Box:
    layout.setSpacing(spacing)
    layout.setContentsMargins(margin, margin, margin, margin)
    for part in parts:
        if part is STRETCH:
            layout.addStretch(1)
        elif isinstance(part, QLayout):
            layout.addLayout(part)
        else:
            layout.addWidget(part)
    return layout


class ElidedLabel(QLabel):
    """One line that shortens itself to fit, with the whole text as its tooltip."""

    def __init__(self, text: str = "", role: str = "") -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setProperty("role", role)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.setText(text)

    def setText(self, text: str) -> None:
        super().setText(text)
        self.setToolTip(tooltip(text))

    def paintEvent(self, event: QPaintEvent) -> None:
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, self.width())
        with QPainter(self) as painter:
            painter.drawText(self.rect(), self.alignment() | Qt.TextFlag.TextSingleLine, text)


class Glyph(QWidget):
    """An icon in one of the theme's colours, which follows a change of theme."""

    def __init__(self, name: str, colour: str, size: int) -> None:
        super().__init__()
        self.name, self.colour = name, colour
        self.setFixedSize(QSize(size, size))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            theme.icon(self.name, getattr(theme.colours(), self.colour)).paint(painter, self.rect())


class Invitation(QWidget):
    """In place of a page that has nothing to show yet."""

    def __init__(self, act: Callable[[], object], action: str = "Solve") -> None:
        super().__init__()
        self._headline, self._text = label(role="headline"), label(role="muted")
        self.button = button(action, act, "primary")
        lines = (row(STRETCH, part, STRETCH) for part in (self._headline, self._text, self.button))
        self.setLayout(column(STRETCH, *lines, STRETCH))

    def say(self, headline: str, text: str, *, can_solve: bool = True) -> None:
        self._headline.setText(headline)
        self._text.setText(text)
        self.button.setVisible(can_solve)


def severity_colour(severity: Severity) -> str:
    """The name of the theme's colour for it."""
    return "accent" if severity is Severity.NOTE else severity.value


class Banner(QFrame):
    """An inline message, with perhaps one thing to do about it. Hidden while it has nothing to say."""

    def __init__(self, severity: Severity, *, closable: bool = False) -> None:
        super().__init__()
        self.setProperty("role", severity.value)
        self._label = label(wrap=True)
        self._label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._on_click: Callable[[], object] | None = None
        self.button = button("", lambda: self._on_click and self._on_click())
        self._on_other: Callable[[], object] | None = None
        self.other_button = button("", lambda: self._on_other and self._on_other())
        self._close = QToolButton()
        self._close.setAccessibleName("Dismiss")
        self._close.setIcon(theme.icon("close"))
        self._close.clicked.connect(lambda: self.say(""))
        layout = row(
            Glyph(severity.value, severity_colour(severity), 18),
            self._label,
            self.button,
            self.other_button,
            self._close,
        )
        layout.setContentsMargins(10, 6, 8, 6)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self._close.setVisible(closable)
        self.hide()

    @property
    def text(self) -> str:
        return self._label.text()

    def say(self, text: str, action: str = "", on_click: Callable[[], object] | None = None) -> None:
        self._label.setText(text)
        self._on_click = on_click
        self.button.setText(without_mnemonic(action))
        self.button.setVisible(bool(action))
        self.other_button.hide()
        self.setVisible(bool(text))

    def also(self, action: str, on_click: Callable[[], object]) -> None:
        self._on_other = on_click
        self.other_button.setText(action)
        self.other_button.show()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._close.setIcon(theme.icon("close"))
        super().changeEvent(event)
