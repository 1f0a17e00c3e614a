"""What a file leaves open, each with the lines of config that settle it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import yaml

from peakstaff.errors import InputError
from peakstaff.model.notation import counted

Answer = Mapping[str, Any]  # config keys, dotted if nested, with their values


def either(key: str, *values: Any) -> list[Answer]:
    """The answers that set one key."""
    return [{key: value} for value in values]


def _flow(value: Any) -> str:
    return yaml.safe_dump([value], default_flow_style=True, allow_unicode=True, width=10**6).strip()[1:-1]


@dataclass(frozen=True)
class Question:
    text: str
    answers: Sequence[Answer]  # the likeliest first

    def lines(self, under: str) -> list[str]:
        lines = [self.text]
        for number, answer in enumerate(self.answers):
            if number:
                lines.append("  or")
            lines += [f"    {_flow(under + key)}: {_flow(value)}" for key, value in answer.items()]
        return lines


class OpenQuestions(InputError):
    """`under` leads the keys, as `roster.` does. `then` is a mistake that was met after assuming the first answers."""

    def __init__(self, questions: Sequence[Question], under: str = "", then: str = "") -> None:
        self.questions = questions
        lines = [
            f"{counted(len(questions), 'question')} about the data. For each, paste the line that is true "
            "into the plan (or give it as --set KEY=VALUE)."
        ]
        for question in questions:
            lines += question.lines(under)
        super().__init__("\n".join([*lines, f"Also: {then}"] if then else lines))
