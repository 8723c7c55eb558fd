"""Each family's own picture, of its data or of a plan at work."""

from PySide6.QtWidgets import QWidget

from planner.analysis.problem import Problem
from planner.families.facility.data import FacilityData
from planner.families.facility.results import FacilityOperations
from planner.families.family import Operations
from planner.families.model.data import ModelData
from planner.families.model.results import ModelOperations
from planner.families.power.results import PowerOperations
from planner.families.transportation.data import TransportationData
from planner.families.transportation.results import TransportOperations
from ui.charts import model, places, power
from ui.charts.chart import Chart
from ui.charts.network import NetworkChart
from ui.widgets import column


class Picture(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.network, self.main, self.below = NetworkChart(), Chart(), Chart()
        layout = column()
        for chart, share in ((self.network, 1), (self.main, 3), (self.below, 2)):
            layout.addWidget(chart, share)
        self.setLayout(layout)
        self._use()

    def show_data(self, problem: Problem) -> None:
        if isinstance(problem.data, FacilityData | TransportationData):
            self._use(self.network)
            places.draw_places(self.network, problem.data.network, problem)
        elif isinstance(problem.data, ModelData):
            self._use(self.main)
            model.draw_structure(self.main, problem.data)
        else:
            self._use(self.main)
            power.draw_load_curve(self.main, problem)

    def show_operations(self, operations: Operations, problem: Problem, colour: str) -> None:
        if isinstance(operations, FacilityOperations):
            self._use(self.network)
            places.draw_sites_and_flows(self.network, operations, problem.unit, colour)
        elif isinstance(operations, TransportOperations):
            self._use(self.main)
            places.draw_bookings(self.main, operations, problem.unit, colour)
        elif isinstance(operations, ModelOperations):
            self._use(self.main)
            model.draw_contributions(self.main, operations, colour)
        elif isinstance(operations, PowerOperations):
            self._use(self.main, self.below)
            power.draw_dispatch(self.main, operations)
            power.draw_commitment(self.below, operations, colour)
            # The same margin puts each period of the one chart above the same period of the other.
            margin = max(chart.up.fixedWidth for chart in (self.main, self.below))
            for chart in (self.main, self.below):
                chart.up.setWidth(margin)

    def show_message(self, message: str) -> None:
        self._use(self.main)
        self.main.say("", message)

    def _use(self, *charts: Chart) -> None:
        for chart in (self.network, self.main, self.below):
            chart.setVisible(chart in charts)
