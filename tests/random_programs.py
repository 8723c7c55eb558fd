"""Seeded two-stage programs of every awkward kind, as studies of a general model."""

from itertools import product

import numpy as np

from tests.support import study_of


def random_program(seed, *, first="mixed", whole_recourse=False, paths=5, is_fixed_binary=False):
    """`first` is continuous, binary or mixed. Recourse may be infeasible, and any kind of number may be random."""
    dice = np.random.default_rng(seed)
    variables, constraints, terms, inputs = [], [], [], []

    def figure(low, high):
        return round(float(dice.uniform(low, high)), 1)

    def term(constraint, variable, value, chance):
        if dice.random() < chance:
            inputs.append((f"u{len(inputs)}", 2, value))
            terms.append((constraint, variable, 1, inputs[-1][0]))
        else:
            terms.append((constraint, variable, value, None))

    of_costs, of_coupling, of_matrix = dice.choice([0, 0, 0.3], 3)
    of_matrix *= not is_fixed_binary
    firsts, seconds = [f"x{at}" for at in range(dice.integers(2, 7))], [f"y{at}" for at in range(dice.integers(2, 6))]
    for name in firsts:
        kind = first if first != "mixed" else dice.choice(["continuous", "binary", "whole"])
        upper = 1 if kind == "binary" else [None, 6][dice.integers(2)]
        variables.append((name, 1, 0, upper, kind != "continuous"))
        term(None, name, figure(1, 9), of_costs)
    for name in seconds:
        is_whole = whole_recourse and dice.random() < 0.7
        bounds = [0, 0, -2][dice.integers(3)], int(dice.integers(1, 6))
        variables.append((name, 2, *((0, 1) if is_whole and is_fixed_binary else bounds), bool(is_whole)))
        term(None, name, figure(-4, 6), of_costs)
    constraints.append(("today", 1, None))
    terms += [("today", name, 1, None) for name in firsts]
    for row in range(dice.integers(2, 6)):
        name, sense = f"r{row}", dice.choice(["G", "G", "G", "L", "E", "R"])
        constraints.append((name, None if sense == "L" else 0, None if sense == "G" else 4 * int(sense == "R")))
        term(name, None, -figure(0, 9), 0.8)
        for variable in firsts + seconds:
            if dice.random() < 0.45:
                term(name, variable, figure(-1, 5), of_coupling if variable in firsts else of_matrix)
        for sign in (1, -1) if dice.random() < 0.7 else ():
            variables.append((f"slack {sign} of {name}", 2, 0, None, False))
            terms += [(name, variables[-1][0], sign, None), (None, variables[-1][0], figure(3, 20), None)]
    term(None, None, 30, 1)
    chances = dice.dirichlet(np.ones(paths)) * (dice.random(paths) > 0.1) + np.eye(1, paths)[0] / 10
    scenarios = [
        (f"S{path}", float(chance), *(round(value * figure(0.4, 1.6), 2) for _, _, value in inputs))
        for path, chance in enumerate(chances / chances.sum())
    ]
    return study_of(
        "model",
        {"Risk weight": float(dice.choice([0, 0, 0.4, 1])), "Risk level": 0.7},
        Variables=[("Variable", "Stage", "Lower", "Upper", "Whole"), *variables],
        Constraints=[("Constraint", "Lower", "Upper"), *constraints],
        Terms=[("Constraint", "Variable", "Coefficient", "Input"), *terms],
        Inputs=[("Input", "Stage", "Value"), *inputs],
        Scenarios=[("Scenario", "Probability", *(f"Input: {name}" for name, _, _ in inputs)), *scenarios],
    )


def server_location(seed, servers=3, clients=7, paths=6, *, revenue_is_size=False):
    """Clients who may turn up are each assigned to one server, with overflow at a penalty."""
    dice = np.random.default_rng(seed)
    variables = [(f"x{j}", 1, int(dice.integers(10, 40)), 0, 1, True) for j in range(servers)]
    variables += [(f"over{j}", 2, int(dice.choice([2, 100])), 0, None, False) for j in range(servers)]
    constraints = [(f"room{j}", None, 0) for j in range(servers)] + [(f"client{i}", 0, 0) for i in range(clients)]
    terms = [(f"client{i}", None, -1, f"here{i}") for i in range(clients)]
    for j in range(servers):
        terms += [(f"room{j}", f"x{j}", -int(dice.integers(15, 5 * clients)), None), (f"room{j}", f"over{j}", -1, None)]
        for i in range(clients):
            size = int(dice.integers(1, 20))
            variables.append((f"y{i},{j}", 2, -size if revenue_is_size else -int(dice.integers(0, 25)), 0, 1, True))
            terms += [(f"room{j}", f"y{i},{j}", size, None), (f"client{i}", f"y{i},{j}", 1, None)]
    return study_of(
        "model",
        Variables=[("Variable", "Stage", "Cost", "Lower", "Upper", "Whole"), *variables],
        Constraints=[("Constraint", "Lower", "Upper"), *constraints],
        Terms=[("Constraint", "Variable", "Coefficient", "Input"), *terms],
        Inputs=[("Input", "Value"), *((f"here{i}", 1) for i in range(clients))],
        Scenarios=[
            ("Scenario", *(f"Input: here{i}" for i in range(clients))),
            *((f"S{path}", *(dice.random(clients) < 0.7).astype(float).tolist()) for path in range(paths)),
        ],
    )


