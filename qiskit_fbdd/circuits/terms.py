"""The unitaries that a linear combination adds up, and how each is applied under controls."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Gate, Qubit
from qiskit.circuit.library import UnitaryGate
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Operator, Pauli

from ..qiskit_internals import has_unbound_angle
from .blocks.multi_controlled import sign_on_ones
from .blocks.unitaries import controllable_unitary
from .program import Program

Literals = list[tuple[Qubit, int]]
"""Control qubits, each with the value that it must have."""


@dataclass(frozen=True)
class Term:
    """A unitary on the system: a gate, or a string of I, X, Y and Z, times ``exp(i phase)``."""

    operator: Gate | str
    phase: float = 0.0

    @classmethod
    def of(cls, operator: object, factor: complex = 1) -> Term:
        """Read a gate, a circuit, a matrix, a ``Pauli`` or a Pauli string such as ``"-iXZ"``."""
        if isinstance(operator, Term):
            return operator
        if isinstance(operator, str | Pauli):
            try:
                pauli = Pauli(operator)
            except QiskitError:
                raise ValueError(f"{operator!r} is not a Pauli string") from None
            return cls(
                pauli.to_label().lstrip("-i"), cmath.phase(factor * (-1j) ** int(pauli.phase))
            )
        if isinstance(operator, Operator | np.ndarray):
            operator = UnitaryGate(operator)
        if isinstance(operator, QuantumCircuit):
            try:
                operator = operator.to_gate()
            except QiskitError as error:
                raise ValueError(f"a circuit in select must be unitary: {error.message}") from None
        if not isinstance(operator, Gate):
            raise TypeError(f"select takes gates and Pauli strings, not {type(operator).__name__}")
        if has_unbound_angle(operator):
            raise ValueError(f"the gate '{operator.name}' in select has unbound parameters")
        return cls(operator.copy(), cmath.phase(factor))

    @property
    def num_qubits(self) -> int:
        """The width of the system."""
        return len(self.operator) if isinstance(self.operator, str) else self.operator.num_qubits

    def append(self, circuit: QuantumCircuit, system: Sequence[Qubit], literals: Literals) -> None:
        """Apply the term where the literals hold."""
        controls = [qubit for qubit, _ in literals]
        negated = [qubit for qubit, bit in literals if not bit]
        for qubit in negated:
            circuit.x(qubit)
        phase = self.phase
        if isinstance(self.operator, str):
            # Under several controls a phase is a costly gate of its own, but a sign is free.
            is_negated = len(controls) > 1 and abs(phase) == math.pi and self.operator.strip("I")
            _append_pauli(circuit, self.operator, system, controls, bool(is_negated))
            phase = 0.0 if is_negated else phase
        else:
            _append_gate(circuit, self.operator, controls, list(system))
        append_program(circuit, Program(phase=phase), controls, system)
        for qubit in negated:
            circuit.x(qubit)


def _controlled(gate: Gate, num_controls: int) -> Gate:
    return gate.control(num_controls, annotated=False) if num_controls else gate


def append_program(
    circuit: QuantumCircuit, program: Program, controls: list[Qubit], qubits: Sequence[Qubit]
) -> None:
    """Apply a program to some qubits, where all the controls are 1."""
    part = (
        program.to_controlled_circuit(len(controls), len(qubits))
        if controls
        else program.to_circuit(len(qubits))
    )
    circuit.compose(part, [*controls, *qubits], inplace=True)


def _append_gate(
    circuit: QuantumCircuit, gate: Gate, controls: list[Qubit], qubits: list[Qubit]
) -> None:
    """Qiskit rounds a matrix that is nearly special, so matrices get our own synthesis."""
    if isinstance(gate, UnitaryGate):
        append_program(circuit, controllable_unitary(gate.to_matrix()), controls, qubits)
    elif _holds_matrix(gate):
        wire = dict(zip(gate.definition.qubits, qubits))
        for inner in gate.definition.data:
            _append_gate(circuit, inner.operation, controls, [wire[q] for q in inner.qubits])
        phase = Program(phase=float(gate.definition.global_phase))
        append_program(circuit, phase, controls, qubits)
    else:
        circuit.append(_controlled(gate, len(controls)), [*controls, *qubits])


def _holds_matrix(gate: Gate) -> bool:
    """Whether a gate is defined by gates alone, with a ``UnitaryGate`` at some depth."""
    parts = getattr(gate.definition, "data", ())
    inner = [part.operation for part in parts if not part.is_standard_gate()]
    return all(isinstance(part, Gate) for part in inner) and any(
        isinstance(part, UnitaryGate) or _holds_matrix(part) for part in inner
    )


def _append_pauli(
    circuit: QuantumCircuit,
    label: str,
    system: Sequence[Qubit],
    controls: list[Qubit],
    is_negated: bool,
) -> None:
    factors = [(letter.lower(), q) for letter, q in zip(reversed(label), system) if letter != "I"]
    if len(controls) <= 1:
        for letter, qubit in factors:
            getattr(circuit, "c" * len(controls) + letter)(*controls, qubit)
    elif factors:
        # Turned into one Z, the string needs only one multi-controlled gate.
        into_z, last = QuantumCircuit(circuit.qubits), factors[-1][1]
        for letter, qubit in reversed(factors):
            if letter != "z":
                (into_z.h if letter == "x" else into_z.sx)(qubit)
            if qubit != last:
                into_z.cx(qubit, last)
        if is_negated:
            into_z.x(last)
        circuit.compose(into_z, inplace=True)
        borrowed = [qubit for qubit in system if qubit != last]
        sign = sign_on_ones(len(controls) + 1, 0, len(borrowed))
        append_program(circuit, sign, [], [*controls, last, *borrowed])
        circuit.compose(into_z.inverse(), inplace=True)
