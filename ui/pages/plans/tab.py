"""What the tabs of the Plans page share."""

from abc import abstractmethod

from planner.analysis.results import Results
from ui.solving import Solving
from ui.view import View


class ResultsTab(View):
    def __init__(self, solving: Solving) -> None:
        super().__init__()
        self.solving = solving
        self.setContentsMargins(0, 8, 0, 0)
        solving.changed.connect(self.invalidate)

    @abstractmethod
    def show_results(self, results: Results) -> None: ...

    def redraw(self) -> None:
        if self.solving.results and self.solving.results.plans:
            self.show_results(self.solving.results)
