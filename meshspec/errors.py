"""What can go wrong that is no bug: bad input, and a machine that cannot do the job."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Problem:
    """One mistake or warning: where it is, what is wrong and what to do."""

    message: str
    fix: str = ""
    file: str | None = None
    line: int | None = None
    key: str | None = None
    """A dotted spec key, or a table's column."""
    value: str | None = None
    """The value as it was given."""

    @property
    def place(self) -> str:
        """`file:line`, as editors and terminals link it."""
        return ":".join(str(part) for part in (self.file, self.line) if part is not None)

    def __str__(self) -> str:
        subject = " = ".join(part for part in (self.key, self.value) if part is not None)
        head = ": ".join(part for part in (self.place, subject, self.message) if part)
        return f"{head} {self.fix}".strip()


class InputError(Exception):
    """The user's input is wrong. `problems` lists everything that was found."""

    def __init__(self, problems: Problem | Iterable[Problem]) -> None:
        self.problems = (problems,) if isinstance(problems, Problem) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class MachineError(Exception):
    """The input is fine, but this machine cannot do the job. The message says what to do."""
