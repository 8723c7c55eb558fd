"""Events period by period, as the sheets Outcomes and Transitions: from levels, or fitted to history."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from planner.study.arrays import Floats, Ints
from planner.study.findings import refusal
from planner.study.tables import Cell, Study, Table
from planner.study.wording import count
from planner.uncertainty.drafts.series import clipped, tidied
from planner.uncertainty.generators.factors import Factor
from planner.uncertainty.generators.history import History
from planner.uncertainty.sheets.schema import DISTRIBUTIONS, OUTCOMES, REVEALED, SCENARIOS, TRANSITIONS, TREE
from planner.uncertainty.values import ValueSpace

STATE_NAMES = {
    2: ("Low", "High"),
    3: ("Low", "Middle", "High"),
    4: ("Very low", "Low", "High", "Very high"),
    5: ("Very low", "Low", "Middle", "High", "Very high"),
}


@dataclass(frozen=True)
class Chain:
    """The same states in every period, whose shares the transitions keep."""

    name: str
    states: tuple[str, ...]
    shares: Floats
    # By series and period, and for the values by state first.
    indices: Ints
    values: Floats
    # None where the periods are independent.
    transitions: Floats | None

    @property
    def staying(self) -> float:
        """The chance that a period is in the same state as the one before."""
        return float(self.shares @ (self.shares if self.transitions is None else self.transitions.diagonal()))


def chain_of_levels(space: ValueSpace, factor: Factor, persistence: float) -> Chain:
    """With the chance `persistence` a period repeats the last one's level, and otherwise draws its own."""
    names, changes, chances = zip(*factor.levels(), strict=True)
    shares, indices = np.array(chances), factor.series.indices
    values = clipped(space, indices, tidied(space.base[indices] * (1 + np.array(changes))[:, None, None], 12))
    transitions = persistence * np.eye(len(shares)) + (1 - persistence) * shares if persistence else None
    return Chain(factor.series.label, tuple(map(str.capitalize, names)), shares, indices, values, transitions)


def chain_of_history(history: History, states: int) -> Chain:
    """Each period's dates are ranked by what the series have in common, and split into classes of equal size.

    A state's values are the means of its class. Moves between classes are counted over all periods together.
    """
    if len(history.dates) < 2 * states:
        message = f"History has {count(len(history.dates), 'date')}, which is too few for {states} levels."
        raise refusal(message, "Choose fewer levels, or add dates: each level needs two.")
    paths, _ = history.paths(history.natural_use)
    values = paths.values[:, np.searchsorted(paths.indices, history.indices)]
    spread = values.std(axis=0)
    scores = ((values - values.mean(axis=0)) / np.where(spread > 0, spread, np.inf)).transpose(0, 2, 1)
    flat = scores.reshape(-1, scores.shape[2])
    direction = np.linalg.eigh(flat.T @ flat)[1][:, -1]
    ranks = (scores @ direction * (1 if direction.sum() >= 0 else -1)).argsort(axis=0, kind="stable").argsort(axis=0)
    classes = ranks * states // len(ranks)
    members = classes == np.arange(states)[:, None, None]
    means = np.einsum("kdt,dst->kst", members, values) / members.sum(axis=1)[:, None]
    # Where the dates do not differ, their order says nothing.
    moves, is_varied = np.zeros((states, states)), (spread > 0).any(axis=0)
    counts = is_varied[:-1] & is_varied[1:]
    np.add.at(moves, (classes[:, :-1][:, counts], classes[:, 1:][:, counts]), 1)
    transitions = moves / moves.sum(axis=1, keepdims=True) if counts.any() else None
    name = " and ".join(dict.fromkeys(history.space.value(at).quantity.name for at in history.indices[:, 0]))
    return Chain(name, STATE_NAMES[states], members[:, :, 0].mean(axis=1), history.indices, tidied(means), transitions)


def with_chains(study: Study, space: ValueSpace, chains: Sequence[Chain]) -> Study:
    """In place of the futures that it had."""
    if len(np.unique(every := np.concatenate([each.indices.ravel() for each in chains]))) < len(every):
        raise refusal("Two factors move the same figures.", "Remove one, or choose single items.")
    outcomes, transitions = list[tuple[Cell, ...]](), list[tuple[Cell, ...]]()
    for chain in chains:
        groups = [_groups(chain.values[:, :, period]) for period in range(len(space.periods))]
        # Rows with no event serve every period, and are easier to change.
        is_plain = len(chains) == 1 and all(len(each) == len(chain.states) for each in groups)
        for period, own in enumerate(groups):
            event = f"{chain.name} in {space.periods[period]}"
            outcomes += _outcome_rows(space, chain, event, period, own)
            if chain.transitions is not None and period and (period == 1 or not is_plain):
                transitions += _transition_rows(chain, None if is_plain else event, groups[period - 1], own)
    study = study.without(SCENARIOS.name, TREE.name, DISTRIBUTIONS.name, TRANSITIONS.name)
    for sheet, rows in ((OUTCOMES, outcomes), (TRANSITIONS, transitions)):
        if rows:
            study = study.with_table(Table(sheet.name, tuple(each.name for each in sheet.fields), tuple(rows)))
    return study.with_setting(REVEALED.name, REVEALED.choices[1])


def _groups(values: Floats) -> list[list[int]]:
    """States with the same values cannot be told apart, and become one outcome."""
    groups: dict[bytes, list[int]] = {}
    for state, row in enumerate(values + 0.0):
        groups.setdefault(row.tobytes(), []).append(state)
    return list(groups.values())


def _outcome_rows(
    space: ValueSpace, chain: Chain, event: str, period: int, groups: list[list[int]]
) -> list[tuple[Cell, ...]]:
    rows: list[tuple[Cell, ...]] = []
    for group in groups:
        outcome = event, chain.states[group[0]], min(1.0, round(float(chain.shares[group].sum()), 9))
        for index, amount in zip(chain.indices[:, period], chain.values[group[0], :, period].tolist(), strict=True):
            if space.is_used[index]:
                value = space.value(index)
                rows.append((*outcome, value.quantity.name, value.item_name or None, space.periods[period], amount))
    return rows


def _transition_rows(
    chain: Chain, event: str | None, old: list[list[int]], new: list[list[int]]
) -> list[tuple[Cell, ...]]:
    assert chain.transitions is not None
    joint = chain.shares[:, None] * chain.transitions
    return [
        (
            event,
            chain.states[one[0]],
            chain.states[other[0]],
            round(float(joint[one][:, other].sum() / joint[one].sum()), 9),
        )
        for one in old
        for other in new
    ]
