"""The first page: samples, recent files and templates."""

import math
from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QGridLayout, QPushButton, QSizePolicy, QWidget

from ui.widgets.basics import STRETCH, Glyph, button, card, clear, column, holder, label, row, scrolling, tooltip
from ui.workspace.samples import Sample, shipped_samples

_GENERAL, _COLUMNS = "model", ("facility", "transportation", "power")


class StartPage(QWidget):
    def __init__(self, open_file: Callable[[Path], None], choose_file: Callable[[], None]) -> None:
        super().__init__()
        self._open_file = open_file
        self.sample_tiles = {sample.title: _SampleTile(sample) for sample in shipped_samples()}
        tiles = QGridLayout()
        tiles.setSpacing(12)
        placed, rows = Counter[int](), math.ceil(len(self.sample_tiles) / len(_COLUMNS))
        for tile in self.sample_tiles.values():
            tile.clicked.connect(partial(open_file, tile.sample.path))
            # Each family has a column. Any other sample, or one too many, ends the shortest.
            at = _COLUMNS.index(tile.sample.family) if tile.sample.family in _COLUMNS else None
            if at is None or placed[at] >= rows:
                at = min(reversed(range(len(_COLUMNS))), key=placed.__getitem__)
            tiles.addWidget(tile, placed[at], at)
            tiles.setColumnStretch(at, 1)
            placed[at] += 1

        self.recent_links: list[QPushButton] = []
        self._recent = column(spacing=0)
        self._templates = column(spacing=0)
        own = card(
            label("Your own workbook", "strong"),
            label(
                "Tables, or an Excel Solver model. Open it here, or drop it on this window. It is never changed.",
                "muted",
                wrap=True,
            ),
            STRETCH,
            row(button("Open a workbook…", choose_file, "primary"), STRETCH),
            margin=16,
        )
        ways_in = row(spacing=12)
        for way in (
            own,
            card(label("Start from a template", "strong"), self._templates, STRETCH, margin=16),
            card(label("Recent", "strong"), self._recent, STRETCH, margin=16),
        ):
            way.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
            ways_in.addWidget(way, 1)

        promise = "Compare the plan for the average future with plans that prepare for what you don’t know."
        content = holder(
            column(
                column(label("What should you commit to now?", "title"), label(promise, "muted", wrap=True), spacing=4),
                ways_in,
                column(label("Or try a sample", "headline"), tiles, spacing=10),
                spacing=24,
            )
        )
        content.setMaximumWidth(1100)
        centred = row(STRETCH, content, STRETCH)
        centred.setStretch(1, 100)
        self.setLayout(column(scrolling(column(centred, STRETCH, margin=32))))

    def add_template(self, title: str, open_it: Callable[[], None]) -> None:
        self._templates.addWidget(button(title, open_it, "link"))

    def list_recent_files(self, paths: list[Path]) -> None:
        clear(self._recent)
        self.recent_links = []
        for path in paths[:4]:
            name = self.fontMetrics().elidedText(path.name, Qt.TextElideMode.ElideMiddle, 260)
            self.recent_links.append(link := button(name, partial(self._open_file, path), "link"))
            link.setToolTip(tooltip(str(path)))
            self._recent.addWidget(link)
        if not paths:
            self._recent.addWidget(label("Workbooks and studies that you open appear here.", "muted", wrap=True))


class _SampleTile(QPushButton):
    def __init__(self, sample: Sample) -> None:
        super().__init__()
        self.sample = sample
        self.setProperty("role", "tile")
        self.setAccessibleName(f"{sample.title}. {sample.story}")
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        heading = row(Glyph(sample.family, "accent", 22), label(sample.title, "strong"), STRETCH)
        heading.addWidget(label(sample.family.capitalize() if sample.family != _GENERAL else "Excel Solver", "small"))
        self.setLayout(column(heading, label(sample.story, "muted", wrap=True), STRETCH, margin=16))
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Minimum)

    def sizeHint(self) -> QSize:
        return QSize(300, 62 + 3 * self.fontMetrics().lineSpacing())
