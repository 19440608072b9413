"""The gate list that every construction emits, and its translation to Qiskit circuits."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from typing import NamedTuple, TypeAlias

import numpy as np
from qiskit.circuit import CircuitInstruction, Gate, ParameterExpression, QuantumCircuit, Qubit
from qiskit.circuit.library import PhaseGate, get_standard_gate_name_mapping

from ..qiskit_internals import append_standard_gates, has_unbound_angle


class Unsolved(Exception):
    """A numerical solve missed its residual check, so another circuit must be used."""


class Role(Enum):
    """What a gate is there for, which says how to control it and how to read its angle."""

    CORE = "does the work"
    FRAME = "is undone later: the frame gates alone multiply to the identity"
    SCALED = "is a core gate whose one parameter is a multiple of an oracle's angle"


CORE, FRAME, SCALED = Role


class Op(NamedTuple):
    """One of Qiskit's standard gates, on numbered qubits."""

    name: str
    qubits: tuple[int, ...]
    params: tuple[float, ...] = ()
    role: Role = CORE

    @property
    def standard_name(self) -> str:
        """The name in Qiskit, where ``AND`` is just ``rccx`` and ``PREPARE`` is just ``u``."""
        return _STANDARD.get(self.name, self.name)

    def at(self, theta: Angle) -> Op:
        """Return a scaled gate for one value of an oracle's angle."""
        (scale,) = self.params
        return Op(self.name, self.qubits, (theta if scale == 1 else scale * theta,))

    def with_role(self, role: Role) -> Op:
        """Return the same gate in another role."""
        return Op(self.name, self.qubits, self.params, role)


Angle: TypeAlias = float | ParameterExpression

CX_PAIRS = {
    **dict.fromkeys(["cx", "cz", "ch"], ((0, 1),)),
    **dict.fromkeys(["cp", "cu"], ((0, 1), (0, 1))),
    **dict.fromkeys(["rccx", "and", "unand"], ((1, 2), (0, 2), (1, 2))),
    "ccx": ((1, 2), (0, 2), (1, 2), (0, 2), (0, 1), (0, 1)),
}
"""The gates on several qubits that a program may hold, with the CX that Qiskit expands each to."""

AND, UNAND = "and", "unand"
"""Both are ``rccx``, with a promise that lets a measurement stand in for the second.

The target of ``AND`` is ``|0>``. That of ``UNAND`` is as an ``AND`` of its controls left it.
"""

PREPARE, UNPREPARE = "spin", "unspin"
"""Both are ``u``, with a promise that lets a reset stand in for the second.

``PREPARE`` acts on ``|0>``, and ``UNPREPARE`` gives ``|0>``. Saved gates hold these two strings.
"""

_STANDARD = {AND: "rccx", UNAND: "rccx", PREPARE: "u", UNPREPARE: "u"}
_PAIRS = {AND: UNAND, PREPARE: UNPREPARE, "s": "sdg", "t": "tdg"}
_UNDONE_BY = _PAIRS | {second: first for first, second in _PAIRS.items()}

_KEPT = {*CX_PAIRS, "x", "z", "h", "s", "sdg", "t", "tdg", "p", "rz", "ry", "u"}
"""The standard gates that a program may hold."""

CX_COST = {name: len(pairs) for name, pairs in CX_PAIRS.items()}


