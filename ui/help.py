"""The built-in help and glossary."""

from PySide6.QtGui import QTextCursor
from PySide6.QtWidgets import QDialog, QLineEdit, QTextBrowser, QWidget

from ui import theme
from ui.widgets.basics import column


class HelpWindow(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Hedgeplan help")
        self.search = QLineEdit(placeholderText="Find a word", clearButtonEnabled=True)
        self.search.setAccessibleName("Find a word")
        self.page = QTextBrowser()
        self.page.setAccessibleName("Help")
        self.page.document().setDocumentMargin(14)
        self.page.setMarkdown("\n".join(map(theme.resource, ("help.md", "credits.md"))))
        self.search.textChanged.connect(self.go_to)
        self.search.returnPressed.connect(self._find_next)
        self.setLayout(column(self.search, self.page, margin=12))
        self.resize(680, 600)

    def go_to(self, words: str) -> None:
        """To the entry or heading that begins so, or else to the first mention."""
        block, page = self.page.document().begin(), self.page
        while block.isValid() and not block.text().casefold().startswith(words.casefold()):
            block = block.next()
        # From the end, so that what is found comes to the top.
        page.moveCursor(QTextCursor.MoveOperation.End)
        page.setTextCursor(QTextCursor(block) if block.isValid() else QTextCursor(page.document()))
        page.find(words)

    def _find_next(self) -> None:
        if not self.page.find(self.search.text()):
            self.page.moveCursor(QTextCursor.MoveOperation.Start)
            self.page.find(self.search.text())
