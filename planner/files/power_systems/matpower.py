"""A MATPOWER case of version 2, as one hour of DC optimal power flow. The file is read, and never run."""

import math
import re
from pathlib import Path

import numpy as np

from planner.files.power_systems.draft import Draft
from planner.study.findings import Severity, refusal
from planner.study.tables import Cell

_MATRIX = re.compile(r"^\s*mpc\.(\w+)\s*=\s*(?:\[(.*?)\]|\{(.*?)\}|([^;\n]*))", re.DOTALL | re.MULTILINE)
_CHANGE = re.compile(r"^\s*mpc\.\w+\s*[({]|^\s*mpc\s*=", re.MULTILINE)
_UNDERSTOOD = {"version", "baseMVA", "bus", "gen", "gencost", "branch", "areas", "bus_name", "gentype", "genfuel"}
_ISOLATED, _PIECEWISE = 4, 1


def fill(path: Path, draft: Draft) -> None:
    text = re.sub(r"\.\.\..*\n", " ", re.sub(r"%.*", "", draft.text_of(path)))
    parts = {name: "".join(bodies) for name, *bodies in _MATRIX.findall(text)}
    if not {"bus", "gen", "branch", "gencost"} <= parts.keys():
        message = f"{path.name} is not a MATPOWER case with mpc.bus, mpc.gen, mpc.branch and mpc.gencost."
        raise refusal(message, "Save it from MATPOWER with savecase, with its generators’ costs.")
    if _CHANGE.search(text):
        message = f"{path.name} changes its own figures by statements, and those are never run."
        raise refusal(message, "Load it in MATPOWER, and save it again with savecase.")

    def matrix(name: str) -> list[list[float]]:
        draft.place = f"mpc.{name} in {path.name}"
        return [
            [float(each) for each in row]
            for line in re.split(r"[;\n]", parts[name])
            if (row := line.replace(",", " ").split())
        ]

    for name in sorted(parts.keys() - _UNDERSTOOD):
        draft.leave_out(f"mpc.{name}")
    draft.remark(
        "This is one hour of DC flow with every generator running: voltages, "
        "reactive power, losses and tap ratios are left out.",
        "Add Periods, and clear Must run, to schedule the units.",
        Severity.NOTE,
    )
    draft.settings["Surplus"] = "forbidden"
    draft.periods |= {"Period": [1], "Demand": [0]}
    live = _add_buses(draft, matrix("bus"))
    fuels = re.findall(r"'([^']*)'", parts.get("genfuel", ""))
    costs, generators = matrix("gencost"), matrix("gen")
    for at, (row, cost) in enumerate(zip(generators, costs[: len(generators)], strict=True)):
        if row[7] > 0 and row[0] in live:
            _add_generator(draft, f"G{at + 1}", row, cost, {"Fuel": fuels[at]} if at < len(fuels) else {})
        else:
            draft.leave_out("generators that are out of service", f"G{at + 1}")
    # No line can carry more than all there is.
    plenty = sum(max(0.0, row[8]) for row in generators) + sum(max(0.0, -row[2]) for row in matrix("bus"))
    [[base]] = matrix("baseMVA")
    for row in matrix("branch"):
        if row[10] > 0 and {row[0], row[1]} <= live:
            _add_line(draft, row, base, plenty)
        else:
            draft.leave_out("branches that are out of service", f"{row[0]:.0f} to {row[1]:.0f}")


def _add_buses(draft: Draft, rows: list[list[float]]) -> set[float]:
    """A shunt's conductance is a load, and a negative load is a plant that cannot be curtailed."""
    for number, kind, demand, _, shunt, *_ in rows:
        name, load = f"{number:.0f}", demand + shunt
        if kind == _ISOLATED:
            draft.leave_out("isolated buses", name)
            continue
        draft.add("Buses", {"Bus": name, "Demand": max(0.0, load)})
        if load < 0:
            draft.add("Renewables", {"Plant": f"Infeed at {name}", "Bus": name, "Output": -load, "Least output": -load})
    return {row[0] for row in rows if row[1] != _ISOLATED}


def _add_generator(draft: Draft, name: str, row: list[float], cost: list[float], more: dict[str, Cell]) -> None:
    most, least, terms = max(0.0, row[8]), max(0.0, row[9]), int(cost[3])
    if row[9] < 0:
        draft.leave_out("output below zero, such as a load that responds to price", name)
    if cost[0] == _PIECEWISE:
        outputs, totals = np.reshape(cost[4 : 4 + 2 * terms], (terms, 2)).T
        slopes = np.diff(totals) / np.diff(outputs)
        corners = [least, *outputs[1:-1][(outputs[1:-1] > least) & (outputs[1:-1] < most)].tolist(), most]
        # Beyond its ends, the curve goes on as it does there.
        pieces = np.clip(np.searchsorted(outputs, corners, "right") - 1, 0, terms - 2)
        heights = totals[pieces] + slopes[pieces] * (corners - outputs[pieces])
        costs = draft.curve(name, zip(corners, heights.tolist(), strict=True))
    else:
        *higher, a, b, c = [0.0, 0.0, 0.0, *cost[4 : 4 + terms]]
        if any(higher):
            draft.leave_out("cubic and higher terms of a cost", name)
        costs = draft.quadratic(name, least, most, a, b, c)
    if cost[2]:
        draft.leave_out("shutdown costs", name)
    state: dict[str, Cell] = {"Start cost": cost[1] or None, "Initially on": 1, "Must run": "yes"}
    draft.add(
        "Generators",
        {"Generator": name, "Bus": f"{row[0]:.0f}", "Min output": least, "Max output": most, **costs, **state, **more},
    )


def _add_line(draft: Draft, row: list[float], base: float, plenty: float) -> None:
    """Its susceptance is x / (r² + x²), as in the Power Grid Library's DC results. Angle limits become MW."""
    origin, destination, resistance, reactance = f"{row[0]:.0f}", f"{row[1]:.0f}", row[2], row[3]
    effective = (resistance**2 + reactance**2) / reactance if reactance else None
    limit, angles = row[5] or plenty, [abs(each) for each in row[11:13] if 0 < abs(each) < 90]
    if effective and angles:
        limit = min(limit, base * math.radians(max(angles)) / abs(effective))
    for what, is_there in (
        ("phase shifts", row[9]),
        ("the tighter of two unequal angle limits", len(set(angles)) > 1),
        ("the physics of branches with no reactance", not reactance),
    ):
        if is_there:
            draft.leave_out(what, f"{origin} to {destination}")
    draft.add("Lines", {"From": origin, "To": destination, "Limit": limit, "Reactance": effective})