@dataclass
class Program:
    """Gates in order, with a global phase of ``phase + scaled_phase * theta``."""

    ops: list[Op] = field(default_factory=list)
    phase: float = 0.0
    scaled_phase: float = 0.0
    is_clifford_t: bool = False
    """Whether the circuit must not hold a rotation just for its global phase."""
    frame_phase: float = 0.0
    """The part of ``phase`` that the frame gates need in order to multiply to the identity.

    Rewriting them as Clifford and T gates leaves such a phase. Like them, it takes no control.
    """

    def add(
        self, name: str, *qubits: int, params: tuple[float, ...] = (), role: Role = CORE
    ) -> None:
        """Append one gate."""
        self.ops.append(Op(name, qubits, params, role))

    def prepare(self, qubit: int, w0: complex, w1: complex) -> None:
        """Append a one-qubit gate that takes ``|0>`` to the direction of ``(w0, w1)``."""
        if not w0:
            self.add("x", qubit)
        elif w0 == w1:
            self.add("h", qubit)
        elif w1:
            self.add("u", qubit, params=(*bloch_angles(w0, w1), 0.0))
        self.phase += cmath.phase(w0 or w1)

    def unitary(self, qubit: int, matrix: np.ndarray) -> None:
        """Append any one-qubit gate."""
        (a, b), (c, d) = matrix.tolist()
        root = cmath.sqrt(a * d - b * c)
        total, difference = cmath.phase(d / root), cmath.phase(c / root)
        theta = 2 * math.atan2(abs(c), abs(d))
        self.add("u", qubit, params=(theta, total + difference, total - difference))
        self.phase += cmath.phase(root) - total

    def extend(self, other: Program, wires: Sequence[int] | None = None) -> None:
        """Append another program, whose qubit ``k`` is ``wires[k]`` here."""
        if wires is None:
            self.ops += other.ops
        else:
            wire = wires.__getitem__
            self.ops += [Op(n, tuple(map(wire, qubits)), p, r) for n, qubits, p, r in other.ops]
        self.phase += other.phase
        self.scaled_phase += other.scaled_phase
        self.frame_phase += other.frame_phase

    def add_circuit(self, circuit: QuantumCircuit, wires: Sequence[int]) -> None:
        """Append one of Qiskit's circuits, whose qubit ``k`` is ``wires[k]`` here."""
        self.phase += float(circuit.global_phase)
        wire = dict(zip(circuit.qubits, wires))
        for instruction in circuit.data:
            qubits = [wire[q] for q in instruction.qubits]
            is_standard = instruction.is_standard_gate()
            if is_standard and instruction.name in _KEPT:
                self.add(instruction.name, *qubits, params=tuple(instruction.params))
            elif is_standard and len(qubits) == 1:
                self.unitary(qubits[0], instruction.matrix)
            elif (definition := instruction.operation.definition) is not None:
                self.add_circuit(definition, qubits)
            else:
                raise ValueError(f"the gate '{instruction.name}' has no definition to expand")

    @property
    def cx(self) -> int:
        """The number of CX gates once every gate is expanded, before any optimisation."""
        return count_cx(self.ops)

    def to_circuit(self, num_qubits: int, theta: Angle = math.pi) -> QuantumCircuit:
        """Return the circuit, with the global phase as gates, which OpenQASM keeps."""
        ops = (op.at(theta) if op.role is SCALED else op for op in self.ops)
        circuit = QuantumCircuit(num_qubits)
        append_ops(circuit, circuit.qubits, ops)
        if self.is_clifford_t and (phase := self._global_phase(theta)) is not None:
            circuit.global_phase = phase
        append_ops(circuit, circuit.qubits, self.phase_gates(theta))
        return circuit

    def phase_gates(self, theta: Angle = math.pi) -> list[Op]:
        """Return the gates by which :meth:`to_circuit` writes the global phase."""
        if self.is_clifford_t or (phase := self._global_phase(theta)) is None:
            return []
        return [Op("p", (0,), (2 * phase,)), Op("rz", (0,), (-2 * phase,))]

    def to_controlled_circuit(
        self, num_controls: int, num_qubits: int, theta: Angle = math.pi
    ) -> QuantumCircuit:
        """Return the circuit under ``num_controls`` control qubits, which come first."""
        circuit = QuantumCircuit(num_controls + num_qubits, global_phase=self.frame_phase)
        controls, targets = circuit.qubits[:num_controls], circuit.qubits[num_controls:]
        standard = get_standard_gate_name_mapping()
        for op in self.ops:
            if op.role is FRAME:
                append_ops(circuit, targets, [op])
            else:
                _, qubits, params, _ = op.at(theta) if op.role is SCALED else op
                gate = standard[op.standard_name].base_class(*params)
                gate = gate.control(num_controls, annotated=False)
                _append_exportably(circuit, gate, controls + [targets[q] for q in qubits])
        core = Program(phase=self.phase - self.frame_phase, scaled_phase=self.scaled_phase)
        if (phase := core._global_phase(theta)) is not None:
            gate = PhaseGate(phase)
            if num_controls > 1:
                gate = gate.control(num_controls - 1, annotated=False)
            _append_exportably(circuit, gate, controls)
        return circuit

    def inverse(self) -> Program:
        """Return the inverse of the same unitary."""
        return Program(
            inverted(self.ops),
            -self.phase,
            -self.scaled_phase,
            self.is_clifford_t,
            -self.frame_phase,
        )

    def reversed(self) -> Program:
        """Return the program that, for the angle ``-theta``, undoes this one for ``theta``."""
        pairs = zip(self.ops[::-1], inverted(self.ops))
        ops = [op if op.role is SCALED else inverse for op, inverse in pairs]
        return replace(self, ops=ops, phase=-self.phase, frame_phase=-self.frame_phase)

    def negated(self, is_sign: bool) -> Program:
        """Return the oracle of the opposite function. ``is_sign`` says that its angle is pi."""
        if is_sign:
            return replace(self, phase=self.phase + math.pi)
        return replace(self.inverse(), scaled_phase=1 - self.scaled_phase)

    def scaled(self) -> Program:
        """Return the program with its core gates' angles in units of an oracle's angle."""
        ops = [Op(n, q, p, SCALED if p and role is CORE else role) for n, q, p, role in self.ops]
        return Program(ops, 0.0, self.phase)

    def with_angle(self, theta: float) -> Program:
        """Return the program for one value of an oracle's angle."""
        ops = [op.at(theta) if op.role is SCALED else op for op in self.ops]
        return replace(
            self, ops=ops, phase=self.phase + self.scaled_phase * theta, scaled_phase=0.0
        )

    def with_angle_times(self, factor: float) -> Program:
        """Return the program for a multiple of an oracle's angle, which stays open."""
        ops = [op.at(factor).with_role(SCALED) if op.role is SCALED else op for op in self.ops]
        return replace(self, ops=ops, scaled_phase=self.scaled_phase * factor)

    def _global_phase(self, theta: Angle) -> Angle | None:
        phase = math.remainder(self.phase, math.tau)
        if self.scaled_phase:
            return self.scaled_phase * theta + phase
        return phase if abs(phase) > 1e-14 else None


