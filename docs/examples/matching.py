"""Which pairs to match now, and which to leave until their later worth is known (Ntaimo, section 7.1)."""

import random
from itertools import product

import pyomo.core as pyo

import planner


def build(size: int = 4, scenarios: int = 20, seed: int = 1) -> planner.Model:
    dice = random.Random(seed)
    buyers, sellers = [f"B{at}" for at in range(size)], [f"S{at}" for at in range(size)]
    pairs = list(product(buyers, sellers))
    model = pyo.ConcreteModel()
    model.worth_now = pyo.Param(pairs, initialize={pair: dice.randint(8, 26) for pair in pairs})
    model.worth_later = pyo.Param(pairs, initialize=15, mutable=True)
    model.now = pyo.Var(pairs, domain=pyo.Binary)
    model.later = pyo.Var(pairs, domain=pyo.Binary)
    model.once = pyo.Constraint(
        buyers + sellers,
        rule=lambda _, party: sum(model.now[pair] + model.later[pair] for pair in pairs if party in pair) <= 1,
    )
    model.worth = pyo.Objective(
        expr=sum(
            model.worth_now[pair] * model.now[pair] + model.worth_later[pair] * model.later[pair] for pair in pairs
        ),
        sense=pyo.maximize,
    )

    study = planner.Model(model, commitments=[model.now], uncertain=[model.worth_later], name="Matching")
    for number in range(scenarios):
        study.add_scenario(f"Market {number + 1}", {"worth_later": {pair: dice.randint(0, 30) for pair in pairs}})
    return study


if __name__ == "__main__":
    comparison = planner.compare(build())
    print(comparison.verdict)
    print(f"Planning for uncertainty is worth {comparison.measures()['VSS']:.2f}")
