"""Seeded two-stage programs of every awkward kind, as studies of a general model."""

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
