"""The JSON files of the Power Grid Library's unit-commitment benchmark (github.com/power-grid-lib/pglib-uc)."""

import json
from pathlib import Path
from typing import Any

from planner.files.power_systems.draft import Draft
from planner.study.findings import refusal

_COLUMNS = {
    "Min output": "power_output_minimum",
    "Max output": "power_output_maximum",
    "Initially on": "unit_on_t0",
    "Initial output": "power_output_t0",
    "Min up": "time_up_minimum",
    "Min down": "time_down_minimum",
    "Ramp up": "ramp_up_limit",
    "Ramp down": "ramp_down_limit",
    "Start output": "ramp_startup_limit",
    "Stop output": "ramp_shutdown_limit",
}
_OF_A_UNIT = {*_COLUMNS.values(), "name", "must_run", "time_up_t0", "time_down_t0", "startup", "piecewise_production"}
_OF_A_PLANT = {"name", "power_output_minimum", "power_output_maximum"}
_OF_THE_FILE = {"time_periods", "demand", "reserves", "thermal_generators", "renewable_generators"}


def fill(path: Path, draft: Draft) -> None:
    content = json.loads(draft.text_of(path))
    if not isinstance(content, dict) or "thermal_generators" not in content:
        raise refusal(
            f"{path.name} is not a pglib-uc file: it has no thermal_generators.", "Choose one that is, or a workbook."
        )
    for key in sorted(content.keys() - _OF_THE_FILE):
        draft.leave_out(f"the entry {key}")
    draft.settings |= {"Surplus": "forbidden", "Ramp rules": "pglib-uc"}
    hours = len(content["demand"])
    draft.periods |= {
        "Period": list(range(1, hours + 1)),
        "Demand": _series(content["demand"], content["time_periods"]),
    }
    draft.periods["Spinning reserve"] = _series(content.get("reserves") or [0] * hours, hours)
    for name, unit in content["thermal_generators"].items():
        draft.place = f"The generator {name} in {path.name}"
        _add_unit(draft, name, unit)
    for name, plant in content.get("renewable_generators", {}).items():
        draft.place = f"The generator {name} in {path.name}"
        draft.add("Renewables", {"Plant": name})
        draft.periods[f"Output: {name}"] = _series(plant["power_output_maximum"], hours)
        if any(least := _series(plant["power_output_minimum"], hours)):
            draft.periods[f"Least output: {name}"] = least
        for key in sorted(plant.keys() - _OF_A_PLANT):
            draft.leave_out(f"the entry {key}", name)


def _series(values: Any, length: int) -> list[float]:
    if len(values) != length:
        raise ValueError(f"a series has {len(values)} values for {length} periods")
    return [float(each) for each in values]


def _add_unit(draft: Draft, name: str, unit: Any) -> None:
    hottest, *colder = sorted(unit["startup"], key=lambda each: each["lag"]) or [{"cost": 0}]
    for each in colder:
        draft.add("Start costs", {"Generator": name, "Hours off": float(each["lag"]), "Cost": float(each["cost"])})
    costs = draft.curve(name, ((float(each["mw"]), float(each["cost"])) for each in unit["piecewise_production"]))
    draft.add(
        "Generators",
        {
            "Generator": name,
            **{heading: float(unit[key]) for heading, key in _COLUMNS.items()},
            **costs,
            "Start cost": float(hottest["cost"]),
            "Hours in state": float(unit["time_up_t0" if unit["unit_on_t0"] else "time_down_t0"]),
            "Must run": "yes" if unit["must_run"] else None,
        },
    )
    for key in sorted(unit.keys() - _OF_A_UNIT):
        draft.leave_out(f"the entry {key}", name)
