"""What to book on each lane."""

from dataclasses import replace

from planner.families.family import Family, Formulated
from planner.families.transportation import arithmetic, model, pictures, results, sheets, words
from planner.families.transportation.data import TransportationData, read_transportation
from planner.program.choices import Choice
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
        return 2 * (len(self.network) + len(self.network.destinations)) * len(self.space.periods)

    def choices(self) -> dict[str, Choice]:
        # The model limits bookings by a rule and not by a bound, so that it can say when the limit is to blame.
        most = self.unloading[self.network.destination] / self.lot
        limits = {
            model.booking_name(self, lane, label): float(most[lane])
            for label in self.space.periods.labels
            for lane in range(len(self.network))
        }
        return {name: replace(each, highest=limits.get(name, each.highest)) for name, each in super().choices().items()}

    def sizes(self) -> list[str]:
        return [*self.network.sizes(), count(len(self.space.periods), "period")]

    def decision_units(self, unit: str) -> str:
        counted = f"vehicles of {amount(self.lot, unit or 'units')}" if self.in_vehicles else unit or "units"
        return f"Bookings by lane and period, in {counted}."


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
    ),
    read=_read,
    pictures_of_data=pictures.of_data,
    pictures_at_work=pictures.at_work,
    other_names=words.OTHER_NAMES,
    example=words.EXAMPLE,
    shortage="spot purchases",
    unit="",
    infeasibility_remedy="Add supply or lanes, ease the limits on Storage, Unloading and Minimum, "
    "or give destinations a Spot price.",
)
