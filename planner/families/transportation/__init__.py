"""What to book on each lane."""

import numpy as np

from planner.families.family import Family, Formulated
from planner.families.network.sheets import DEMAND_FACTOR
from planner.families.transportation import arithmetic, model, pictures, results, sheets, words
from planner.families.transportation.data import TransportationData
from planner.families.transportation.reading import read_transportation
from planner.study.findings import Finding
from planner.study.records import Settings
from planner.study.tables import Study
from planner.study.wording import amount, count


class TransportationModel(TransportationData, Formulated):
    commitment_totals = results.commitment_totals
    obstacle = arithmetic.obstacle
    describe_change = results.describe_change
    operations = results.operations
    formulate = model.formulate

    @property
    def size(self) -> int:
        per_item = 2 if len(self.products) == 1 else 2 + len(self.products)
        return per_item * (len(self.network) + len(self.network.destinations)) * len(self.periods)

    def sizes(self) -> list[str]:
        products = [count(len(self.products), "product")] * (len(self.products) > 1)
        return [*self.network.sizes(), *products, count(len(self.periods), "period")]

    def decision_units(self, unit: str) -> str:
        lots, counted = np.unique(self.lot[self.in_vehicles]), unit or "units"
        if len(lots):
            vehicles = f"vehicles of {amount(lots[0], counted)}" if len(lots) == 1 else "each lane’s vehicles"
            counted = vehicles if self.in_vehicles.all() else f"{vehicles}, or in {counted} where a lane has none"
        return f"Bookings by lane and period{' of departure' * bool(self.lead_time.any())}, in {counted}."


def _shortage(data: TransportationData) -> str:
    if not data.may_wait.any():
        return "spot purchases"
    return "spot purchases or backlog" if data.has_spot_market.any() else "backlog"


def _read(study: Study, settings: Settings, findings: list[Finding]) -> TransportationModel:
    return TransportationModel(**vars(read_transportation(study, settings, findings)))


TRANSPORTATION = Family(
    name="transportation",
    question="What to book on each lane",
    own_sheets=sheets.SHEETS,
    own_settings=sheets.SETTINGS,
    uncertain=(
        (sheets.DEMAND, "destination"),
        (sheets.SPOT_PRICE, "destination"),
        (sheets.CAPACITY, "supplier"),
        (sheets.AVAILABLE, "supplier"),
        (DEMAND_FACTOR, ""),
        (sheets.UNIT_COST, "supplier"),
    ),
    read=_read,
    pictures_of_data=pictures.of_data,
    pictures_at_work=pictures.at_work,
    other_names=words.OTHER_NAMES,
    example=words.EXAMPLE,
    shortage=_shortage,
    unit="",
    infeasibility_remedy="Add supply or lanes, ease the limits on Storage, Unloading and Minimum, "
    "or give destinations a Spot price.",
)
