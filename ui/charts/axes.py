"""Axes that a planner can read: whole numbers with separators, and names that never collide."""

import html
import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QFontMetrics
from PySide6.QtWidgets import QApplication

from planner.study.wording import localised, number

_LONGEST_NAME, _LONGEST_LINE, _MOST_STACKED = 230, 70, 24


class Axis(pg.AxisItem):  # type: ignore[misc]
    """Shows numbers, or names at 0, 1, 2 and so on."""

    def __init__(self, side: str) -> None:
        self._names: Sequence[str] | None = None
        self._write: Callable[[float], str] = number
        self._is_upright = side == "left"
        self._first = self._widest = 0
        self._widest_pair = self.least_step = 0.0
        super().__init__(side)
        self._metrics = QFontMetrics(QApplication.font())
        self.enableAutoSIPrefix(False)
        self.setStyle(tickLength=0, tickTextOffset=6, hideOverlappingLabels=False, textFillLimits=[(0, 2.0)])

    def show_numbers(self, write: Callable[[float], str], largest: float) -> None:
        self._names, self._write, self.least_step = None, write, 0.0
        self._fit([write(float(f"{largest:.2g}")), write(float(f"{largest * 0.753:.3g}"))])

    def show_names(self, names: Sequence[str], first: int = 0) -> None:
        self._first = first
        longest = _LONGEST_NAME if self._is_upright else _LONGEST_NAME // 2
        self._names = [self._metrics.elidedText(name, Qt.TextElideMode.ElideMiddle, longest) for name in names]
        if not self._is_upright and 1 < len(names) <= _MOST_STACKED:
            self._names = [self._stacked(name) for name in names]
        self._fit(self._names[:500])
        widths = list(map(self._width_of, self._names[:500]))
        self._widest_pair = max(((left + right) / 2 for left, right in pairwise(widths)), default=0.0)

    def _stacked(self, name: str) -> str:
        """A long name goes on two lines, so that fewer are shortened or left out."""
        spaces = [at for at, letter in enumerate(name) if letter == " "]
        lines = [name]
        if spaces and self._width_of(name) > _LONGEST_LINE:
            middle = min(spaces, key=lambda at: abs(at - len(name) / 2))
            lines = [name[:middle], name[middle + 1 :]]
        return "\n".join(
            self._metrics.elidedText(each, Qt.TextElideMode.ElideMiddle, _LONGEST_NAME // 2) for each in lines
        )

    def _width_of(self, text: str) -> int:
        return max(map(self._metrics.horizontalAdvance, text.split("\n")))

    def show_title(self, text: str, colour: str) -> None:
        if text or self.label.isVisible():
            self.setLabel(html.escape(text), color=colour)
            self.showLabel(bool(text))
            self._make_room()

    def tickValues(self, low: float, high: float, pixels: float) -> list[tuple[float, list[float]]]:
        low, high = sorted((low, high))
        if not pixels or not high > low:
            return []
        if self._names is not None:
            room: float = self._metrics.height() if self._is_upright else self._widest_pair + 8
            every = max(1, math.ceil(room * (high - low) / pixels))
            return [
                (every, [at for at in range(self._first, self._first + len(self._names), every) if low <= at <= high])
            ]
        room = 1.9 * self._metrics.height() if self._is_upright else self._widest + 30
        rough = max(room * (high - low) / pixels, self.least_step)
        power = 10 ** math.floor(math.log10(rough))
        factors = (1, 2, 5, 10) if self.least_step else (1, 2, 2.5, 5, 10)
        step = next(power * factor for factor in factors if power * factor >= rough)
        return [(step, [step * at for at in range(math.ceil(low / step), math.floor(high / step) + 1)])]

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        if self._names is not None:
            return [self._names[int(value) - self._first] for value in values]
        texts = [self._write(value) for value in values]
        # Rounded for reading, unless the range is so narrow that neighbours would look the same.
        is_rounded_away = spacing < 1 and all(texts) and len(set(texts)) < len(texts)
        decimals = min(9, 1 - math.floor(math.log10(spacing)))
        return [localised(f"{value:,.{decimals}f}") for value in values] if is_rounded_away else texts

    def boundingRect(self) -> QRectF:
        """With a grid, pyqtgraph leaves no room for the labels at the ends, and so drops the zero."""
        box: QRectF = super().boundingRect()
        return box.adjusted(0, -10, 0, 10) if self._is_upright else box.adjusted(-50, 0, 50, 0)

    def generateDrawSpecs(self, painter: Any) -> Any:
        """Leave out a label that would be cut off at the edge of the picture."""
        specs = super().generateDrawSpecs(painter)
        if specs is None or self._is_upright:
            return specs
        frame = self.mapRectFromParent(self.parentItem().rect())
        line, ticks, texts = specs
        return (
            line,
            ticks,
            [text for text in texts if frame.left() <= text[0].left() and text[0].right() <= frame.right()],
        )

    def _fit(self, texts: Sequence[str]) -> None:
        self._widest = max(map(self._width_of, texts), default=0)
        self._make_room()
        self.picture = None
        self.update()

    def _make_room(self) -> None:
        title = (self._metrics.height() + 4) * self.label.isVisible()
        if self._is_upright:
            self.setWidth(self._widest + 14 + title)
        else:
            lines = 1 + any("\n" in name for name in self._names or ())
            self.setHeight(lines * self._metrics.height() + 10 + title if title or lines > 1 else None)
