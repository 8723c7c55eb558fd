"""Plant sizes, product allocation and vendors now; production, stock and expansion later (Ntaimo, section 7.2).

The figures are invented.
"""

import pyomo.core as pyo

import planner

PLANTS, PRODUCTS, YEARS = ["North", "South"], ["Pumps", "Valves"], [1, 2, 3]
# Capacity a year, and the cost of building it.
SIZES = {"small": (60, 900), "large": (120, 1500)}
# The most that each supplies a year, the cost of a contract, and the price of a unit's material.
VENDORS = {"Local": (90, 150, 9), "Overseas": (200, 700, 5)}
PRICES, DEMANDS = {"Pumps": 30, "Valves": 22}, {"Pumps": 50, "Valves": 45}
MAKING = {("North", "Pumps"): 5, ("North", "Valves"): 6, ("South", "Pumps"): 7, ("South", "Valves"): 3}
TOOLING, HOLDING, EXPANSION, EXPANSION_COST, BUDGET = 200, 1, 40, 800, 4200


def build() -> planner.Model:
    model = pyo.ConcreteModel()
    model.demand = pyo.Param(PRODUCTS, YEARS, initialize=lambda _, product, year: DEMANDS[product], mutable=True)
    model.size = pyo.Var(PLANTS, list(SIZES), domain=pyo.Binary)
    model.allocate = pyo.Var(PLANTS, PRODUCTS, domain=pyo.Binary)
    model.contract = pyo.Var(list(VENDORS), domain=pyo.Binary)
    model.expand = pyo.Var(PLANTS, domain=pyo.Binary)
    model.buy = pyo.Var(list(VENDORS), YEARS, domain=pyo.NonNegativeReals)
    model.make = pyo.Var(PLANTS, PRODUCTS, YEARS, domain=pyo.NonNegativeReals)
    model.stock = pyo.Var(PRODUCTS, YEARS, domain=pyo.NonNegativeReals)
    model.sell = pyo.Var(PRODUCTS, YEARS, bounds=lambda _, product, year: (0, model.demand[product, year]))

    investment = (
        sum(SIZES[size][1] * model.size[plant, size] for plant, size in model.size)
        + TOOLING * sum(model.allocate.values())
        + sum(VENDORS[vendor][1] * model.contract[vendor] for vendor in VENDORS)
    )
    model.budget = pyo.Constraint(expr=investment <= BUDGET)
    model.rules = rules = pyo.ConstraintList()
    for plant in PLANTS:
        rules.add(sum(model.size[plant, :]) <= 1)
        rules.add(model.expand[plant] <= sum(model.size[plant, :]))
        for year in YEARS:
            # An expansion takes a year to build.
            built = sum(SIZES[size][0] * model.size[plant, size] for size in SIZES)
            rules.add(sum(model.make[plant, :, year]) <= built + EXPANSION * (year > 1) * model.expand[plant])
            for product in PRODUCTS:
                rules.add(
                    model.make[plant, product, year] <= (SIZES["large"][0] + EXPANSION) * model.allocate[plant, product]
                )
    for year in YEARS:
        rules.add(sum(model.make[:, :, year]) <= sum(model.buy[:, year]))
        for vendor, (most, _, _) in VENDORS.items():
            rules.add(model.buy[vendor, year] <= most * model.contract[vendor])
        for product in PRODUCTS:
            before = model.stock[product, year - 1] if year > 1 else 0
            rules.add(
                model.stock[product, year] == before + sum(model.make[:, product, year]) - model.sell[product, year]
            )
    model.profit = pyo.Objective(
        expr=sum(PRICES[product] * model.sell[product, year] for product, year in model.sell)
        - sum(MAKING[plant, product] * model.make[plant, product, year] for plant, product, year in model.make)
        - sum(VENDORS[vendor][2] * model.buy[vendor, year] for vendor, year in model.buy)
        - HOLDING * sum(model.stock.values())
        - EXPANSION_COST * sum(model.expand.values())
        - investment,
        sense=pyo.maximize,
    )

    study = planner.Model(
        model, commitments=[model.size, model.allocate, model.contract], uncertain=[model.demand], name="Supply chain"
    )
    for name, chance, growth in (("Decline", 0.3, 0.6), ("Steady", 0.45, 1.0), ("Boom", 0.25, 1.5)):
        demand = {(product, year): DEMANDS[product] * growth**year for product in PRODUCTS for year in YEARS}
        study.add_scenario(name, {"demand": demand}, probability=chance)
    for product in PRODUCTS:
        for year in YEARS:
            study.add_range(f"demand[{product},{year}]", low=DEMANDS[product] * 0.6**year)
    study.set_budget(3)
    return study


if __name__ == "__main__":
    supply_chain = build()
    print(planner.compare(supply_chain).verdict)
    supply_chain.save("supply-chain.hedgeplan")
