"""What the planner is asked to make, and the plan that it returns."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import Enum
from functools import cached_property
from typing import Protocol

from ..circuits.cost import Cost
from ..circuits.program import Program
from ..diagrams.core.boolean import with_control
from ..diagrams.table import NodeTable
from ..forms.networks.network import Network


class Kind(Enum):
    """What a circuit must do with its input."""

    STATE = "take |0> to the state"
    PHASE = "multiply |x> by exp(i theta f(x)), for any theta"
    SIGN = "multiply |x> by (-1)^f(x)"
    FLIP = "add each output to one more qubit; those follow the variables"
    DIAGONAL = "multiply |x> by exp(i angle(x))"


STATES = frozenset({Kind.STATE})
DIAGONALS = frozenset({Kind.DIAGONAL})
ORACLES = frozenset({Kind.PHASE, Kind.SIGN})
"""A bit flip needs no construction of its own: it is a sign between Hadamard gates."""


class Form(Protocol):
    """One way to hold an input: a diagram's ``NodeTable``, or a class from ``forms``.

    A form is immutable and hashable, and two forms that are equal hold the same input. If the
    rules can tell whether they suit it without a pass over all of it, it also has a ``look_size``.
    """

    @property
    def num_vars(self) -> int:
        """The number of variables, or of a state's qubits."""

    @property
    def size(self) -> int:
        """What one pass over it costs, as a number of a diagram's nodes."""


@dataclass(frozen=True)
class Task:
    """An input, and what to do with it."""

    kind: Kind
    form: Form

    @property
    def num_qubits(self) -> int:
        """The number of qubits before the ancillas."""
        if self.kind is not Kind.FLIP:
            return self.form.num_vars
        num_targets = len(self.form.outputs) if isinstance(self.form, Network) else 1
        return self.form.num_vars + num_targets

    @property
    def look_size(self) -> int:
        """How much of the form's ``size`` a rule reads before it first asks for steps."""
        return getattr(self.form, "look_size", self.form.size)

    def with_control(self) -> Task:
        """Return the task for ``y and f(x)``, with a new variable ``y`` for each output."""
        if isinstance(self.form, Network):
            return Task(self.kind, self.form.with_targets())
        assert isinstance(self.form, NodeTable)
        return Task(self.kind, with_control(self.form))


@dataclass(frozen=True)
class Plan:
    """Gates that do a task, on its qubits and then on ``num_ancillas`` clean ancillas."""

    program: Program
    num_ancillas: int = 0
    fidelity: float = 1.0
    """The squared overlap with the task's state, worked out exactly. Its phase must be zero.

    After a conversion with an error, the planner makes it a lower bound.
    """
    method: str = field(default="", compare=False)
    """The name of the construction, which the planner fills in."""
    chain: tuple[str, ...] = field(default=(), compare=False)
    """The conversions and constructions that led to it, which the planner fills in."""
    is_routed: bool = field(default=False, compare=False)

    @cached_property
    def cost(self) -> Cost:
        """The exact cost."""
        return Cost.of(self.program.ops, self.num_ancillas)

    def __deepcopy__(self, memo: dict[int, object]) -> Plan:
        return self
