"""What the command line accepts."""

import argparse
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from planner.program.certificate import Nonanticipativity, Repair, Scheme
from planner.version import VERSION


@dataclass(frozen=True)
class _Names:
    """The keys of a table that is slow to load, looked up only if the help is shown."""

    module: str
    table: str

    def __str__(self) -> str:
        return ", ".join(getattr(import_module(self.module), self.table))


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="hedgeplan",
        usage="hedgeplan [FILE]\n       hedgeplan {check,solve,compare,insights,export,template} ...",
        description="Plan under uncertainty. With no command, the window opens, showing FILE if one is given.",
        epilog="Exit status: 0 with a plan, 1 with none, 2 for bad input or usage.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"hedgeplan {VERSION}")
    commands = parser.add_subparsers(dest="command", required=True, prog="hedgeplan", title="commands", metavar="")

    def command(name: str, summary: str, *, reads: bool = True) -> argparse.ArgumentParser:
        # No abbreviations, or each new flag could break a script that relied on one.
        subparser = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if reads:
            subparser.add_argument(
                "file", type=Path, metavar="FILE", help="a workbook, a study, a CSV file, a folder, or an SMPS file"
            )
            subparser.add_argument("--sheet", metavar="NAME", help="take the Excel Solver model on this sheet")
            subparser.add_argument("--mapping", type=Path, metavar="STUDY", help="read FILE as this study’s was read")
            subparser.add_argument("--json", action="store_true", help="print one JSON object")
        return subparser

    command("check", "list what is wrong with a workbook, without solving")
    solve = command("solve", "make one plan")
    solve.add_argument("--approach", required=True, choices=("deterministic", "stochastic", "robust"))
    method = solve.add_argument(
        "--method", default="auto", metavar="NAME", help="auto (the default), or one of %(names)s"
    )
    vars(method)["names"] = _Names("planner.methods.table", "METHODS")
    _add_solving_flags(solve)
    compare = command("compare", "make all the plans, and compare them on the same futures")
    _add_report_flags(compare)
    _add_solving_flags(compare)
    insights = command("insights", "explain what uncertainty costs, and how the plans hold up")
    insights.add_argument(
        "--also",
        nargs="+",
        action="extend",
        default=[],
        choices=(
            "skeleton",
            "reference",
            "stages",
            "stress",
            "check",
            "drivers",
            "risk",
            "robustness",
            "service",
            "stores",
            "all",
        ),
        metavar="TOPIC",
        help="further answers: skeleton, reference, stages, stress, check, drivers, risk, robustness, service, "
        "stores or all",
    )
    insights.add_argument("--reference", metavar="SCENARIO", help="the scenario to plan for (default: the costliest)")
    insights.add_argument("--classes", type=int, metavar="N", help="classes of reduced cost (default: 3)")
    insights.add_argument("--all-variables", action="store_true", help="sort all of today’s variables into classes")
    insights.add_argument("--futures", type=int, metavar="N", help="fresh futures for the stress test (default: 1000)")
    insights.add_argument(
        "--source", choices=("distributions", "history", "scenarios", "ranges"), help="of the fresh futures"
    )
    for flag, kinds, meaning in (
        ("--ties", Nonanticipativity, "how shared decisions are tied (default: branch)"),
        ("--scheme", Scheme, "which ties are cut together (default: single)"),
        ("--repair", Repair, "how the upper bound is found (default: subtrees)"),
    ):
        insights.add_argument(flag, choices=[str(each) for each in kinds], help=f"for checking a tree: {meaning}")
    insights.add_argument("--share", type=float, help="for checking a tree: the share of ties to cut (default: 0.5)")
    _add_report_flags(insights)
    _add_solving_flags(insights)
    export = command("export", "write the data as a tidy workbook, or the model as SMPS or MPS")
    export.add_argument(
        "out", type=Path, metavar="OUT", help="ending in .xlsx, .cor (for all three SMPS files) or .mps"
    )
    for each in (compare, insights, export):
        each.add_argument("--overwrite", action="store_true", help="replace a file that Hedgeplan did not write")
    template = command("template", "write a workbook to fill in", reads=False)
    family = template.add_argument("family", help="one of %(names)s")
    vars(family)["names"] = _Names("planner.families", "PLANNING_FAMILIES")
    template.add_argument("out", type=Path, metavar="OUT.xlsx")
    return parser


def _add_report_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--report", type=Path, metavar="OUT", help="also write the report (.xlsx) or the brief (.pdf)")
    parser.add_argument(
        "--choose",
        choices=("deterministic", "stochastic", "robust", "current"),
        help="the plan that the brief commits to (default: the proposed one)",
    )


def _add_solving_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--gap", type=float, help="relative gap at which to stop (default: 0.0001, or 0.001 for samples)"
    )
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="for the whole command (default: none)")
    parser.add_argument("--workers", type=int, help="threads to solve on (default: every core)")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="share the work with this Dask cluster")
    parser.add_argument("--seed", type=int, default=0, help="for sampling and the solver (default: 0)")
    parser.add_argument("--risk-weight", type=float, metavar="L", help="overrides the setting Risk weight")
    parser.add_argument("--risk-level", type=float, metavar="A", help="overrides the setting Risk level")
    parser.add_argument(
        "--forecast",
        default="mean",
        metavar="NAME",
        help="what the deterministic plan is made for: mean, base or a scenario (default: mean)",
    )