def count_cx(ops: Iterable[Op]) -> int:
    """Return the number of CX gates in the expansion of ``ops``."""
    return sum([CX_COST[op.name] for op in ops if len(op.qubits) > 1])


def inverted(ops: Sequence[Op]) -> list[Op]:
    """Return the inverse of a list of gates."""
    result = []
    for op in reversed(ops):
        name, qubits, params, role = op
        if params:
            if len(params) > 1:  # The inverse of U or CU also exchanges phi and lambda.
                params = (params[0], params[2], params[1], *params[3:])
            op = Op(_UNDONE_BY.get(name, name), qubits, tuple([-angle for angle in params]), role)
        elif name in _UNDONE_BY:
            op = Op(_UNDONE_BY[name], qubits, params, role)
        result.append(op)
    return result


def bloch_angles(w0: complex, w1: complex) -> tuple[float, float]:
    """Return ``(theta, phi)`` such that ``U(theta, phi, 0)|0>`` is parallel to ``(w0, w1)``."""
    theta = 2 * math.atan2(abs(w1), abs(w0))
    return theta, (cmath.phase(w1) - cmath.phase(w0) if w0 and w1 else 0.0)


def append_ops(circuit: QuantumCircuit, wires: Sequence[Qubit], ops: Iterable[Op]) -> None:
    """Append gates to a circuit, whose qubit ``wires[k]`` is their qubit ``k``."""
    append_standard_gates(circuit, wires, ((_STANDARD.get(n, n), q, p) for n, q, p, _ in ops))


def _append_exportably(circuit: QuantumCircuit, gate: Gate, qubits: Sequence[Qubit]) -> None:
    """Append a gate, expanded into standard gates for as long as it has an unbound angle.

    Qiskit writes any other gate to OpenQASM 3 with an angle such as ``-t`` applied twice.
    """
    if CircuitInstruction(gate).is_standard_gate() or not has_unbound_angle(gate):
        circuit.append(gate, qubits, copy=False)
        return
    definition = gate.definition
    wire = dict(zip(definition.qubits, qubits))
    for inner in definition.data:
        _append_exportably(circuit, inner.operation, [wire[q] for q in inner.qubits])
    if definition.global_phase != 0:
        circuit.p(2 * definition.global_phase, qubits[0])
        circuit.rz(-2 * definition.global_phase, qubits[0])
