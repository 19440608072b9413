"""How to read a gate as a :class:`Request`. To read another class, add a row to ``_READERS``."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from qiskit.circuit import (
    AnnotatedOperation,
    ControlledGate,
    ControlModifier,
    Gate,
    Instruction,
    InverseModifier,
    Operation,
    library,
)
from qiskit.circuit.library.data_preparation import UniformSuperpositionGate
from qiskit.exceptions import QiskitError

from ...gates.diagram_gate import DiagramGate
from ...gates.oracles import FBDDBitFlipOracle, FBDDPhaseOracle
from ...gates.state_preparation import WFBDDStatePreparation, undoes_state
from ...qiskit_internals import oracle_formula
from .arithmetic import ARITHMETIC, READ_BY_DEFINITION
from .definitions import is_same_circuit
from .nesting import opening_error
from .requests import UNREADABLE, Request
from .states import STATE_READERS, read_expanded_state
from .sums import SUM_READERS
from .tables import TABLE_READERS

_OUR_GATES = WFBDDStatePreparation, FBDDPhaseOracle, FBDDBitFlipOracle
_LOST_INVERSION = "The gate's name and its base gate disagree on inversion, as they do after QPY."


def _read_oracle(gate: Instruction, kind: type[DiagramGate]) -> Request:
    formula = oracle_formula(gate)
    doubt = None if formula else UNREADABLE
    changed = () if kind is FBDDPhaseOracle else (gate.num_qubits - 1,)
    return Request(
        gate, gate, kind, formula, changed_qubits=changed, is_enumerated=True, doubt=doubt
    )


_READERS: dict[type, Callable[[Any], Request | None]] = {
    library.PhaseOracleGate: partial(_read_oracle, kind=FBDDPhaseOracle),
    library.BitFlipOracleGate: partial(_read_oracle, kind=FBDDBitFlipOracle),
    **STATE_READERS,
    **SUM_READERS,
    **TABLE_READERS,
}
"""The reader for each class. A subclass may define itself differently, so it is not read."""

_BY_NAME: dict[str, Callable[[Gate], Gate]] = {
    "ucrx": lambda gate: library.UCRXGate(gate.params),
    "ucry": lambda gate: library.UCRYGate(gate.params),
    "ucrz": lambda gate: library.UCRZGate(gate.params),
    "USup": lambda gate: UniformSuperpositionGate(int(gate.params[0]), gate.num_qubits),
}
"""How to get back the gates whose ``inverse()`` keeps their parameters, but not their class."""

_BAD_PARAMETERS = TypeError, ValueError, IndexError, QiskitError


def _read(gate: Instruction) -> Request | None:
    if gate.num_qubits < 3 and type(gate) in TABLE_READERS:
        return None  # Qiskit's synthesis of two qubits takes the fewest CX.
    try:
        return _READERS[type(gate)](gate)
    except _BAD_PARAMETERS:  # Such as one that is not bound.
        return None


def _read_classless(gate: Gate) -> Request | None:
    """Read a plain gate by its name, if its definition bears that out."""
    if (rebuild := _BY_NAME.get(name := gate.name.removesuffix("_dg"))) is None:
        return read_expanded_state(gate)
    try:
        rebuilt = rebuild(gate)
    except _BAD_PARAMETERS:
        return None
    if rebuilt.num_qubits != gate.num_qubits or (request := _read(rebuilt)) is None:
        return None
    inverted = name != gate.name
    if not is_same_circuit(
        (rebuilt.inverse() if inverted else rebuilt).definition, gate.definition
    ):
        return None
    return replace(request, operation=gate, inverted=inverted, is_checked=True)


def recognise(operation: Operation) -> Request | None:
    """Return the request that an operation makes, if one of our gates can serve it."""
    if type(operation) in _READERS:
        return _read(operation)
    if type(operation) in (Gate, Instruction):
        return _read_classless(operation)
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
    if type(operation) in (*ARITHMETIC, *READ_BY_DEFINITION, *SUM_READERS):
        return True
    if type(operation) is library.UCGate and operation.num_qubits > 2:
        return True
    return bool(recognise(operation) or opening_error(operation))


def _read_controlled(gate: ControlledGate) -> Request | None:
    request = recognise(gate.base_gate)
    # QPY keeps this gate's definition, but drops its base gate's inversion.
    is_preparation = type(gate.base_gate) is library.StatePreparation
    if request and is_preparation and request.inverted != ("_dg" in gate.name):
        request = replace(request, doubt=request.doubt or _LOST_INVERSION)
    if request:  # A controlled gate has a definition of its own.
        request = replace(request, is_checked=False)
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
