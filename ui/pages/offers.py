"""A finding that can be remedied at a click."""

from collections.abc import Callable, Sequence
from functools import partial

from planner.study.findings import Finding
from ui.widgets.basics import Banner


def show_offer(banner: Banner, findings: Sequence[Finding], accept: Callable[[str, Finding], None]) -> None:
    """Of the first such finding, if there is one."""
    finding = next((each for each in findings if each._offers), None)
    if finding is None:
        banner.say("")
        return
    first, *others = finding._offers
    where = f"{finding.where}: " * bool(finding.cell)
    banner.say(
        f"{where}{finding.message} {finding.remedy * bool(finding.cell)}".rstrip(),
        first,
        partial(accept, first, finding),
    )
    for other in others[:1]:
        banner.also(other, partial(accept, other, finding))
