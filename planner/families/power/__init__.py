"""Which units to run."""

from planner.families.family import Family, Formulated
from planner.families.power import arithmetic, model, pictures, results, review, sheets, words
from planner.families.power.data import PowerData
from planner.families.power.next_day import next_day
from planner.families.power.reading import read_power
from planner.study.findings import Finding
from planner.study.records import Settings
from planner.study.schema import extensions
from planner.study.tables import Study
from planner.study.wording import count


class PowerModel(PowerData, Formulated):
    commitment_totals = results.commitment_totals
    obstacle = arithmetic.obstacle
    describe_change = results.describe_change
    operations = results.operations
    formulate = model.formulate

    @property
    def size(self) -> int:
        others = len(self.segments.generator) + 4 * len(self.storage.names) + len(self.plants) + len(self.grid)
        return (4 * len(self.fleet) + others + len(self.grid.names)) * len(self.hours)

    def sizes(self) -> list[str]:
        counts = {"store": self.storage.names, "renewable plant": self.plants, "market": self.markets.names}
        parts = [count(len(names), noun) for noun, names in counts.items() if len(names)]
        parts += [count(len(self.grid.names), "bus", "buses"), count(len(self.grid), "line")] * self.has_buses
        return [count(len(self.fleet), "generator"), *parts, count(len(self.hours), "period")]

    def decision_units(self, unit: str) -> str:
        trade = ", and the MW bought day ahead, or sold if negative" * bool(self.is_priced("Price").any())
        return f"How many units of each generator are on in each period{trade}."


def _read(study: Study, settings: Settings, findings: list[Finding]) -> PowerModel:
    return PowerModel(**vars(read_power(study, settings, findings)))


POWER = Family(
    name="power",
    question="Which units to run",
    own_sheets=sheets.SHEETS,
    own_settings=sheets.SETTINGS,
    uncertain=(
        (sheets.DEMAND, "bus"),
        (sheets.WIND, ""),
        (sheets.SOLAR, ""),
        (sheets.AVAILABLE, "generator"),
        (sheets.MARGINAL_COST, "generator"),
        *zip(
            extensions(
                sheets.FUEL_PRICE,
                sheets.INFLOW,
                sheets.OUTPUT,
                sheets.LEAST_OUTPUT,
                sheets.PRICE,
                sheets.REAL_TIME_PRICE,
            ),
            ("fuel", "store", "plant", "plant", "market", "market"),
            strict=True,
        ),
        (sheets.SPINNING_RESERVE, ""),
    ),
    read=_read,
    pictures_of_data=pictures.of_data,
    pictures_at_work=pictures.at_work,
    other_names=words.OTHER_NAMES,
    example=words.EXAMPLE,
    review=review.review,
    caveats=review.caveats,
    next_day=next_day,
    shortage="load shed",
    unit="MWh",
    infeasibility_remedy="Add units, ease Reserve, Ramp and the minimum times, or set a Shortage cost.",
)
