"""What the plans take the future to be."""

from planner.checking.descriptions import describe_limit
from planner.presentation.stories import describe_sample
from planner.solving.results import Results
from planner.study.wording import count, listing, number


def describe_futures(results: Results) -> list[str]:
    futures = results.problem.futures
    sentences = []
    if futures.is_certain:
        sentences.append("Nothing is uncertain: every figure is taken to come true.")
    if results.is_sampled:
        sentences.append(describe_sample(results))
    elif futures.tree is not None:
        timing = (
            "Later commitments are made as it unfolds."
            if futures.tree.is_multistage
            else "All commitments are made now."
        )
        sentences.append(f"Every plan is evaluated on the same {count(len(futures.tree), 'scenario')}. {timing}")
    shapes = (
        [f"{futures.space.label(at)} is {each.shape}" for at, each in futures.law.marginals.items()]
        if futures.law
        else []
    )
    sentences += [f"By the distributions, {listing(shapes, most=12)}."] * bool(shapes)
    if futures.is_gradual:
        sentences.append("The values become known period by period, and no decision sees a later period’s.")
    if futures.law and any(each.follows is not None for each in futures.law.events):
        sentences.append("Outcomes depend on those of the period before, as in the sheet Transitions.")
    if uncertainty := futures.uncertainty_set:
        sentences += [
            f"At most {number(budget.limit)} of the {count(int(budget.members.sum()), 'range')}"
            f"{f' in {budget.name}' * bool(position)} go to their extremes at once."
            for position, budget in enumerate(uncertainty.budgets)
            if budget.members.any()
        ]
        sentences += ["The overall budget limits the squares of the deviations."] * uncertainty.is_ellipsoid
        sentences += [describe_limit(limit, futures.space) for limit in uncertainty.limits]
        if (outages := uncertainty.outages).most:
            unless = ", unless protected" * any(outages.guards)
            sentences.append(f"Up to {count(outages.most, outages.noun)} may fail at once{unless}.")
        if len(uncertainty.induced.values):
            sentences.append("Open sites draw demand: in the set any share between the ends, and elsewhere the middle.")
        if uncertainty.depends_on_the_plan:
            sentences.append("Each plan is judged on the set that its own decisions produce.")
    return sentences
