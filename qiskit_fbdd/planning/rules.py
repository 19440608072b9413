"""How constructions and conversions describe themselves, to the planner, the manual and tests."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import Any

from .goal import Goal, Options
from .offers import Result
from .search import Search
from .task import Form, Kind, Task

OURS = "This project"
"""The ``reference`` of a construction that follows no publication."""


class Accuracy(Enum):
    """What a construction does with the goal's fidelity."""

    EXACT = "ignores it"
    EITHER = "is exact by default, and cheaper under a fidelity"
    APPROXIMATE = "runs only under a fidelity"


@dataclass(frozen=True)
class Example:
    """An input on which a construction gives the cheapest circuit. The tests check that it does."""

    make: Callable[[], object]
    """Returns what a user would pass to the gate."""
    options: Options = field(default_factory=Options)
    kind: Kind = Kind.STATE


@dataclass(frozen=True, kw_only=True)
class Rule:
    """Something that the planner can try on a task: a construction or a conversion."""

    name: str
    summary: str
    """One sentence for the manual."""
    kinds: Collection[Kind]
    reads: type
    """The form in which it takes its input."""
    run: Callable[[Search[Any]], Iterable[Result]]
    suits: Callable[[Search[Any]], bool] | None = None
    """False where it is known to lose. A construction that the user names runs regardless."""
    is_floor: bool = False
    """Whether it runs at any effort, up to its ``END_OF_FLOOR``.

    The floors together keep every gate from being dearer than Qiskit's.
    """

    def takes(self, task: Task) -> bool:
        """Whether the task is of its kind and in its form."""
        return task.kind in self.kinds and isinstance(task.form, self.reads)


@dataclass(frozen=True, kw_only=True)
class Construction(Rule):
    """A way to make circuits. Users choose it by ``method=name``, which several may share."""

    cx: str
    """Its CX gates, in words for the manual."""
    ancillas: str
    """Its ancillas, likewise."""
    reference: str
    """Its source in the literature, or ``OURS``."""
    example: Example | None
    """``None`` only for a construction that never wins, which a search then leaves out."""
    accuracy: Accuracy = Accuracy.EXACT


@dataclass(frozen=True, kw_only=True)
class Conversion(Rule):
    """A way to put an input in another form, for all the constructions that read that form."""

    gives: type
    directly: Callable[[Any], Form] | None = None
    """Converts at any price, where the user has named a method that reads the new form."""
    rewrites_for: Collection[str] = ()
    """If it gives the form that it reads: the constructions that start again on its results.

    No other rule does, so it runs once. It and each of its results have their own allowance, so
    it is left out for subtasks, which are many.
    """
    obstacle: Callable[[Any, Goal], str | None] | None = None
    """Given a form that it reads: the error message, if no plan at all can meet the goal."""
    advice: str = ""
    """What else a user could try if a search from the form that it reads finds no plan."""


@dataclass(frozen=True)
class Method:
    """What a user's ``method`` lets the planner use."""

    name: str
    rules: Sequence[Rule] = field(compare=False)
    """Those for the user's task."""
    subtask_rules: Sequence[Rule] = field(compare=False)
    """Those for the tasks that a construction hands back."""

    @property
    def is_auto(self) -> bool:
        """Whether the user left the choice to the planner."""
        return self.name == "auto"

    @property
    def constructions(self) -> list[Construction]:
        """The rules that make circuits."""
        return [rule for rule in self.rules if isinstance(rule, Construction)]
