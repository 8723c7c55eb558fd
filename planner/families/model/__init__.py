"""Any linear model in stages, as SMPS files and analysts state it."""

from planner.families.family import Family
from planner.families.model import pictures, sheets
from planner.families.model.data import read_model

MODEL = Family(
    name="model",
    question="What to decide first, in a linear model",
    own_sheets=sheets.SHEETS,
    own_settings=sheets.SETTINGS,
    uncertain=((sheets.INPUT, "input"),),
    read=read_model,
    shortage="shortage",
    unit="",
    infeasibility_remedy="Ease a constraint or a bound.",
    is_general=True,
    pictures_of_data=pictures.of_data,
    pictures_at_work=pictures.at_work,
)
