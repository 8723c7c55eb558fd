"""Tabs for the planner's questions, some with further tabs one level down."""

from collections.abc import Mapping

from PySide6.QtWidgets import QTabWidget, QWidget


class Topics(QTabWidget):
    def __init__(self, topics: Mapping[str, QWidget | Mapping[str, QWidget]]) -> None:
        super().__init__()
        self._holders: dict[QWidget, QTabWidget] = {}
        for title, content in topics.items():
            if isinstance(content, QWidget):
                self._holders[content] = self
                self.addTab(content, title)
                continue
            group = QTabWidget()
            group.tabBar().setProperty("role", "pills")
            group.tabBar().setAccessibleName(title)
            self.addTab(group, title)
            for name, view in content.items():
                self._holders[view] = group
                group.addTab(view, name)

    @property
    def views(self) -> list[QWidget]:
        """Those on offer, in order."""
        return [view for view, tabs in self._holders.items() if tabs.isTabVisible(tabs.indexOf(view))]

    @property
    def current_view(self) -> QWidget:
        front = self.currentWidget()
        return front if front in self._holders or not isinstance(front, QTabWidget) else front.currentWidget()

    def go_to(self, view: QWidget) -> None:
        (tabs := self._holders[view]).setCurrentWidget(view)
        if tabs is not self:
            self.setCurrentWidget(tabs)

    def start_again(self) -> None:
        for view in reversed(self._holders):
            self._holders[view].setCurrentWidget(view)
        self.setCurrentIndex(0)

    def turn(self, step: int) -> None:
        views = self.views
        self.go_to(
            views[(views.index(self.current_view) + step) % len(views)] if self.current_view in views else views[0]
        )

    def offer(self, view: QWidget, is_offered: bool) -> None:
        (tabs := self._holders[view]).setTabVisible(tabs.indexOf(view), is_offered)
        if tabs is not self:
            offered = [each for each in self.views if self._holders[each] is tabs]
            self.setTabVisible(self.indexOf(tabs), bool(offered))
            tabs.tabBar().setVisible(len(offered) > 1)
            if offered and tabs.currentWidget() not in offered:
                tabs.setCurrentWidget(offered[0])

    def rename(self, view: QWidget, title: str) -> None:
        (tabs := self._holders[view]).setTabText(tabs.indexOf(view), title)
