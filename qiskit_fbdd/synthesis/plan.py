"""The interface between gates and constructions: a task goes in, and plans come out."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Any

from ..diagrams.table import NodeTable
from .program import Op, Program, count_cx


class Kind(Enum):
    """What a circuit must do with a diagram."""

    STATE = "take |0> to the state of a locally normalised diagram"
    PHASE = "multiply |x> by exp(i theta f(x)), for any theta"
    SIGN = "multiply |x> by (-1)^f(x)"
    FLIP = "add f(x) to one more qubit, which follows the variables"


@dataclass(frozen=True)
class Task:
    """A diagram, and what to do with it."""

    kind: Kind
    table: NodeTable

    @property
    def num_qubits(self) -> int:
        """The number of qubits before the ancillas."""
        return self.table.num_vars + (self.kind is Kind.FLIP)


class Unsolved(Exception):
    """A numerical solve missed its residual check, so another plan must be used."""


@dataclass(frozen=True)
class Plan:
    """One way to do a task: its gates, or an estimate of their cost and a way to list them."""

    method: str
    num_ancillas: int
    cx: int
    source: Program | Callable[[], Program]

    @classmethod
    def of(cls, method: str, num_ancillas: int, program: Program) -> Plan:
        """Return the plan for gates that have been listed already."""
        return cls(method, num_ancillas, program.cx, program)

    @property
    def is_estimate(self) -> bool:
        """Whether ``cx`` is an estimate."""
        return not isinstance(self.source, Program)

    def emit(self) -> Program:
        """Return the gates.

        Raises:
            Unsolved: They could not be made exact.
        """
        return self.source if isinstance(self.source, Program) else self.source()

    def within(
        self,
        method: str,
        before: Sequence[Op],
        after: Sequence[Op],
        wires: Sequence[int] | None = None,
        more_ancillas: int = 0,
    ) -> Plan:
        """Return this plan, moved to ``wires``, between two lists of gates."""

        def emit() -> Program:
            program = Program(list(before))
            program.extend(self.emit(), wires)
            program.ops += after
            return program

        cx = self.cx + count_cx(before) + count_cx(after)
        source = emit if self.is_estimate else emit()
        return Plan(method, self.num_ancillas + more_ancillas, cx, source)

    def __deepcopy__(self, memo: dict[int, Any]) -> Plan:
        return self
