"""Recognising Qiskit's and our own state preparations and oracles, and what they ask for."""

from __future__ import annotations

import copy
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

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
from qiskit.circuit.library import (
    BitFlipOracleGate,
    Initialize,
    Isometry,
    PhaseOracleGate,
    StatePreparation,
)
from qiskit.exceptions import QiskitError

from ..formulas.formula import Formula
from ..gates.diagram_gate import DiagramGate, given_to, unplanned, user_request
from ..gates.oracles import FBDDBitFlipOracle, FBDDPhaseOracle
from ..gates.state_preparation import WFBDDStatePreparation, undoes_state
from ..qiskit_internals import is_inverted, oracle_formula, stored_definition
from .signs import SignRun

MAX_ENUMERATED = 20
"""Variables past which Qiskit cannot build its own oracle, since it lists every input."""

_OUR_GATES = WFBDDStatePreparation, FBDDPhaseOracle, FBDDBitFlipOracle
_UNREADABLE = "This version of Qiskit keeps the gate's contents in a way that is not known."
_LOST_INVERSION = "The gate's name and its base gate disagree on inversion, as they do after QPY."


@dataclass(frozen=True)
class Request:
    """A state preparation or an oracle, perhaps inverted and controlled, or after resets."""

    operation: Operation
    """The whole operation, as it stands in the circuit."""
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
        return isinstance(
            self.base, StatePreparation | Initialize | Isometry | WFBDDStatePreparation
        )

    @property
    def is_ours(self) -> bool:
        """Whether the gate is one of this package's."""
        return isinstance(self.base, DiagramGate)

    @property
    def is_enumerated(self) -> bool:
        """Whether Qiskit would list every input to build the gate."""
        return isinstance(self.base, PhaseOracleGate | BitFlipOracleGate)

    @property
    def hides_its_inverse(self) -> bool:
        """Whether the gate's ``inverse()`` is an anonymous circuit, which no pass can find."""
        return isinstance(self.base, Isometry)

    @property
    def num_ancillas(self) -> int:
        """The gate's own ancillas, which are its last qubits."""
        return self.base.num_ancillas if self.is_ours else 0

    @property
    def method(self) -> str | None:
        """The construction that the user named for one of our gates."""
        method = user_request(self.base)[0] if self.is_ours else None
        return None if method == "auto" else method

    @property
    def options(self) -> dict[str, Any]:
        """The options that the user gave to one of our gates."""
        given = user_request(self.base)[1] if self.is_ours else {}
        return {name: value for name, value in given.items() if value is not None}

    @cached_property
    def is_redefined(self) -> bool:
        """Whether the gate holds another definition than the one it would make for itself."""
        return _is_redefined(self.operation)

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
        if self.is_ours:
            options = repr(sorted(self.options.items()))
            kind = type(self.base).__name__
            return kind, given_to(self.base), *self.base.params, self.num_ancillas, options
        if self.is_state:
            return self._amplitudes().tobytes()
        return type(self.base).__name__, self.formula

    def diagram_gate(self) -> DiagramGate:
        """Return our gate for the state or the oracle alone. No input is enumerated."""
        if self.is_ours:
            return self.base.inverse() if self.is_state and undoes_state(self.base) else self.base
        if self.formula is None:
            return unplanned(WFBDDStatePreparation, self._amplitudes(), normalize=True)
        expression, var_order = self.formula
        kind = FBDDBitFlipOracle if isinstance(self.base, BitFlipOracleGate) else FBDDPhaseOracle
        return unplanned(kind, Formula.from_expression(expression, var_order))

    def original_state(self) -> Gate:
        """Return the preparation that the circuit has now, without inverse, controls or resets."""
        return self.diagram_gate() if self.is_ours else StatePreparation(self._amplitudes())

    def has_no_unitary(self) -> bool:
        """Return whether Qiskit's synthesis fails on this state, as on some valid ones it does."""
        if self.is_ours or stored_definition(self.base) is not None:
            return False
        try:
            return self.original_state().definition is None
        except (QiskitError, ValueError):
            return True

    def _amplitudes(self) -> np.ndarray:
        return np.array(self.base.params, dtype=complex).ravel()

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
        return Request(operation, operation, formula, doubt=None if formula else _UNREADABLE)
    if type(operation) is SignRun:
        return Request(operation, operation, operation.formula)
    if type(operation) in (StatePreparation, Initialize):
        if len(operation.params) != 1 << operation.num_qubits:
            return None  # A label or an integer names a product state, which needs no CX.
        inverted = type(operation) is StatePreparation and is_inverted(operation)
        doubt = _UNREADABLE if inverted is None else None
        return Request(operation, operation, inverted=bool(inverted), doubt=doubt)
    if type(operation) is Isometry:
        is_state = np.shape(operation.params) == (1, 1 << operation.num_qubits, 1)
        return Request(operation, operation) if is_state and operation.num_qubits else None
    is_our_class = str(type(operation).__module__).startswith("qiskit_fbdd.")
    if is_our_class and isinstance(operation, _OUR_GATES):
        inverted = isinstance(operation, WFBDDStatePreparation) and undoes_state(operation)
        return Request(operation, operation, inverted=inverted)
    if isinstance(operation, ControlledGate) and operation.base_gate is not None:
        # Others, such as MCMTGate, do more with their base gate than to control it.
        if not is_our_class and type(operation) is not ControlledGate:
            return None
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
    return request and replace(request, operation=operation)


def _is_redefined(operation: Operation) -> bool:
    if isinstance(operation, AnnotatedOperation):
        return _is_redefined(operation.base_op)
    if isinstance(operation, SignRun) or (stored := stored_definition(operation)) is None:
        return False
    try:
        if isinstance(operation, ControlledGate):
            base, state = operation.base_gate, operation.ctrl_state
            if _is_redefined(base):
                return True
            fresh = base.control(operation.num_ctrl_qubits, ctrl_state=state, annotated=False)
            return bool(stored_definition(fresh) != stored)
        is_oracle = isinstance(operation, PhaseOracleGate | BitFlipOracleGate)
        if is_oracle and operation.num_qubits > MAX_ENUMERATED:
            return True
        fresh = copy.copy(operation)
        fresh.definition = None
        return bool(fresh.definition != stored)
    except (QiskitError, ValueError):  # Then Qiskit did not make the stored one.
        return True
