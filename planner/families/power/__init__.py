"""Which units to run."""

import numpy as np

from planner.families.family import Family, Formulated, Named, Totals
from planner.families.power import arithmetic, model, pictures, results, sheets, words
from planner.families.power.data import PowerData, read_power
from planner.study.findings import Finding
from planner.study.records import Settings
from planner.study.tables import Study
from planner.study.wording import count


class PowerModel(PowerData, Formulated):
    obstacle = arithmetic.obstacle
    describe_change = results.describe_change
    operations = results.operations
    formulate = model.formulate

    @property
    def size(self) -> int:
        return (4 * len(self.generators) + 1) * len(self.hours)

    def sizes(self) -> list[str]:
        return [count(len(self.generators), "generator"), count(len(self.hours), "period")]

    def commitment_totals(self, plan: Named, unit: str) -> Totals:
        on = np.nan_to_num(plan["on"]).reshape(len(self.generators), len(self.hours))
        return Totals("Hours committed, all units together", self.generators.labels, on @ self.hours)

    def decision_units(self, unit: str) -> str:
        return "How many units of each generator are on in each period."


def _read(study: Study, settings: Settings, findings: list[Finding]) -> PowerModel:
    return PowerModel(**vars(read_power(study, settings, findings)))


POWER = Family(
    name="power",
    question="Which units to run",
    own_sheets=sheets.SHEETS,
    own_settings=sheets.SETTINGS,
    uncertain=(
        (sheets.DEMAND, ""),
        (sheets.WIND, ""),
        (sheets.SOLAR, ""),
        (sheets.AVAILABLE, "generator"),
        (sheets.MARGINAL_COST, "generator"),
    ),
    read=_read,
    pictures_of_data=pictures.of_data,
    pictures_at_work=pictures.at_work,
    other_names=words.OTHER_NAMES,
    example=words.EXAMPLE,
    shortage="load shed",
    unit="MWh",
    infeasibility_remedy="Add units, ease Reserve, Ramp and the minimum times, or set a Shortage cost.",
)
