"""Finding all uses of each state in a circuit, so that it and its inverse stay one unitary.

A plan is not a continuous function of its state: amplitudes that differ in the last bit can get
unrelated unitaries. So states that agree to rounding form a group, with one plan. A state that is
only close to one that is undone elsewhere cannot share its plan, so both keep their unitaries.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import AnnotatedOperation, ControlModifier, Gate, Instruction, Operation
from qiskit.circuit.library import UnitaryGate

from ..reading.nesting import Enclosing, enclosed_occurrences, occurrences, opening_error
from ..reading.readers import recognise
from ..reading.requests import Request
from .safety import Refusal

_SAME_STATE_DISTANCE = 1e-9
"""One plan serves states this close, and stays well within the 1e-8 that counts as exact."""

_SIMILAR_STATE_FIDELITY = 0.9
"""Under this, Qiskit's two unitaries are far from cancelling too, so no circuit relies on that."""

_MAX_COMPARED_QUBITS = 16
"""Wider diagrams are not expanded into vectors. They count as similar, which is the safe answer."""

_EXPANDED_NAMES = ("init_def", "isometry", "state_preparation", "wfbdd_state_preparation")
"""How a preparation's name starts after QPY or ``definition.to_gate()``."""

_SIMILAR_INVERSE = Refusal(
    "The circuit prepares one state and undoes a similar one, and two plans would not cancel.",
    "Build the inverse with inverse(), from the same gate.",
)
_POSSIBLE_INVERSE = Refusal(
    "The circuit holds a gate that cannot be read, which may be this state's inverse.",
    "Bind that gate's parameters, or write the inverse with inverse().",
)


class Use(NamedTuple):
    """A state preparation, and the operations that enclose it."""

    request: Request
    enclosing: Enclosing

    @property
    def directions(self) -> set[bool]:
        """The values that "is inverted" may take, once inverses and powers around it apply."""
        annotated = (op for op in self.enclosing if isinstance(op, AnnotatedOperation))
        modifiers = (modifier for op in annotated for modifier in op.modifiers)
        if self.request.doubt or not all(isinstance(m, ControlModifier) for m in modifiers):
            return {False, True}
        return {self.request.inverted}


@dataclass(eq=False)
class StateGroup:
    """The uses of one state."""

    representative: Request
    """The use that is planned, if all get one unitary."""
    uses: list[Use] = field(default_factory=list)
    obstacle: Refusal | None = None
    """Why the uses must keep their unitary, even if each of them can be replaced."""

    @cached_property
    def directions(self) -> set[bool]:
        """The values that "is inverted" may take among the uses."""
        return set().union(*(use.directions for use in self.uses))

    @property
    def is_undone(self) -> bool:
        """Whether the circuit may hold the inverse of this state, or of one that is similar."""
        return True in self.directions or self.obstacle is not None

    def must_be_exact(self, is_shared: bool) -> bool:
        """Return whether an approximation could leave a use and its inverse with two states."""
        has_own_plan = not is_shared or any(use.request.resets for use in self.uses)
        return self.is_undone and has_own_plan

    @cached_property
    def vector(self) -> np.ndarray | None:
        """The amplitudes, unless a diagram is too wide for that."""
        state = self.representative
        is_too_wide = (state.is_ours or state.make) and _width(state) > _MAX_COMPARED_QUBITS
        return None if is_too_wide else state.amplitudes


def find_uses(circuit: QuantumCircuit) -> list[Use]:
    """Return every state preparation of a circuit, at any depth."""
    found = ((recognise(op), around) for op, around in enclosed_occurrences(circuit, recognise))
    return [Use(request, around) for request, around in found if request and request.is_state]


def group_states(uses: list[Use], circuits: list[QuantumCircuit]) -> dict[Hashable, StateGroup]:
    """Return the group of each state among the uses, by ``Request.key``.

    Args:
        uses: All uses in a circuit.
        circuits: That circuit, and any earlier form of it, to search for disguised inverses.
    """
    by_width = defaultdict(list)
    for use in uses:
        by_width[_width(use.request)].append(use)
    if not by_width:
        return {}
    matrices = [op for circuit in circuits for op in occurrences(circuit, _is_matrix)]
    unreadable = (op for circuit in circuits for op in occurrences(circuit, _may_hide_a_state))
    widest_unreadable = max((operation.num_qubits for operation in unreadable), default=0)
    group_of: dict[Hashable, StateGroup] = {}
    for width, states in by_width.items():
        has_inverse = any(True in use.directions for use in states)
        groups: list[StateGroup] = []
        for use in states:
            if (key := use.request.key()) not in group_of:
                new = StateGroup(use.request)
                same = (group for group in groups if has_inverse and _is_same(group, new))
                group_of[key] = next(same, new)
                if group_of[key] is new:
                    groups.append(new)
            group_of[key].uses.append(use)
        for group in groups:
            if width <= widest_unreadable or any(_is_matrix_of(group, m) for m in matrices):
                group.obstacle = _POSSIBLE_INVERSE
            elif has_inverse and any(_may_cancel(group, other) for other in groups):
                group.obstacle = _SIMILAR_INVERSE
    return group_of


def _width(state: Request) -> int:
    return int(state.base.num_qubits - state.num_ancillas)


def _is_same(first: StateGroup, second: StateGroup) -> bool:
    # Our gates carry options of their own, so only equal keys make them the same.
    if first.representative.is_ours or second.representative.is_ours:
        return False
    if first.vector is None or second.vector is None:
        return False
    return bool(np.linalg.norm(first.vector - second.vector) <= _SAME_STATE_DISTANCE)


def _may_cancel(first: StateGroup, second: StateGroup) -> bool:
    """Return whether a use in one group may be meant to undo a use in the other."""
    if first is second or len(first.directions | second.directions) < 2:
        return False
    if first.vector is None or second.vector is None:
        return True
    return bool(abs(np.vdot(first.vector, second.vector)) ** 2 >= _SIMILAR_STATE_FIDELITY)


def _is_matrix(operation: Operation) -> bool:
    return isinstance(operation, UnitaryGate)


def _is_matrix_of(group: StateGroup, gate: UnitaryGate) -> bool:
    """Return whether a matrix prepares or undoes a state that is similar to the group's."""
    if gate.num_qubits != _width(group.representative) or group.vector is None:
        return False
    matrix = gate.to_matrix()
    overlaps = np.vdot(matrix[:, 0], group.vector), matrix[0] @ group.vector
    return bool(max(map(abs, overlaps)) ** 2 >= _SIMILAR_STATE_FIDELITY)


def _may_hide_a_state(operation: Operation) -> bool:
    """Return whether a gate cannot be opened, is a power, or is an expanded preparation."""
    if isinstance(operation, UnitaryGate):
        return "^" in (operation.label or "")  # So Gate.power labels its matrix.
    if type(operation) in (Gate, Instruction) and operation.name.startswith(_EXPANDED_NAMES):
        definition = operation.definition
        return definition is None or not (recognise(operation) or find_uses(definition))
    return opening_error(operation) is not None
