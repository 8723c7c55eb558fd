"""Questions about the plans, and their answers, as plain JSON. A field's name is its key, so it must never change."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, is_dataclass
from enum import StrEnum
from types import NoneType, UnionType
from typing import Any, get_args, get_origin, get_type_hints

import numpy as np

from planner.insights import questions as ask
from planner.solving.results import Plan
from planner.solving.variations import OwnName, PlanName
from planner.study.arrays import Floats, Ints

# The day's operations are large, and quick to work out again.
_QUESTIONS: dict[str, type[ask.Question]] = {
    "worth": ask.AskWorth,
    "skeleton": ask.AskSkeleton,
    "reference": ask.AskReference,
    "stages": ask.AskStages,
    "stress": ask.AskStress,
    "check": ask.AskCheck,
    "drivers": ask.AskDrivers,
    "risk": ask.AskRisk,
    "robustness": ask.AskRobustness,
    "service": ask.AskService,
    "stores": ask.AskStores,
}


def answers_json(answers: Mapping[ask.Question, ask.Answer], plan_json: Callable[[Plan], object]) -> dict[str, object]:
    def plain(value: Any) -> object:
        if isinstance(value, Plan):
            return plan_json(value)
        if isinstance(value, np.ndarray | np.generic):
            return plain(value.tolist())
        if isinstance(value, float):
            return value if math.isfinite(value) else str(value)
        if isinstance(value, Mapping):
            return [plain(pair) for pair in value.items()]
        if isinstance(value, tuple | list):
            return list(map(plain, value))
        return {each.name: plain(getattr(value, each.name)) for each in fields(value)} if is_dataclass(value) else value

    names = {kind: name for name, kind in _QUESTIONS.items()}
    return {
        names[type(question)]: {"question": plain(question), "answer": plain(answer)}
        for question, answer in answers.items()
        if type(question) in names
    }


@dataclass(frozen=True)
class AnswerReader:
    """Anything of the wrong shape raises a ValueError, a KeyError or a TypeError."""

    plan_names: Mapping[str, PlanName]
    read_plan: Callable[[PlanName, Any], Plan]

    def answers(self, content: Any) -> dict[ask.Question, ask.Answer]:
        return {
            self._read(kind, each["question"]): self._read(ask.ANSWER_TO[kind], each["answer"])
            for name, each in content.items()
            if (kind := _QUESTIONS.get(name))
        }

    def _read(self, kind: Any, content: Any) -> Any:
        origin, parts = get_origin(kind), get_args(kind)
        if kind == PlanName:
            return self.plan_names[content]
        if kind is Plan:
            return self.read_plan(OwnName("trial"), content)
        if kind in (Floats, Ints):
            return np.array(content, dtype=float if kind == Floats else int)
        if NoneType in parts or origin is UnionType:
            return None if content is None else self._read(parts[0], content)
        if origin is Mapping:
            return {self._read(parts[0], key): self._read(parts[1], value) for key, value in content}
        if origin is tuple:
            kinds = [parts[0]] * len(content) if parts[-1] is ... else parts
            return tuple(self._read(*pair) for pair in zip(kinds, content, strict=True))
        if isinstance(kind, type) and is_dataclass(kind):
            hints = get_type_hints(kind)
            return kind(**{name: self._read(hints[name], value) for name, value in content.items() if name in hints})
        if kind is float or issubclass(kind, StrEnum):
            return kind(content)
        if not isinstance(content, kind):
            raise TypeError(f"{content!r} is not a {kind.__name__}")
        return content
