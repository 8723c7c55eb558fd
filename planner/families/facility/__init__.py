"""Which sites to open, and how large."""

from dataclasses import replace

import numpy as np

from planner.families.facility import arithmetic, model, pictures, results, sheets, words
from planner.families.facility.data import FacilityData, read_facility
from planner.families.family import Family, Formulated
from planner.program.choices import Choice
from planner.study.findings import Finding
from planner.study.records import Settings
from planner.study.tables import Study


class FacilityModel(FacilityData, Formulated):
    commitment_totals = results.commitment_totals
    obstacle = arithmetic.obstacle
    describe_change = results.describe_change
    operations = results.operations
    formulate = model.formulate

    @property
    def size(self) -> int:
        return len(self.network) + len(self.network.origins) + len(self.network.destinations)

    def choices(self) -> dict[str, Choice]:
        # The model limits a size by a rule and not by a bound, so that it can say when the limit is to blame.
        limits = dict(
            zip(
                (f"Capacity: {name}" for name in self.network.origins.names.labels), self.capacity.tolist(), strict=True
            )
        )
        return {name: replace(each, highest=limits.get(name, each.highest)) for name, each in super().choices().items()}

    def sizes(self) -> list[str]:
        return self.network.sizes()

    def decision_units(self, unit: str) -> str:
        sizes = "" if np.isnan(self.capacity_cost).all() else f", and the capacity to build in {unit or 'units'}"
        return f"Which sites to open{sizes}."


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
    ),
    read=_read,
    pictures_of_data=pictures.of_data,
    pictures_at_work=pictures.at_work,
    other_names=words.OTHER_NAMES,
    example=words.EXAMPLE,
    shortage="shortage",
    unit="",
    infeasibility_remedy="Add capacity or lanes, ease the limits on sites, or give customers a Shortage cost.",
)
