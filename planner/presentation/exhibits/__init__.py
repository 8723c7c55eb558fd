"""Each answer in plain words, with its chart and its table."""

from planner.insights import questions as kinds
from planner.insights.questions import Answer, Answers, Worth
from planner.presentation.exhibits.caution import show_risk, show_robustness
from planner.presentation.exhibits.check import show_check
from planner.presentation.exhibits.day import show_day
from planner.presentation.exhibits.drivers import show_drivers
from planner.presentation.exhibits.forms import Exhibit
from planner.presentation.exhibits.phrasing import Phraser
from planner.presentation.exhibits.reference import show_reference, show_stages
from planner.presentation.exhibits.service import show_service
from planner.presentation.exhibits.skeleton import show_skeleton
from planner.presentation.exhibits.stores import show_stores
from planner.presentation.exhibits.stress import show_stress
from planner.presentation.exhibits.worth import show_worth
from planner.solving.results import Results
from planner.solving.variations import PlanName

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
    kinds.ServiceFrontier: "Service level",
    kinds.Stores: "In store",
    kinds.Day: "On the day",
}
UNFINISHED = "This was stopped before it was finished."


def phraser_for(results: Results, answers: Answers) -> Phraser:
    worth = answers.get(Worth)
    return Phraser(results, worth.measures["RP"].value if isinstance(worth, Worth) else 0.0)


def exhibits_of(results: Results, answers: Answers, kind: type[Answer], plan: PlanName | None = None) -> list[Exhibit]:
    """`plan` chooses whose cost drivers to show."""
    words, worth = phraser_for(results, answers), answers.get(Worth)
    match answer := answers.get(kind):
        case Worth():
            return show_worth(words, answer)
        case kinds.Skeleton():
            return show_skeleton(words, answer)
        case kinds.Reference() if isinstance(worth, Worth):
            return show_reference(words, worth, answer)
        case kinds.Stages():
            return show_stages(words, answer)
        case kinds.Stress():
            return show_stress(words, answer)
        case kinds.Check():
            return show_check(words, answer)
        case kinds.Drivers():
            return show_drivers(words, answer, plan)
        case kinds.RiskFrontier():
            return show_risk(words, answer)
        case kinds.RobustFrontier():
            return show_robustness(words, answer)
        case kinds.ServiceFrontier():
            return show_service(words, answer)
        case kinds.Stores():
            return show_stores(words, answer)
        case kinds.Day():
            return show_day(words, answer)
    return []
