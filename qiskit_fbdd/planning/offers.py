"""What a construction or a conversion can yield to the planner, besides a plan."""

from __future__ import annotations

from collections.abc import Callable, Collection, Generator, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeAlias, TypeVar

from ..circuits.cost import Cost
from ..circuits.program import Op, Program
from .task import Form, Plan, Task

_T = TypeVar("_T")
Work = Generator[int, None, _T]
"""A computation that yields the steps of each part before it does that part."""


@dataclass(frozen=True)
class Offer:
    """Work that a construction will do if the planner finds it worth its steps."""

    steps: int
    """The price of ``run``, from :func:`qiskit_fbdd.work.steps`."""
    run: Callable[[], Iterable[Result]]
    bound: Cost = field(default_factory=Cost)
    """No plan from this work is expected to cost less."""
    estimate: Cost | None = None
    """The likely cost, if the work is to write out one plan."""

    @classmethod
    def to_write(
        cls, write: Callable[[], Program], estimate: Cost, bound: Cost, steps: int
    ) -> Offer:
        """Offer one plan, whose cost is likely to be ``estimate`` and is at best ``bound``."""
        return cls(steps, lambda: [Plan(write(), estimate.ancillas)], bound, estimate)


@dataclass(frozen=True)
class Ask:
    """A pause: the construction goes on if the planner would take an offer of these terms."""

    steps: int
    bound: Cost = field(default_factory=Cost)


@dataclass(frozen=True)
class Subtask:
    """A simpler task that a construction hands back to the planner."""

    task: Task
    finish: Callable[[Plan], Iterable[Result]]
    """Called with each plan for the simpler task that improves on those before."""
    without: Collection[str]
    """Constructions that it is useless to try on it."""
    overhead: Cost | None = None
    """What ``finish`` adds; ``None`` if that depends on other subtasks."""
    keeps_qubits: bool = False
    """Whether its plans are used as they are, so that they should suit the coupling map."""
    num_flags: int = 0
    """The ancillas that ``finish`` adds, where the rest of the ``overhead`` is unknown."""
    is_main_work: bool = False
    """Whether it is nearly all of the task, so that it is analysed as thoroughly."""

    @classmethod
    def instead(cls, task: Task, fidelity: float) -> Subtask:
        """Prepare a state that is close to the wanted one, on the same qubits."""
        return cls(
            task, lambda plan: [replace(plan, fidelity=fidelity)], (), Cost(), keeps_qubits=True
        )

    @classmethod
    def between(
        cls,
        before: Sequence[Op],
        task: Task,
        after: Sequence[Op],
        *,
        of: Task,
        wires: Sequence[int] | None = None,
        without: Collection[str] = (),
    ) -> Subtask:
        """Do the task ``of`` as ``before``, a simpler ``task`` on ``wires``, ``after``.

        The wires are by default the first ones. Those past the width of ``of`` are ancillas.
        """
        places = range(task.num_qubits) if wires is None else wires
        width = max(of.num_qubits, max(places) + 1)
        taken = width - of.num_qubits

        def finish(plan: Plan) -> list[Result]:
            program = Program(list(before))
            ancillas = range(width, width + plan.num_ancillas)
            program.extend(plan.program, None if wires is None else [*wires, *ancillas])
            program.ops += after
            return [Plan(program, taken + plan.num_ancillas)]

        return cls(task, finish, without, Cost.of([*before, *after], taken))


@dataclass(frozen=True)
class Converted:
    """The same input in another form, on which the planner starts the rules that read it."""

    form: Form
    error: float = 0.0
    """The most angle between the new form's state and the old. It counts against the fidelity."""


class EndOfFloor:
    """What a floor yields after this is done only if the effort allows."""


END_OF_FLOOR = EndOfFloor()

Result: TypeAlias = Plan | Offer | Ask | Subtask | Converted | EndOfFloor
"""What a construction or a conversion yields."""


def at_once(work: Work[_T]) -> _T:
    """Return the result of work that has been paid for already."""
    while True:
        try:
            next(work)
        except StopIteration as finished:
            return finished.value


def in_slices(work: Work[_T], price: int, bound: Cost) -> Generator[Ask, None, _T]:
    """Run ``work`` with the planner's permission, and return its result.

    Its expected ``price`` is asked for at once, so as not to start in vain, and then any more.
    """
    yield Ask(price, bound)
    while True:
        try:
            price -= next(work)
        except StopIteration as finished:
            return finished.value
        if price < 0:
            yield Ask(-price, bound)
            price = 0
