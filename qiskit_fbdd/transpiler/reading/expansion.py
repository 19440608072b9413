"""Writing an operation as steps, however it is spelled, wrapped, controlled or inverted."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Sequence
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import (
    AnnotatedOperation,
    CircuitInstruction,
    ControlledGate,
    ControlModifier,
    Gate,
    InverseModifier,
    Operation,
)
from qiskit.circuit.library import MCMTGate

from ...qiskit_internals import stored_definition
from .arithmetic import ARITHMETIC, READ_BY_DEFINITION
from .definitions import fresh_definition
from .nesting import wrapped_circuit
from .steps import FLIP, HADAMARD, PHASE, Step, Steps, controlled, inverse, rotation
from .toffolis import without_hadamards


def _phase(angle: float, *ones: int) -> Step:
    return Step(PHASE, None, angle, ones)


def _flip(target: int, *ones: int) -> Step:
    return Step(FLIP, target, 0.0, ones)


_PHASES = {"z": 1, "s": 1 / 2, "sdg": -1 / 2, "t": 1 / 4, "tdg": -1 / 4}
_FIXED: dict[str, Steps] = {
    **{name: (_phase(turn * math.pi, 0),) for name, turn in _PHASES.items()},
    **{f"c{name}": (_phase(turn * math.pi, 0, 1),) for name, turn in _PHASES.items()},
    "ccz": (_phase(math.pi, 0, 1, 2),),
    "id": (),
    "h": (Step(HADAMARD, 0),),
    "x": (_flip(0),),
    "y": (_phase(math.pi / 2), _phase(math.pi, 0), _flip(0)),
    "cx": (_flip(1, 0),),
    "ccx": (_flip(2, 0, 1),),
    "rccx": (_phase(math.pi / 2, 0, 1), _phase(math.pi, 0, 2), _flip(2, 0, 1)),
    "rcccx": (
        _phase(math.pi / 2, 0, 1),
        _phase(math.pi / 2, 0, 1, 2),
        _phase(math.pi, 0, 1, 3),
        _flip(3, 0, 1, 2),
    ),
    "mcx": (_flip(3, 0, 1, 2),),  # Of the multi-controlled X gates only C3XGate is standard.
    "swap": (_flip(1, 0), _flip(0, 1), _flip(1, 0)),
    "cswap": (_flip(1, 2), _flip(2, 0, 1), _flip(1, 2)),
}
_WITH_ANGLE: dict[str, Callable[[float], Steps]] = {
    "global_phase": lambda angle: (_phase(angle),),
    **dict.fromkeys(["p", "u1"], lambda angle: (_phase(angle, 0),)),
    **dict.fromkeys(["cp", "cu1"], lambda angle: (_phase(angle, 0, 1),)),
    **{f"r{axis}": lambda angle, axis=axis: rotation(axis, 0, angle) for axis in "xyz"},
    **{f"cr{axis}": lambda angle, axis=axis: rotation(axis, 1, angle, [0]) for axis in "xyz"},
    "rzz": lambda angle: (_flip(1, 0), *rotation("z", 1, angle), _flip(1, 0)),
}


def standard_steps(name: str, params: Sequence[Any]) -> Steps | None:
    """Return the steps of one of Qiskit's standard gates, or ``None`` if it has none."""
    write = _WITH_ANGLE.get(name)
    return write(_number(params[0])) if write else _FIXED.get(name)


def num_controls(operation: Operation) -> int:
    """Return how many of an operation's first qubits are sure to be mere controls."""
    if isinstance(operation, AnnotatedOperation):
        return sum(m.num_ctrl_qubits for m in operation.modifiers if isinstance(m, ControlModifier))
    is_standard = CircuitInstruction(operation).is_standard_gate()  # Others may be redefined.
    return operation.num_ctrl_qubits if is_standard and isinstance(operation, ControlledGate) else 0


