"""Recognising Qiskit's state preparations and oracles, and what they ask for."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np
from qiskit.circuit import (
    AnnotatedOperation,
    ControlledGate,
    ControlModifier,
    Gate,
    Instruction,
    InverseModifier,
    Operation,
)
from qiskit.circuit.library import BitFlipOracleGate, Initialize, PhaseOracleGate, StatePreparation

from ..gates.diagram_gate import DiagramGate
from ..gates.oracles import FBDDBitFlipOracle, FBDDPhaseOracle
from ..gates.state_preparation import WFBDDStatePreparation
from ..qiskit_internals import is_inverted, oracle_formula

_UNREADABLE = "This version of Qiskit keeps the gate's contents in a way that is not known."
_LOST_INVERSION = "The gate's name and its base gate disagree on inversion, as they do after QPY."


@dataclass(frozen=True)
class Request:
    """One of Qiskit's gates, perhaps inverted and controlled, or after resets."""

    base: Instruction
    formula: tuple[str, tuple[str, ...]] | None = None
    """An oracle's expression, and the variable of each qubit."""
    inverted: bool = False
    num_controls: int = 0
    ctrl_state: int = 0
    doubt: str | None = None
    """Why it is not certain what the gate does, if it is not."""

    @property
    def is_state(self) -> bool:
        """Whether only the gate's action on ``|0...0>`` is specified."""
        return isinstance(self.base, StatePreparation | Initialize)

    @property
    def resets(self) -> bool:
        """Whether the qubits are reset first."""
        return isinstance(self.base, Initialize)

    @property
    def depends_on_input(self) -> bool:
        """Whether the gate may meet an input on which its action is not specified."""
        return self.is_state and not self.resets

    def key(self) -> Hashable:
        """Return a value that is the same for the same state or oracle."""
        if self.is_state:
            return np.array(self.base.params).tobytes()
        return isinstance(self.base, PhaseOracleGate), self.formula

    def diagram_gate(self) -> DiagramGate:
        """Return our gate for the state or the oracle alone. No input is enumerated."""
        if self.formula is None:
            return WFBDDStatePreparation(self.base.params, normalize=True)
        expression, var_order = self.formula
        kind = FBDDPhaseOracle if isinstance(self.base, PhaseOracleGate) else FBDDBitFlipOracle
        return kind(expression, var_order=var_order)

    def qiskit_gate(self) -> Gate:
        """Return Qiskit's gate for the state or the oracle alone."""
        return StatePreparation(self.base.params) if self.is_state else self.base.copy()

    def modified(self, gate: DiagramGate) -> Gate:
        """Return our gate with this request's inverse and controls."""
        result = gate.inverse() if self.inverted else gate
        return (
            result.control(self.num_controls, None, self.ctrl_state)
            if self.num_controls
            else result
        )


def recognise(operation: Operation) -> Request | None:
    """Return the request that an operation makes, if diagrams can serve it."""
    # Subclasses may define themselves differently, so types must match exactly.
    if type(operation) in (PhaseOracleGate, BitFlipOracleGate):
        formula = oracle_formula(operation)
        return Request(operation, formula, doubt=None if formula else _UNREADABLE)
    if type(operation) in (StatePreparation, Initialize):
        if len(operation.params) != 1 << operation.num_qubits:
            return None  # A label or an integer names a product state, which needs no CX.
        inverted = type(operation) is StatePreparation and is_inverted(operation)
        doubt = _UNREADABLE if inverted is None else None
        return Request(operation, inverted=bool(inverted), doubt=doubt)
    if isinstance(operation, ControlledGate) and operation.base_gate is not None:
        base = operation.base_gate
        modifiers = [ControlModifier(operation.num_ctrl_qubits, operation.ctrl_state)]
    elif isinstance(operation, AnnotatedOperation):
        base, modifiers = operation.base_op, operation.modifiers
    else:
        return None
    request = recognise(base)
    if request and type(base) is StatePreparation and isinstance(operation, ControlledGate):
        # QPY keeps this gate's definition, but drops its base gate's inversion.
        is_lost = request.inverted != ("_dg" in operation.name)
        request = replace(request, doubt=request.doubt or (_LOST_INVERSION if is_lost else None))
    for modifier in modifiers:
        if request is None or request.resets:
            return None
        if isinstance(modifier, InverseModifier):
            request = replace(request, inverted=not request.inverted)
        elif isinstance(modifier, ControlModifier):
            added = modifier.num_ctrl_qubits
            state = request.ctrl_state << added | modifier.ctrl_state
            request = replace(request, num_controls=request.num_controls + added, ctrl_state=state)
        else:
            return None
    return request
