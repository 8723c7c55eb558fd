"""A study that has passed its checks."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from planner.checking.current_plan import read_current_plan
from planner.checking.limits import read_limits
from planner.families import family_of
from planner.families.family import SERVICE_LEVEL, Family, FamilyData
from planner.study.findings import Finding, InputError, Place, Severity, collapsed, has_errors
from planner.study.limits import MOST_DECISIONS
from planner.study.records import Records, Settings
from planner.study.tables import Study
from planner.study.wording import counted
from planner.uncertainty.conditions import Conditions
from planner.uncertainty.distributions import Marginal
from planner.uncertainty.drafts.ranges import SetDraft, set_draft_of
from planner.uncertainty.futures import Futures, read_futures
from planner.uncertainty.generators.history import History, read_history
from planner.uncertainty.sheets.schema import HISTORY


@dataclass(frozen=True)
class Problem:
    study: Study
    family: Family
    data: FamilyData
    futures: Futures
    currency: str
    unit: str
    risk_weight: float
    risk_level: float
    # Warnings and notes. A problem has no errors.
    findings: tuple[Finding, ...]
    current_plan: Mapping[str, float] | None
    # Whole, with its held-out dates last.
    history: History | None
    held_out: int
    # Zero for none.
    service_level: float = 0.0

    @property
    def shortage(self) -> str:
        """What its shortage is called."""
        name = self.family.shortage
        return name if isinstance(name, str) else name(self.data)

    @property
    def periods(self) -> int:
        return len(self.futures.space.periods)


@dataclass(frozen=True)
class Sources:
    """What scenarios and sets can be built from."""

    data: FamilyData
    futures: Futures
    history: History | None
    distributions: Mapping[int, Marginal]
    # How many of the latest dates to keep for the stress test, in history that is brought in later too.
    dates_to_hold_out: int = 0

    @property
    def conditions(self) -> Conditions:
        uncertainty = self.futures.uncertainty_set
        return Conditions(self.data.outages, self.data.induced, uncertainty.limits if uncertainty else ())

    def set_draft(self, study: Study) -> SetDraft:
        settings = Settings(study, family_of(study).settings, [])
        return set_draft_of(study, self.data.space, settings, self.data.outages, self.data.induced)


@dataclass(frozen=True)
class Checked:
    study: Study
    findings: tuple[Finding, ...]
    # None where a finding is an error.
    problem: Problem | None
    # None where the family's own sheets have an error. Mistakes in the uncertainty are left for its editors to show.
    sources: Sources | None = None

    def required(self) -> Problem:
        if self.problem is None:
            raise InputError(self.findings)
        return self.problem


def check_study(study: Study) -> Checked:
    family = family_of(study)
    findings = list(study.remarks)
    settings = Settings(study, family.settings, findings)
    data = family.read(study, settings, findings)
    if data.size > MOST_DECISIONS:
        message = f"The model would have {counted(data.size)} decisions, and the most is {counted(MOST_DECISIONS)}."
        findings.append(
            Finding(Severity.ERROR, message, "Group periods, places or units, or leave out unlikely lanes.")
        )
        return Checked(study, collapsed(findings), None)
    is_data_sound = not has_errors(findings)
    futures = read_futures(study, data.space, settings, data.outages, data.induced, findings)
    limits = read_limits(study, data, futures, findings) if is_data_sound else ()
    if futures.uncertainty_set:
        futures = replace(futures, uncertainty_set=replace(futures.uncertainty_set, limits=limits))
    history = read_history(Records(study, HISTORY, findings), data.space)
    distributions = futures.law.marginals if futures.law else {}
    held_out = _held_out(history, settings)
    seen = history.only(slice(-held_out)) if history and held_out else history
    wanted = int(settings.value("Held-out dates") or 0)
    sources = (
        Sources(data, futures, seen if seen and seen.dates else None, distributions, wanted) if is_data_sound else None
    )
    current_plan = read_current_plan(study, data, futures, findings) if is_data_sound else None
    if futures.tree is None and history and not futures.is_gradual:
        message, remedy = "No scenarios are made from History yet.", "Choose Generate on the Uncertainty page."
        findings.append(Finding(Severity.WARNING, message, remedy, HISTORY.name, place=Place(HISTORY.name)))
    service = 0.0 if family.is_general else settings.number(SERVICE_LEVEL.name)
    uncertainty = futures.uncertainty_set
    if service and not (futures.tree or futures.law or (uncertainty and uncertainty.ranged.any())):
        message = "Service level is not used, because there are no futures with probabilities."
        settings.report(SERVICE_LEVEL.name, message, "Add Scenarios, a Tree or Ranges.", Severity.WARNING)
    if service and futures.unfolds:
        message = "A Service level cannot be kept over futures that are revealed period by period and too many to list."
        settings.report(SERVICE_LEVEL.name, message, "Put a price on shortage instead, or set Revealed to at once.")
    if family.review and not has_errors(findings):
        findings += family.review(data, futures)
    ordered = collapsed(findings)
    if has_errors(ordered):
        return Checked(study, ordered, None, sources)
    problem = Problem(
        study,
        family,
        data,
        futures,
        currency=settings.text("Currency"),
        unit=family.unit or settings.text("Unit"),
        risk_weight=settings.number("Risk weight"),
        risk_level=settings.number("Risk level"),
        findings=ordered,
        current_plan=current_plan,
        history=history,
        held_out=held_out,
        service_level=service,
    )
    return Checked(study, ordered, problem, sources)


def _held_out(history: History | None, settings: Settings) -> int:
    wanted, dates = settings.value("Held-out dates") or 0, len(history.dates) if history else 0
    if int(wanted) > dates:
        message = f"History has {counted(dates)} usable dates, so no more than that can be held out."
        settings.report("Held-out dates", message, "Lower the setting.", Severity.WARNING)
    return min(int(wanted), dates)
