"""How a general model's stages link up, and where a solution's money goes."""

import numpy as np

from planner.families.model.data import ModelData, ModelOperations
from planner.families.pictures import SERIES, Dots, Layer, Picture, Ranking, Style
from planner.study.wording import number
from planner.uncertainty.futures import Futures

_MOST_DOTS, _MOST_BARS = 20_000, 12


def of_data(data: ModelData, futures: Futures, unit: str) -> list[Picture]:
    entries = np.column_stack([data.terms.variable, data.terms.constraint])
    entries = entries[(entries >= 0).all(axis=1)]
    entries = entries[:: 1 + len(entries) // _MOST_DOTS]
    groups = [
        (Style(f"Stage {stage}", SERIES[at % len(SERIES)]), entries[data.stage[entries[:, 0]] == stage])
        for at, stage in enumerate(np.unique(data.stage).tolist() if len(entries) else ())
    ]
    title, excuse = "Which variables each constraint holds", "No constraint holds a variable yet."
    return [Dots(title, data.variables.labels, data.constraints.labels, groups, excuse)]


def at_work(operations: ModelOperations, colour: str, unit: str) -> list[Picture]:
    word, amounts = "profit" if operations.data.is_profit else "cost", operations.contributions
    largest = np.argsort(-np.abs(amounts), kind="stable")[: min(_MOST_BARS, np.count_nonzero(amounts))]
    names = [operations.data.variables[at] for at in largest]
    readouts = [f"{name}: {number(amounts[at])}" for name, at in zip(names, largest, strict=True)]
    bars, excuse = (
        [Layer(Style(word.capitalize(), colour), amounts[largest])],
        "No variable adds anything to the objective.",
    )
    return [Ranking(f"The variables with the largest {word}", names, bars, readouts, excuse)]
