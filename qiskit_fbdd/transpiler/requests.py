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
    InverseModifier,
    Operation,
)
from qiskit.circuit.library import BitFlipOracleGate, Initialize, PhaseOracleGate, StatePreparation

from ..gates.diagram_gate import DiagramGate
from ..gates.oracles import FBDDBitFlipOracle, FBDDPhaseOracle
from ..gates.state_preparation import WFBDDStatePreparation


@dataclass(frozen=True)
class Request:
    """One of Qiskit's gates, perhaps inverted and controlled, or after resets."""

    base: Gate
    inverted: bool = False
    resets: bool = False
    num_controls: int = 0
    ctrl_state: int = 0

    @property
    def is_state(self) -> bool:
        """Whether only the gate's action on ``|0...0>`` is specified."""
        return isinstance(self.base, StatePreparation)

    def key(self) -> Hashable:
        """Return a value that is the same for the same state or oracle."""
        if self.is_state:
            return np.array(self.base.params).tobytes()
        expression = self.base.boolean_expression
        return self.base.name, expression.expression, tuple(expression.args)

    def diagram_gate(self) -> DiagramGate:
        """Return our gate for the state or the oracle alone. No input is enumerated."""
        if self.is_state:
            return WFBDDStatePreparation(self.base.params, normalize=True)
        expression = self.base.boolean_expression
        kind = FBDDPhaseOracle if isinstance(self.base, PhaseOracleGate) else FBDDBitFlipOracle
        return kind(expression.expression, var_order=expression.args)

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
        return Request(operation)
    if type(operation) is StatePreparation:
        is_product = operation._from_label or operation._from_int
        return None if is_product else Request(operation, inverted=operation._inverse)
    if type(operation) is Initialize:
        request = recognise(operation._stateprep)
        return request and replace(request, resets=True)
    if isinstance(operation, ControlledGate) and operation.base_gate is not None:
        base = operation.base_gate
        if type(base) is StatePreparation and base._inverse != ("_dg" in operation.name):
            return None  # QPY keeps this gate's definition, but drops its base gate's inversion.
        modifiers = [ControlModifier(operation.num_ctrl_qubits, operation.ctrl_state)]
    elif isinstance(operation, AnnotatedOperation):
        base, modifiers = operation.base_op, operation.modifiers
    else:
        return None
    request = recognise(base)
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
