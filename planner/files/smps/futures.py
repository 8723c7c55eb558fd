"""What a stochastic file says, as a study's sheets of uncertainty."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product

from planner.files.smps.core import Core, TimeStages
from planner.files.smps.stoch import Coefficient, Outcome, RandomPart, Stoch, value_in_core
from planner.study.findings import Finding, Severity
from planner.study.tables import Cell, Table
from planner.uncertainty.sheets.scenarios import ROUNDING
from planner.uncertainty.sheets.schema import DISTRIBUTIONS, OUTCOMES, SCENARIOS, TREE

# Beyond either, independent events are kept as they are and sampled.
_MOST_SCENARIOS, _MOST_CELLS = 40_000, 2_000_000


@dataclass
class _Node:
    name: str
    parent: "_Node | None"
    # The values of its own stage.
    values: Mapping[Coefficient, float]
    # Of reaching it at all.
    probability: float = 0.0


@dataclass
class Randomness:
    core: Core
    stages: TimeStages
    # Each random number's stage, and a value for it where the core's is infinite or would say nothing.
    stage_of: dict[Coefficient, int] = field(default_factory=dict)
    usual: dict[Coefficient, float] = field(default_factory=dict)
    # What the file sets the same way in the first stage of every scenario.
    settled: dict[Coefficient, float] = field(default_factory=dict)
    remarks: list[Finding] = field(default_factory=list)

    def base(self, spot: Coefficient) -> float:
        value = value_in_core(self.core, spot)
        return self.usual[spot] if math.isinf(value) else value

    def natural_stage(self, spot: Coefficient) -> int:
        has_row = spot.row not in (-1, self.core.objective)
        row, column = self.stages.of_rows[spot.row] if has_row else 0, self.stages.of_columns[spot.column]
        return int(max(row, column) if spot.column >= 0 else row if has_row else len(self.stages.names) - 1)

    def sheets(self, stoch: Stoch, name_of: Callable[[Coefficient], str]) -> list[Table]:
        if stoch.scenarios:
            return [self._tree_sheet(self._branching(stoch.scenarios), name_of)]
        events = list(stoch.events.values())
        for outcomes in events:
            self._take_event(outcomes)
        for spot, each in stoch.continuous.items():
            if spot in self.stage_of:
                raise each.line.error("This number is already random.", "Keep one of the two.")
            self.stage_of[spot], self.usual[spot] = max(1, each.stage or self.natural_stage(spot)), each.cells[1]
        size = math.prod(map(len, events))
        if not stoch.continuous and size <= _MOST_SCENARIOS and size * len(self.stage_of) <= _MOST_CELLS:
            return [self._tree_sheet(self._combining(events), name_of)] if events else []
        outcome_rows = [
            (outcomes[0].name, str(number), outcome.probability, "Input", name_of(spot), value)
            for outcomes in events
            for number, outcome in enumerate(outcomes, start=1)
            for spot, value in outcome.values.items()
        ]
        shape_rows = [("Input", name_of(spot), *each.cells) for spot, each in stoch.continuous.items()]
        return [
            Table(sheet.name, tuple(each.name for each in sheet.fields if each.name != "Period"), tuple(rows))
            for sheet, rows in ((OUTCOMES, outcome_rows), (DISTRIBUTIONS, shape_rows))
            if rows
        ]

    def _take_event(self, outcomes: list[Outcome]) -> None:
        """An outcome of a block need only list what differs from the block's first."""
        first, spots = outcomes[0], list(dict.fromkeys(spot for each in outcomes for spot in each.values))
        self._check_total(outcomes, first.name)
        # A stage cannot decide on a number that comes after it, whatever period the file names.
        stage = max(1, min(map(self.natural_stage, spots), default=1))
        stage = min(stage, first.stage) if first.stage else stage
        for spot in spots:
            if spot in self.stage_of:
                raise first.line.error("A number here is already random in another block.", "Keep one of the two.")
            self.stage_of[spot] = stage
            self.usual[spot] = next(each.values[spot] for each in outcomes if spot in each.values)
            self._require_finite(first, spot, first.values)
        for outcome in outcomes:
            outcome.stage, outcome.values = (
                stage,
                {spot: self.base(spot) for spot in spots} | first.values | outcome.values,
            )

    def _require_finite(self, outcome: Outcome, spot: Coefficient, values: Mapping[Coefficient, float]) -> None:
        if spot not in values and math.isinf(value_in_core(self.core, spot)):
            raise outcome.line.error("A bound that is random elsewhere is infinite here.", "Give it a finite value.")

    def _check_total(self, outcomes: Sequence[Outcome], whose: str) -> None:
        total, line = math.fsum(each.probability for each in outcomes), outcomes[0].line
        message = f"The probabilities of {whose} add up to {total:.9g}."
        if abs(total - 1) > ROUNDING:
            raise line.error(message, "Make them add up to 1.")
        if abs(total - 1) > 1e-9:
            self.remarks.append(line.finding(Severity.WARNING, message, "They are used as written."))

    def _combining(self, events: list[list[Outcome]]) -> list[list[_Node]]:
        levels = [[_Node("Now", None, {}, 1.0)]]
        for stage in range(1, max(2, len(self.stages.names))):
            own = [outcomes for outcomes in events if outcomes[0].stage == stage]
            branches = [
                (
                    {spot: value for each in chosen for spot, value in each.values.items()},
                    math.prod(each.probability for each in chosen),
                )
                for chosen in product(*own)
            ]
            levels.append(
                [
                    _Node(
                        f"{f'{parent.name}.' if parent.parent else 'S'}{number}",
                        parent,
                        values,
                        parent.probability * chance,
                    )
                    for parent in levels[-1]
                    for number, (values, chance) in enumerate(branches, start=1)
                ]
            )
        return levels

    def _branching(self, scenarios: list[Outcome]) -> list[list[_Node]]:
        self._check_total(scenarios, "the scenarios")
        depth = max(2, len(self.stages.names))
        for scenario in scenarios:
            for spot, value in scenario.values.items():
                if spot not in self.usual:
                    self.usual[spot], self.stage_of[spot] = value, self.natural_stage(spot)
        everything: list[dict[Coefficient, float]] = []
        for scenario in scenarios:
            everything.append((everything[scenario.parent] if scenario.parent is not None else {}) | scenario.values)
        for spot in [spot for spot, stage in self.stage_of.items() if not stage]:
            if len({values.get(spot, value_in_core(self.core, spot)) for values in everything}) == 1:
                self.settled[spot] = self.usual[spot]
                del self.stage_of[spot]
            else:
                # The first stage is decided once, so it can only meet such a number afterwards.
                self.stage_of[spot] = 1
        by_stage = [[spot for spot, own in self.stage_of.items() if own == stage] for stage in range(depth)]
        bounds = [
            spot for spot in self.stage_of if spot.part in (RandomPart.UPPER, RandomPart.LOWER, RandomPart.RIGHT_SIDE)
        ]
        unbounded = [spot for spot in bounds if math.isinf(value_in_core(self.core, spot))]
        levels: list[list[_Node]] = [[_Node("Now", None, {})], *([] for _ in range(1, depth))]
        paths: list[list[_Node]] = []
        # The nodes that scenarios from ROOT share until they branch.
        trunk = list(levels[0])
        for scenario, values in zip(scenarios, everything, strict=True):
            for spot in unbounded:
                self._require_finite(scenario, spot, values)
            shared = trunk if scenario.parent is None else paths[scenario.parent]
            path = shared[: max(1, min(depth - 1, scenario.stage or 1))]
            for stage in range(1, depth):
                own = {spot: values[spot] for spot in by_stage[stage] if spot in values}
                if stage < len(path):
                    self._require_agreement(scenario, own, path[stage])
                    continue
                name = scenario.name if stage == depth - 1 else f"{scenario.name} in {self.stages.names.names[stage]}"
                path.append(_Node(name, path[-1], own))
                levels[stage].append(path[-1])
                if scenario.parent is None and len(trunk) == stage < (scenario.stage or 1):
                    trunk.append(path[-1])
            for node in path:
                node.probability += scenario.probability
            paths.append(path)
        levels[0][0].probability = 1.0
        return levels

    def _require_agreement(self, scenario: Outcome, own: Mapping[Coefficient, float], node: _Node) -> None:
        for spot in own.keys() | node.values.keys():
            if own.get(spot, self.base(spot)) != node.values.get(spot, self.base(spot)):
                message = f"{scenario.name} differs from its parent before the period in which it branches."
                raise scenario.lines.get(spot, scenario.line).error(message, "Let it branch earlier.")

    def _tree_sheet(self, levels: list[list[_Node]], name_of: Callable[[Coefficient], str]) -> Table:
        spots, taken = list(self.stage_of), set[str]()
        headings = tuple(f"Input: {name_of(spot)}" for spot in spots)
        for node in (node for level in levels for node in level):
            # A study's nodes must differ in more than case.
            while node.name.casefold() in taken:
                node.name += "′"
            taken.add(node.name.casefold())
        rows: list[tuple[Cell, ...]]
        if len(levels) == 2:
            rows = [(node.name, node.probability, *map(node.values.get, spots)) for node in levels[1]]
            return Table(SCENARIOS.name, ("Scenario", "Probability", *headings), tuple(rows))
        rows = [(levels[0][0].name, *[None] * (3 + len(spots)))]
        for stage, level in enumerate(levels[1:], start=2):
            for node in level:
                assert node.parent is not None
                # Below a node that cannot happen, the branches share alike.
                share = min(1.0, node.probability / node.parent.probability) if node.parent.probability else None
                rows.append((node.name, node.parent.name, share, str(stage), *map(node.values.get, spots)))
        return Table(TREE.name, ("Node", "Parent", "Probability", "Period", *headings), tuple(rows))
