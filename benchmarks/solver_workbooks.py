"""Reading large Solver workbooks, beside openpyxl loading the same files: python -m benchmarks.solver_workbooks"""

import random
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from openpyxl import Workbook
from openpyxl.utils import get_column_letter
from openpyxl.workbook.defined_name import DefinedName

from benchmarks.measuring import median_run, print_row, verdict

_TIMED = "import sys, time\n{}\nbegan = time.perf_counter()\n{}\nprint(time.perf_counter() - began)"
_OURS = _TIMED.format("import planner, openpyxl, ironcalc; planner.check", "assert planner.check(sys.argv[1]) == ()")
_PEER = _TIMED.format("import openpyxl", "openpyxl.load_workbook(sys.argv[1])")
_SIZES = (2_000, 20_000)
# The rows of a sheet, and Solver's decisions, objective, and the two sides of its constraints.
_Model = tuple[list[list[object]], tuple[str, str, str, str]]


def lanes(decisions: int, dice: random.Random) -> _Model:
    """A list of lanes with a looked-up cost in each, and a balance for every ten of them."""
    places, last = decisions // 10, decisions + 1
    rows: list[list[object]] = [["From", "To", "Km", "Cost", "Sent", None, "Place", "Rate", "Net", "Needs"]]
    for lane in range(decisions):
        row = lane + 2
        cost = f"=C{row}*VLOOKUP(A{row},$G$2:$H${places + 1},2,FALSE)"
        rows.append([f"P{lane % places}", f"P{dice.randrange(places)}", dice.randint(5, 900), cost, 0])
        if lane < places:
            net = f"=SUMIF($B$2:$B${last},G{row},$E$2:$E${last})-SUMIF(A:A,G{row},E:E)"
            rows[-1] += [None, f"P{lane}", dice.uniform(1, 2), net, dice.randint(-60, 20)]
    rows[0] += [None, f"=SUMPRODUCT(D2:D{last},E2:E{last})"]
    return rows, (f"$E$2:$E${last}", "$L$1", f"$I$2:$I${places + 1}", f"$J$2:$J${places + 1}")


def grid(decisions: int, dice: random.Random) -> _Model:
    """A hundred sources across, with the costs in a second grid below."""
    height, right = decisions // 100, get_column_letter(101)
    header = ["Shipped", *(f"Plant {at}" for at in range(100))]
    rows: list[list[object]] = [[*header, "Received", "Demand"]]
    rows += [[f"Shop {at}", *[0] * 100, f"=SUM(B{at}:{right}{at})", dice.randint(1, 99)] for at in range(2, height + 2)]
    rows += [[], ["Cost", *header[1:]]]
    rows += [[f"Shop {at}", *(dice.randint(5, 900) for _ in range(100))] for at in range(2, height + 2)]
    rows.append(["Total", f"=SUMPRODUCT(B2:{right}{height + 1},B{height + 4}:{right}{2 * height + 3})"])
    return rows, (
        f"$B$2:${right}${height + 1}",
        f"$B${len(rows)}",
        f"$CX$2:$CX${height + 1}",
        f"$CY$2:$CY${height + 1}",
    )


def write_workbook(path: Path, shape: Callable[[int, random.Random], _Model], decisions: int) -> None:
    rows, areas = shape(decisions, random.Random(0))
    book = Workbook()
    for row in rows:
        book.active.append(row)
    names = {name: f"Sheet!{area}" for name, area in zip(("adj", "opt", "lhs1", "rhs1"), areas, strict=True)}
    for name, text in (names | {"typ": "2", "num": "1", "rel1": "3"}).items():
        book.active.defined_names.add(DefinedName(f"solver_{name}", attr_text=text))
    book.save(path)


def main() -> int:
    print_row("Layout", "Decisions", "Read and checked (s)", "Peak (MB)", "× openpyxl’s loading")
    targets = []
    with tempfile.TemporaryDirectory() as folder:
        for shape in (lanes, grid):
            seconds = []
            for decisions in _SIZES:
                write_workbook(path := Path(folder, "model.xlsx"), shape, decisions)
                ours, peer = (median_run("-c", code, str(path)) for code in (_OURS, _PEER))
                seconds.append(float(ours.output))
                print_row(
                    shape.__name__,
                    f"{decisions:,}",
                    seconds[-1],
                    round(ours.megabytes),
                    seconds[-1] / float(peer.output),
                )
            targets.append(seconds[1] <= min(10, 12 * seconds[0]) and ours.megabytes < 1_000)
    print(f"\nWithin 10 s and 1 GB, growing linearly: {verdict(all(targets))}")
    return int(not all(targets))


if __name__ == "__main__":
    sys.exit(main())
