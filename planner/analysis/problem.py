"""A study that has passed its checks."""

from dataclasses import dataclass

from planner.families import FAMILIES
from planner.families.family import Family, FamilyData
from planner.study.findings import Finding, InputError, Severity, has_errors
from planner.study.records import Records, Settings
from planner.study.tables import Study
from planner.uncertainty.futures import Futures, read_futures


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

    @property
    def periods(self) -> int:
        return len(self.futures.space.periods)


@dataclass(frozen=True)
class Checked:
    study: Study
    findings: tuple[Finding, ...]
    # None where a finding is an error.
    problem: Problem | None

    def required(self) -> Problem:
        if self.problem is None:
            raise InputError(self.findings)
        return self.problem


def check_study(study: Study) -> Checked:
    family = FAMILIES[study.family]
    findings = list(study.remarks)
    settings = Settings(study, family.settings, findings)
    data = family.read(study, settings, findings)
    futures = read_futures(study, data.space, settings, data.outages, findings)
    for sheet in family.sheets:
        if not sheet.supported and len(records := Records(study, sheet, findings)):
            records.report(
                f"{sheet.name} is not supported in this version.", "Rename the sheet to solve without it.", 0
            )
    ordered = tuple(sorted(dict.fromkeys(findings), key=lambda finding: list(Severity).index(finding.severity)))
    if has_errors(ordered):
        return Checked(study, ordered, None)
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
    )
    return Checked(study, ordered, problem)
