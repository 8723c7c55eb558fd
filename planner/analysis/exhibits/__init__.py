"""Each answer in plain words, with its chart and its table."""

from planner.analysis.exhibits.caution import show_risk, show_robustness
from planner.analysis.exhibits.check import show_check
from planner.analysis.exhibits.day import show_day
from planner.analysis.exhibits.drivers import show_drivers
from planner.analysis.exhibits.forms import Exhibit
from planner.analysis.exhibits.reference import show_reference, show_stages
from planner.analysis.exhibits.skeleton import show_skeleton
from planner.analysis.exhibits.stress import show_stress
from planner.analysis.exhibits.telling import Teller
from planner.analysis.exhibits.worth import show_worth
from planner.analysis.insights import questions as kinds
from planner.analysis.insights.questions import Answer, Answers, Worth
from planner.analysis.results import Results
from planner.analysis.variations import PlanName

# In the order of telling.
TITLES: dict[type[Answer], str] = {
    Worth: "Value of planning",
    kinds.Skeleton: "Options to rule out",
    kinds.Reference: "One scenario",
    kinds.Stages: "Stage by stage",
    kinds.Stress: "Stress test",
    kinds.Check: "Check",
    kinds.Drivers: "Cost drivers",
    kinds.RiskFrontier: "Risk aversion",
    kinds.RobustFrontier: "Price of robustness",
    kinds.Day: "On the day",
}
UNFINISHED = "This was stopped before it was finished."


def teller_for(results: Results, answers: Answers) -> Teller:
    worth = answers.get(Worth)
    return Teller(results, worth.measures["RP"].value if isinstance(worth, Worth) else 0.0)


def exhibits_of(results: Results, answers: Answers, kind: type[Answer], plan: PlanName | None = None) -> list[Exhibit]:
    """`plan` chooses whose cost drivers to show."""
    tell, worth = teller_for(results, answers), answers.get(Worth)
    match answer := answers.get(kind):
        case Worth():
            return show_worth(tell, answer)
        case kinds.Skeleton():
            return show_skeleton(tell, answer)
        case kinds.Reference() if isinstance(worth, Worth):
            return show_reference(tell, worth, answer)
        case kinds.Stages():
            return show_stages(tell, answer)
        case kinds.Stress():
            return show_stress(tell, answer)
        case kinds.Check():
            return show_check(tell, answer)
        case kinds.Drivers():
            return show_drivers(tell, answer, plan)
        case kinds.RiskFrontier():
            return show_risk(tell, answer)
        case kinds.RobustFrontier():
            return show_robustness(tell, answer)
        case kinds.Day():
            return show_day(tell, answer)
    return []
