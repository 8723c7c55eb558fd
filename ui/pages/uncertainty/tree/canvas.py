"""The tree's canvas: zooming, panning, and editing by mouse and key."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, QPointF, QRectF, Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QAbstractScrollArea, QFrame, QLineEdit, QToolTip

from planner.desktop.uncertainty import Fault, TreeDraft
from planner.study.wording import localised, number, percent
from ui.pages.uncertainty.tree.actions import TreeActions
from ui.pages.uncertainty.tree.layout import Folding, Placed, arrange
from ui.pages.uncertainty.tree.scene import CARD_PITCH, HEADER, Backdrop, Scene
from ui.pages.uncertainty.tree.state import TreeState
from ui.widgets.basics import tooltip

_Key = Qt.Key
_WIDEST_PITCH = 64
_ROWS_WORTH_SCROLLING = 60
_PIXELS_PER_PERCENT = 3


class TreeCanvas(QAbstractScrollArea):
    def __init__(self, state: TreeState, commands: TreeActions) -> None:
        super().__init__()
        self._state, self._commands = state, commands
        self.setAccessibleName("Scenario tree")
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumHeight(130)
        self.viewport().setMouseTracking(True)
        self.viewport().setAutoFillBackground(False)
        self.folding = Folding()
        self.placed: list[Placed] = []
        self._backdrop: tuple[object, Backdrop] | None = None
        self._arranged: TreeDraft | None = None
        self._faults: dict[str, Fault] = {}
        # None until the planner zooms.
        self._pitch: float | None = None
        self._hovered = self._shown_selection = ""
        self._press: tuple[str, QPointF, QPointF] | None = None
        self.field = QLineEdit(self.viewport())
        self.field.hide()
        self.field.installEventFilter(self)
        self._on_typed: Callable[[str], None] | None = None
        commands.rename.triggered.connect(lambda: self._ask_name())
        commands.probability.triggered.connect(lambda: self._ask_probability(""))
        commands.added.connect(self._ask_name)

    @property
    def scene(self) -> Scene:
        state, view = self._state, QRectF(self.viewport().rect())
        offset = QPointF(self.horizontalScrollBar().value(), self.verticalScrollBar().value())
        rows = self.placed[0].rows
        automatic = min(44.0, max(self._fitting_pitch(), CARD_PITCH * (rows <= _ROWS_WORTH_SCROLLING)))
        return Scene(
            state.draft,
            self.placed,
            state.levels,
            self._faults,
            state.selected,
            state.locked,
            self._pitch or automatic,
            view,
            offset,
        )

    def refresh(self) -> None:
        state = self._state
        self.placed, self._faults = arrange(state.draft, self.folding, state.selected), state.draft.faults()
        self._backdrop, self._arranged = None, state.settled
        self.setAccessibleDescription(f"{state.selected}, {percent(state.draft.chances[state.selected])}")
        self._fit_scroll_bars()
        if self._shown_selection != state.selected:
            self._shown_selection = state.selected
            self._scroll_to(self.scene.box(self.place_of(state.selected)).adjusted(-70, -HEADER - 8, 30, 8))

    def forget_view(self) -> None:
        self.folding, self._pitch, self.placed = Folding(), None, []
        self._shown_selection = ""

    def place_of(self, name: str) -> Placed:
        return next(each for each in self.placed if each.name == name and not each.hidden)

    def zoom(self, factor: float, around: float | None = None) -> None:
        around = self.viewport().height() / 2 if around is None else around
        bar, before = self.verticalScrollBar(), self.scene.pitch
        row = (bar.value() + around - HEADER) / before
        self._pitch = min(_WIDEST_PITCH, max(min(self._fitting_pitch(), 12), before * factor))
        self._fit_scroll_bars()
        bar.setValue(round(row * self._pitch - around + HEADER))

    def fit(self) -> None:
        self._pitch = min(44.0, self._fitting_pitch())
        self._fit_scroll_bars()

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self._is_ready():
            return
        scene, ratio = self.scene, self.devicePixelRatioF()
        view = (scene.pitch, scene.offset, scene.view, scene.selected, ratio)
        if self._backdrop is None or self._backdrop[0] != view:
            self._backdrop = (view, scene.backdrop(ratio))
        with QPainter(self.viewport()) as painter:
            scene.paint(painter, self._backdrop[1], self._hovered, has_focus=self.hasFocus())

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self._is_ready():
            self._fit_scroll_bars()

    def scrollContentsBy(self, across: int, down: int) -> None:
        self.viewport().scroll(across, down)
        self.viewport().update()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.zoom(1.25 ** (event.angleDelta().y() / 120), event.position().y())
        else:
            super().wheelEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._close_field(keep=True)
        self.setFocus()
        self.refresh()
        part, each = self._part_at(event.position())
        if each and each.hidden:
            self._toggle_folding(each.name)
        elif each:
            self._state.select(each.name)
        if event.button() == Qt.MouseButton.LeftButton:
            self._press = (part, event.position(), self.scene.offset)
            if part == "plus":
                self._commands.add_branch.trigger()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._press is None:
            self._hover(event)
            return
        part, start, offset = self._press
        moved = event.position() - start
        if part == "pill" and (points := round((moved.x() - moved.y()) / _PIXELS_PER_PERCENT)):
            before = self._state.settled.nodes[self._state.selected].probability
            self._commands.drag_probability((round(100 * before) + points) / 100)
        elif not part:
            self.horizontalScrollBar().setValue(round(offset.x() - moved.x()))
            self.verticalScrollBar().setValue(round(offset.y() - moved.y()))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._press = None
        self._state.drop("Change probability")

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        part, _ = self._part_at(event.position())
        if part == "pill":
            self._ask_probability("")
        elif part == "card":
            self._ask_name()
        else:
            self.mousePressEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        state, key = self._state, event.key()
        draft, name = state.draft, state.selected
        self.refresh()
        if key in (_Key.Key_Up, _Key.Key_Down):
            stage = [each.name for each in self.placed if each.depth == draft.depths[name] and not each.hidden]
            state.select(stage[min(len(stage) - 1, max(0, stage.index(name) + (1 if key == _Key.Key_Down else -1)))])
        elif key == _Key.Key_Left:
            state.select(draft.nodes[name].parent or name)
        elif key == _Key.Key_Right:
            state.select(next(iter(draft.children[name]), name))
        elif key == _Key.Key_Space and draft.children[name]:
            self._toggle_folding(name)
        elif event.text().isdecimal() and not event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self._ask_probability(event.text())
        else:
            super().keyPressEvent(event)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if watched is self.field and event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent):
            # While a name is typed, Enter and Insert belong to it, not to the tree's commands.
            event.setAccepted(event.key() in (_Key.Key_Return, _Key.Key_Enter, _Key.Key_Insert))
        elif watched is self.field and event.type() == QEvent.Type.FocusOut:
            self._close_field(keep=True)
        elif watched is self.field and event.type() == QEvent.Type.KeyPress and isinstance(event, QKeyEvent):
            is_ending = event.key() in (_Key.Key_Return, _Key.Key_Enter, _Key.Key_Escape)
            if is_ending:
                self._close_field(keep=event.key() != _Key.Key_Escape)
            return is_ending
        return super().eventFilter(watched, event)

    def _is_ready(self) -> bool:
        """An undo may remove nodes a moment before the next refresh."""
        state = self._state
        return state.is_drawable and bool(self.placed) and self._arranged is state.settled

    def _fitting_pitch(self) -> float:
        return max(0.05, (self.viewport().height() - HEADER - 17) / self.placed[0].rows)

    def _fit_scroll_bars(self) -> None:
        scene = self.scene
        for bar, content, room in (
            (self.horizontalScrollBar(), scene.width, scene.view.width()),
            (self.verticalScrollBar(), scene.height, scene.view.height()),
        ):
            bar.setRange(0, max(0, int(content - room)))
            bar.setPageStep(int(room))
            bar.setSingleStep(CARD_PITCH)
        self.viewport().update()

    def _scroll_to(self, box: QRectF) -> None:
        across, down, view = self.horizontalScrollBar(), self.verticalScrollBar(), self.viewport()
        across.setValue(round(across.value() + min(0, box.left()) + max(0, box.right() - view.width())))
        down.setValue(round(down.value() + min(0, box.top()) + max(0, box.bottom() - view.height())))

    def _part_at(self, point: QPointF) -> tuple[str, Placed | None]:
        if not self._is_ready() or point.y() < HEADER:
            return "", None
        scene = self.scene
        near = [each for each in self.placed if abs(scene.middle(each) - point.y()) <= 15]
        near.sort(key=lambda each: (each.name != scene.selected, abs(scene.middle(each) - point.y())))
        for each in near:
            box = scene.box(each)
            if not scene.is_card(each):
                if -8 <= point.x() - box.left() <= 22:
                    return "dot", each
            elif box.contains(point):
                return "stub" if each.hidden else "card", each
            elif not each.hidden and each.depth and scene.pill(each).contains(point):
                return "pill", each
            elif not each.hidden and scene.can_branch(each.name) and scene.plus(each).contains(point):
                return "plus", each
        return "", None

    def _hover(self, event: QMouseEvent) -> None:
        part, each = self._part_at(event.position())
        shapes = {"pill": Qt.CursorShape.SizeVerCursor, "": Qt.CursorShape.ArrowCursor}
        self.viewport().setCursor(shapes.get(part, Qt.CursorShape.PointingHandCursor))
        text = {"pill": "Drag to change this probability, or double-click to type it", "plus": "Add a branch"}.get(
            part, ""
        )
        if each and not each.hidden and not text:
            draft, level = self._state.draft, self.scene.level(each.name)
            lines = [each.name, f"Chance of getting here: {percent(draft.chances[each.name])}"]
            lines += [f"{self._state.levels.series.title}: {number(level)}"] if level == level else []
            text = "\n".join(lines + ([self._faults[each.name].message] if each.name in self._faults else []))
        QToolTip.showText(event.globalPosition().toPoint(), tooltip(text), self.viewport())
        if (hovered := each.name if each else "") != self._hovered:
            self._hovered = hovered
            self.viewport().update()

    def _toggle_folding(self, name: str) -> None:
        position = self.placed.index(self.place_of(name))
        showing = sum(each.parent == position and not each.hidden for each in self.placed)
        self.folding.toggle(name, showing, len(self._state.draft.children[name]))
        self.refresh()

    def _ask_name(self) -> None:
        self.refresh()
        name = self._state.selected
        self._open_field(self.scene.box(self.place_of(name)), name, lambda text: self._commands.set_name(name, text))
        self.field.selectAll()

    def _ask_probability(self, begun: str) -> None:
        self.refresh()
        node = self._state.draft.nodes[self._state.selected]
        if node.parent is not None:
            box, text = (
                self.scene.pill(self.place_of(node.name)).adjusted(-6, -2, 2, 2),
                localised(f"{100 * node.probability:.4g}"),
            )
            self._open_field(box, text, lambda typed: self._commands.type_probability(node.name, typed))
            if begun:
                self.field.setText(begun)
                self.field.setModified(True)
            else:
                self.field.selectAll()

    def _open_field(self, box: QRectF, text: str, on_typed: Callable[[str], None]) -> None:
        self._press, self._on_typed = None, on_typed
        self.field.setGeometry(box.toRect())
        self.field.setText(text)
        self.field.show()
        self.field.setFocus()

    def _close_field(self, *, keep: bool) -> None:
        on_typed, self._on_typed = self._on_typed, None
        if on_typed:
            if self.field.hasFocus():
                self.setFocus()
            self.field.hide()
            if keep and self.field.isModified():
                on_typed(self.field.text().strip())
                self.refresh()
