"""How to read a gate as a :class:`Request`. To read another class, add a row to ``_READERS``."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from qiskit.circuit import (
    AnnotatedOperation,
    ControlledGate,
    ControlModifier,
    Instruction,
    InverseModifier,
    Operation,
)
from qiskit.circuit.library import (
    BitFlipOracleGate,
    Initialize,
    Isometry,
    PhaseOracleGate,
    StatePreparation,
)

from ...gates.diagram_gate import DiagramGate
from ...gates.oracles import FBDDBitFlipOracle, FBDDPhaseOracle
from ...gates.state_preparation import WFBDDStatePreparation, undoes_state
from ...qiskit_internals import is_inverted, oracle_formula
from .arithmetic import ARITHMETIC, READ_BY_DEFINITION
from .nesting import opening_error
from .requests import Request
from .tables import TABLE_READERS

_OUR_GATES = WFBDDStatePreparation, FBDDPhaseOracle, FBDDBitFlipOracle
_UNREADABLE = "This version of Qiskit keeps the gate's contents in a way that is not known."
_LOST_INVERSION = "The gate's name and its base gate disagree on inversion, as they do after QPY."
_LOST_SIGN = "Qiskit's gate prepares [1, 0] when it is given [-1, 0], and ours would keep the sign."


def _read_oracle(gate: Instruction, kind: type[DiagramGate]) -> Request:
    formula = oracle_formula(gate)
    doubt = None if formula else _UNREADABLE
    changed = () if kind is FBDDPhaseOracle else (gate.num_qubits - 1,)
    return Request(
        gate, gate, kind, formula, changed_qubits=changed, is_enumerated=True, doubt=doubt
    )


def _read_amplitudes(
    gate: Instruction, resets: bool = False, hides_its_inverse: bool = False
) -> Request | None:
    """Read a gate whose parameters are a state's amplitudes."""
    amplitudes = np.ravel(gate.params)
    if not gate.num_qubits or len(amplitudes) != 1 << gate.num_qubits:
        return None  # A label or an integer names a product state, which needs no CX.
    loses_sign = gate.num_qubits == 1 and np.isclose(amplitudes[0], -1)
    return Request(
        gate,
        gate,
        WFBDDStatePreparation,
        resets=resets,
        hides_its_inverse=hides_its_inverse,
        doubt=_LOST_SIGN if loses_sign else None,
    )


def _read_preparation(gate: StatePreparation) -> Request | None:
    if (request := _read_amplitudes(gate)) is None:
        return None
    if (inverted := is_inverted(gate)) is None:
        return replace(request, doubt=_UNREADABLE)
    return replace(request, inverted=inverted)


def _read_isometry(gate: Isometry) -> Request | None:
    is_state = np.shape(gate.params) == (1, 1 << gate.num_qubits, 1)
    return _read_amplitudes(gate, hides_its_inverse=True) if is_state else None


_READERS: dict[type, Callable[..., Request | None]] = {
    PhaseOracleGate: partial(_read_oracle, kind=FBDDPhaseOracle),
    BitFlipOracleGate: partial(_read_oracle, kind=FBDDBitFlipOracle),
    StatePreparation: _read_preparation,
    Initialize: partial(_read_amplitudes, resets=True),
    Isometry: _read_isometry,
    **TABLE_READERS,
}
"""The reader for each class. A subclass may define itself differently, so it is not read."""


def recognise(operation: Operation) -> Request | None:
    """Return the request that an operation makes, if one of our gates can serve it."""
    if reader := _READERS.get(type(operation)):
        return reader(operation)
    is_our_class = str(type(operation).__module__).startswith("qiskit_fbdd.")
    if is_our_class and isinstance(operation, _OUR_GATES):
        inverted = isinstance(operation, WFBDDStatePreparation) and undoes_state(operation)
        return Request(operation, operation, type(operation), inverted=inverted)
    if isinstance(operation, AnnotatedOperation):
        return _with_modifiers(recognise(operation.base_op), operation, operation.modifiers)
    # Subclasses such as MCMTGate do more with their base gate than to control it.
    if isinstance(operation, ControlledGate) and (
        is_our_class or type(operation) is ControlledGate
    ):
        return _read_controlled(operation)
    return None


def is_candidate(operation: Operation) -> bool:
    """Return whether an operation is one of those that get a decision, even if out of reach."""
    if type(operation) in (*ARITHMETIC, *READ_BY_DEFINITION):
        return True
    return bool(recognise(operation) or opening_error(operation))


def _read_controlled(gate: ControlledGate) -> Request | None:
    request = recognise(gate.base_gate)
    # QPY keeps this gate's definition, but drops its base gate's inversion.
    is_preparation = type(gate.base_gate) is StatePreparation
    if request and is_preparation and request.inverted != ("_dg" in gate.name):
        request = replace(request, doubt=request.doubt or _LOST_INVERSION)
    return _with_modifiers(request, gate, [ControlModifier(gate.num_ctrl_qubits, gate.ctrl_state)])


def _with_modifiers(
    request: Request | None, operation: Operation, modifiers: list[object]
) -> Request | None:
    """Return a base gate's request under inverses and controls, or ``None`` under a power."""
    if request is None or request.resets:
        return None
    for modifier in modifiers:
        if isinstance(modifier, InverseModifier):
            request = replace(request, inverted=not request.inverted)
        elif isinstance(modifier, ControlModifier):
            added = modifier.num_ctrl_qubits
            state = request.ctrl_state << added | modifier.ctrl_state
            request = replace(request, num_controls=request.num_controls + added, ctrl_state=state)
            if request.changed_qubits is not None:
                moved = tuple(added + qubit for qubit in request.changed_qubits)
                request = replace(request, changed_qubits=moved)
        else:
            return None
    return replace(request, operation=operation)
