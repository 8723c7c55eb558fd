"""The sample workbooks that ship with the program."""

import json
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path


@dataclass(frozen=True)
class Sample:
    title: str
    family: str
    story: str
    path: Path


def shipped_samples() -> list[Sample]:
    folder = Path(str(files("planner.samples")))
    catalogue = json.loads((folder / "catalogue.json").read_text(encoding="utf-8"))
    return [Sample(each["title"], each["family"], each["story"], folder / each["file"]) for each in catalogue]


def sample_at(path: Path) -> Sample | None:
    return next((sample for sample in shipped_samples() if path.resolve() == sample.path.resolve()), None)
