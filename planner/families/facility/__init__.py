"""Which sites to open, and how large."""

import numpy as np

from planner.families.facility import arithmetic, model, pictures, plan_map, results, sheets, words
from planner.families.facility.data import FacilityData
from planner.families.facility.reading import read_facility
from planner.families.family import Family, Formulated
from planner.families.network.sheets import DEMAND_FACTOR
from planner.study.findings import Finding
from planner.study.records import Settings
from planner.study.tables import Study
from planner.study.wording import count


class FacilityModel(FacilityData, Formulated):
    commitment_totals = results.commitment_totals
    obstacle = arithmetic.obstacle
    describe_change = results.describe_change
    operations = results.operations
    formulate = model.formulate

    @property
    def size(self) -> int:
        flows = len(self.network) + (len(self.products) - 1) * int((self.network.product < 0).sum())
        return (flows + len(self.options) + len(self.demands)) * len(self.periods)

    def sizes(self) -> list[str]:
        more = ((len(self.products), "product"), (len(self.periods), "period"))
        return [*self.network.sizes(), *(count(*each) for each in more if each[0] > 1)]

    def decision_units(self, unit: str) -> str:
        sizes = "" if np.isnan(self.capacity_cost).all() else f", and the capacity to build in {unit or 'units'}"
        return f"Which sites to open{' in each period' * (len(self.periods) > 1)}{sizes}."


def _read(study: Study, settings: Settings, findings: list[Finding]) -> FacilityModel:
    return FacilityModel(**vars(read_facility(study, settings, findings)))


FACILITY = Family(
    name="facility",
    question="Which sites to open, and how large",
    own_sheets=sheets.SHEETS,
    own_settings=sheets.SETTINGS,
    uncertain=(
        (sheets.DEMAND, "customer"),
        (sheets.PRICE, "customer"),
        (sheets.AVAILABLE, "site"),
        (sheets.LANE_COST_FACTOR, ""),
        (DEMAND_FACTOR, ""),
        (sheets.UNIT_COST, "site"),
    ),
    read=_read,
    pictures_of_data=pictures.of_data,
    pictures_at_work=pictures.at_work,
    map_of_plan=plan_map.map_of_plan,
    other_names=words.OTHER_NAMES,
    example=words.EXAMPLE,
    shortage="shortage",
    unit="",
    infeasibility_remedy="Add capacity or lanes, ease the limits on sites, or give customers a Shortage cost.",
)