def random_stages(seed, *, is_whole=False, is_wild=False):
    """Three to five stages on an uneven tree, with dead ends, lags, and random costs and coefficients."""
    dice = np.random.default_rng([seed, 1])
    stages, (of_costs, of_matrix) = int(dice.integers(3, 6)), dice.choice([0, 0, 0.25], 2)
    variables, constraints, terms, inputs = [], [], [], []
    money, amount = (float(10.0 ** dice.integers(-3, 5)) if is_wild else 1.0 for _ in range(2))

    def figure(low, high):
        return round(float(dice.uniform(low, high)), 1)

    def term(constraint, variable, value, stage, chance):
        if stage > 1 and dice.random() < chance:
            inputs.append((f"u{len(inputs)}", int(dice.integers(max(2, stage - 1), stage + 1)), value))
            terms.append((constraint, variable, 1, inputs[-1][0]))
        else:
            terms.append((constraint, variable, value, None))

    for stage in range(1, stages + 1):
        own = [f"x{stage},{at}" for at in range(dice.integers(1, 4))]
        earlier = [name for name, *_ in variables if name[0] == "x" and dice.random() < 0.6]
        for name in own:
            whole = bool(is_whole and dice.random() < 0.6)
            variables.append((name, stage, 0, int(dice.choice([1, 4, 9])) * (1 if whole else amount), whole))
            term(None, name, figure(-2, 6) * money, stage, of_costs)
        for row in (f"r{stage},{at}" for at in range(dice.integers(1, 3) * (stage > 1))):
            sense = dice.choice(["G", "G", "G", "E"])
            constraints.append((row, 0, 0 if sense == "E" else None))
            term(row, None, -figure(0, 6) * amount, stage, 0.9)
            for name in own + earlier:
                term(row, name, figure(-1, 3), stage, of_matrix)
            for sign in (1, -1) if dice.random() < 0.7 else ():
                variables.append((f"slack {sign} of {row}", stage, 0, None, False))
                penalty = figure(5, 30) * money * (1e6 if is_wild and dice.random() < 0.3 else 1)
                terms += [(row, variables[-1][0], sign, None), (None, variables[-1][0], penalty, None)]
    term(None, None, 30 * money * amount, stages, 1)
    paths = [(1.0, {})]
    for stage in range(2, stages + 1):
        due = [(name, value) for name, when, value in inputs if when == stage]

        def branches(due=due):
            chances = dice.dirichlet(np.ones(dice.integers(1, 4)) * (0.2 if is_wild else 1)) + 1e-7
            return [(each / chances.sum(), {name: value * figure(0.4, 1.6) for name, value in due}) for each in chances]

        usual = branches()
        paths = [
            (chance * share, values | more)
            for chance, values in paths
            for share, more in (usual if dice.random() < 0.6 else branches())
        ]
    rows = [(f"S{at}", float(chance), *(own[each[0]] for each in inputs)) for at, (chance, own) in enumerate(paths)]
    return study_of(
        "model",
        {"Risk weight": float(dice.choice([0, 0, 0.4, 1])), "Risk level": 0.7},
        Variables=[("Variable", "Stage", "Lower", "Upper", "Whole"), *variables],
        Constraints=[("Constraint", "Lower", "Upper"), *constraints],
        Terms=[("Constraint", "Variable", "Coefficient", "Input"), *terms],
        Inputs=[("Input", "Stage", "Value"), *inputs],
        Scenarios=[("Scenario", "Probability", *(f"Input: {name}" for name, _, _ in inputs)), *rows],
    )


def capacity_acquisition(seed, resources=2, tasks=2, periods=2, paths=5, *, unit=1.0):
    """Capacity is bought today at a fixed charge. Each task then takes one resource, or is bought in if it may be."""
    dice = np.random.default_rng([seed, 2])
    variables, constraints, terms, inputs = [], [], [], []
    for t, i in product(range(periods), range(resources)):
        variables += [
            (f"x{i},{t}", 1, dice.uniform(5, 10) / unit, 0, None, False),
            (f"u{i},{t}", 1, dice.uniform(1, 20), 0, 1, True),
        ]
        constraints += [(f"charge{i},{t}", None, 0), (f"room{i},{t}", None, 0)]
        terms += [(f"charge{i},{t}", f"x{i},{t}", 1, None), (f"charge{i},{t}", f"u{i},{t}", -2 * unit, None)]
        terms += [(f"room{i},{t}", f"x{i},{before}", -1, None) for before in range(t + 1)]
    for t, j in product(range(periods), range(tasks)):
        inputs.append((f"d{j},{t}", unit))
        constraints.append((f"task{j},{t}", 1, 1))
        for i in range(resources):
            variables.append((f"y{i},{j},{t}", 2, dice.uniform(-2, 10), 0, 1, True))
            terms += [(f"room{i},{t}", f"y{i},{j},{t}", 1, f"d{j},{t}"), (f"task{j},{t}", f"y{i},{j},{t}", 1, None)]
        if dice.random() < 0.8:
            variables.append((f"z{j},{t}", 2, dice.choice([15, 40, 1e4]), 0, 1, True))
            terms.append((f"task{j},{t}", f"z{j},{t}", 1, None))
    chances = dice.dirichlet(np.full(paths, 0.5))
    return study_of(
        "model",
        Variables=[
            ("Variable", "Stage", "Cost", "Lower", "Upper", "Whole"),
            *((a, b, float(c), *rest) for a, b, c, *rest in variables),
        ],
        Constraints=[("Constraint", "Lower", "Upper"), *constraints],
        Terms=[("Constraint", "Variable", "Coefficient", "Input"), *terms],
        Inputs=[("Input", "Value"), *inputs],
        Scenarios=[
            ("Scenario", "Probability", *(f"Input: {name}" for name, _ in inputs)),
            *(
                (f"S{at}", chance, *(unit * dice.uniform(0.3, 1.5, len(inputs)).round(3)).tolist())
                for at, chance in enumerate(chances.tolist())
            ),
        ],
    )