class Expander:
    """Reads the operations of one circuit as steps, and remembers them.

    Args:
        native: The operations that the target runs. A wrapper of such a name stays closed.
    """

    def __init__(self, native: Collection[str] = ()) -> None:
        self.native = native
        self._read: dict[int, tuple[Operation, Steps | None]] = {}
        self._fresh: dict[object, QuantumCircuit | None] = {}

    def steps(self, instruction: CircuitInstruction) -> Steps | None:
        """Return an instruction's steps on its qubits 0, 1, ..., or ``None`` if it has none."""
        if not instruction.is_standard_gate():
            return self._of_operation(instruction.operation)
        return standard_steps(instruction.name, instruction.params)

    def _of_circuit(self, circuit: QuantumCircuit | None) -> Steps | None:
        if circuit is None:
            return None
        index = {qubit: k for k, qubit in enumerate(circuit.qubits)}
        result = [_phase(_number(circuit.global_phase))] if circuit.global_phase != 0 else []
        for instruction in circuit.data:
            if (steps := self.steps(instruction)) is None:
                return None
            qubits = [index[qubit] for qubit in instruction.qubits]
            result += [step.on(qubits) for step in steps]
        return without_hadamards(result)

    def _of_operation(self, operation: Operation) -> Steps | None:
        # Holding on to the operation keeps its id from being used again.
        if (known := self._read.get(id(operation))) is None:
            known = self._read[id(operation)] = operation, self._expanded(operation)
        return known[1]

    def _expanded(self, operation: Operation) -> Steps | None:
        if isinstance(operation, AnnotatedOperation):
            return self._modified(operation.base_op, operation.modifiers)
        if type(operation) in READ_BY_DEFINITION:
            return self._of_circuit(_definition(operation))
        if reader := ARITHMETIC.get(type(operation)):
            try:
                steps: Steps | None = reader(operation)
            except (TypeError, ValueError, IndexError):  # Such as an unbound parameter.
                return None
        elif isinstance(operation, ControlledGate):
            steps = self._of_controlled(operation)
        elif operation.name in self.native or operation.num_clbits:
            return None
        else:
            return self._of_circuit(wrapped_circuit(operation))
        if steps is None or any(
            max(step.controls, default=0) >= operation.num_qubits for step in steps
        ):
            return None
        return steps if self._is_as_read(operation, steps) else None

    def _of_controlled(self, gate: ControlledGate) -> Steps | None:
        if not gate.base_class.__module__.startswith("qiskit.") or gate.base_gate is None:
            return None
        base, num_targets = gate.base_gate, gate.num_qubits - gate.num_ctrl_qubits
        if (steps := self.steps(CircuitInstruction(base))) is None:
            return None
        if isinstance(gate, MCMTGate):
            steps = tuple(step.on([target]) for target in range(num_targets) for step in steps)
        elif num_targets != base.num_qubits:  # It has ancillas, whose use only its gates tell.
            return self._of_circuit(_definition(gate))
        return _under_controls(steps, num_targets, gate.num_ctrl_qubits, gate.ctrl_state)

    def _modified(self, base: Operation, modifiers: Sequence[object]) -> Steps | None:
        steps, width = self.steps(CircuitInstruction(base)), base.num_qubits
        for modifier in modifiers:
            if steps is None:
                break
            if isinstance(modifier, InverseModifier):
                steps = inverse(steps)
            elif isinstance(modifier, ControlModifier):
                steps = _under_controls(steps, width, modifier.num_ctrl_qubits, modifier.ctrl_state)
                width += modifier.num_ctrl_qubits
            else:
                return None
        return steps

    def _is_as_read(self, gate: Gate, steps: Steps) -> bool:
        """Return whether a gate holds no definition, or one that its parameters would give it."""
        if not gate.mutable or (stored := stored_definition(gate)) is None:
            return True
        if (key := (type(gate), gate.name, gate.num_qubits, steps)) not in self._fresh:
            try:
                self._fresh[key] = fresh_definition(gate)
            except Exception:  # Then Qiskit did not make the stored one.
                self._fresh[key] = None
        # Comparing circuits would expand every gate in them, so their steps are compared first.
        if (expected := self._of_circuit(fresh := self._fresh[key])) is not None:
            return expected == self._of_circuit(stored)
        return bool(fresh == stored)


def _under_controls(steps: Steps, width: int, num_controls: int, state: int) -> Steps | None:
    """Return the steps of a gate of some width, after new controls that come first."""
    moved = (step.on(range(num_controls, num_controls + width)) for step in steps)
    ones, zeros = ([k for k in range(num_controls) if state >> k & 1 == bit] for bit in (1, 0))
    return controlled(moved, ones, zeros)


def _definition(gate: Gate) -> QuantumCircuit | None:
    try:
        return gate.definition
    except Exception:  # Qiskit will report the bad parameters itself.
        return None


def _number(angle: Any) -> float:
    try:
        return float(angle)
    except TypeError:
        return math.nan
