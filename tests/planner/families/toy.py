"""A family from outside the package: how many loaves to bake, before it is known how many will sell."""

from dataclasses import dataclass

import numpy as np

from planner.families.family import Change, Family, Formulated, Listing, Totals
from planner.families.pictures import Layer, Ranking, Style
from planner.study.records import Records
from planner.study.schema import Field, Kind, Sheet
from planner.uncertainty.sets import NO_OUTAGES
from planner.uncertainty.values import Quantity, ValueSpace, single_period

DEMAND = Field("Demand", Kind.NUMBER, "How many are wanted.", required=True)
NAME = Field("Bread", Kind.NAME, "Its name.", required=True, noun="bread")
BREADS = Sheet("Breads", "What can be baked.", (NAME, DEMAND), required=True)


@dataclass(frozen=True)
class Morning:
    names: tuple
    baked: np.ndarray

    def listings(self):
        return [Listing("Baked", ("Bread", "Loaves"), list(zip(self.names, self.baked.tolist(), strict=True)))]


@dataclass(frozen=True)
class Bakery(Formulated):
    space: ValueSpace
    names: tuple
    outages, size = NO_OUTAGES, 2

    def formulate(self, future):
        every = np.ones(len(self.names), dtype=bool)
        baked = future.decide("baked", every, committed=True, name=lambda _, at: f"Bake: {self.names[at]}")
        short = future.decide("short", every)
        future.require(baked + short >= future.values("Demand"))
        future.count_as_shortage(short, future.values("Demand"))
        future.charge("Flour", baked)
        future.charge("Apologies", 3 * short)

    def operations(self, quantities, solution):
        return Morning(self.names, solution["baked"][0])

    def describe_change(self, old, new, unit):
        differs = old["baked"] != new["baked"]
        return Change("baking other amounts", {"baked": differs}) if differs.any() else None

    def obstacle(self, quantities, unit):
        return ""

    def sizes(self):
        return ["one oven"]

    def commitment_totals(self, plan, unit):
        return Totals("Loaves", self.names, plan["baked"][0])

    def decision_units(self, unit):
        return "Loaves."


def read(study, settings, findings):
    records = Records(study, BREADS, findings)
    names = records.names("Bread", "bread")
    return Bakery(
        ValueSpace([Quantity(DEMAND, records.numbers("Demand")[:, None], names)], single_period()), names.labels
    )


def of_data(data, futures, unit):
    return [Ranking("Loaves wanted", data.names, [Layer(Style("Demand", "accent"), data.space.base)], data.names)]


def at_work(morning, colour, unit):
    return [Ranking("Loaves baked", morning.names, [Layer(Style("Baked", colour), morning.baked)], morning.names)]


BAKERY = Family(
    name="bakery",
    question="How much to bake",
    own_sheets=(BREADS,),
    own_settings=(),
    uncertain=((DEMAND, "bread"),),
    read=read,
    shortage="missing loaves",
    unit="loaves",
    infeasibility_remedy="Bake more.",
    pictures_of_data=of_data,
    pictures_at_work=at_work,
    other_names={"Breads": "loaf, loaves", "Bread": "loaf"},
    example={"Breads": [("Bread", "Demand"), ("Rye", 20)]},
)
