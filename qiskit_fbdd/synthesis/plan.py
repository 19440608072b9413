"""The interface between gates and constructions: a task goes in, and plans come out."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from functools import partial
from typing import Any

from ..diagrams.table import NodeTable
from .program import Program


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


@dataclass(frozen=True)
class Plan:
    """One way to do a task: its cost, and a picklable callable that emits its gates."""

    method: str
    num_ancillas: int
    cx: int
    emit: Callable[[], Program]

    @classmethod
    def of(cls, method: str, num_ancillas: int, program: Program) -> Plan:
        """Return the plan for gates that have been listed already."""
        return cls(method, num_ancillas, program.cx, partial(_identity, program))

    def __deepcopy__(self, memo: dict[int, Any]) -> Plan:
        return self


def _identity(program: Program) -> Program:
    return program
