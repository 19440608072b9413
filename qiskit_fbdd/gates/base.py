"""The behaviour that all gates with clean ancillas share."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qiskit.circuit import (
    AncillaRegister,
    ClassicalRegister,
    ControlledGate,
    Operation,
    QuantumCircuit,
    QuantumRegister,
    Qubit,
)
from qiskit.circuit.exceptions import CircuitError
from qiskit.circuit.library import XGate

from ..circuits.program import Angle
from ..qiskit_internals import ExportableGate, blank_copy

if TYPE_CHECKING:
    from typing_extensions import Self

_MAX_DENSE_QUBITS = 10  # A matrix on 10 qubits takes seconds to raise to a power.


class _WithAncillas(ExportableGate):
    @property
    def num_ancillas(self) -> int:
        """The number of ancillas, which are the last qubits."""
        raise NotImplementedError

    def to_circuit(self, *, measured: bool = False) -> QuantumCircuit:
        """Return a circuit that holds this gate, with the ancillas in an ``AncillaRegister``.

        Pass this to ``grover_operator``, which then reflects about the data qubits alone.

        Args:
            measured: Whether to undo ANDs by measurement, which saves their T gates. The circuit
                then has one classical bit, and acts as the gate does on every outcome, up to a
                global phase. Join it to others with ``compose``.

        Example:
            >>> from qiskit_fbdd import FBDDPhaseOracle
            >>> [register.name for register in FBDDPhaseOracle("a & b & c").to_circuit().qregs]
            ['q', 'ancilla']
        """
        data = QuantumRegister(self.num_qubits - self.num_ancillas, "q")
        circuit = QuantumCircuit(data, name=self.name)
        if self.num_ancillas:
            circuit.add_register(AncillaRegister(self.num_ancillas, "ancilla"))
        if measured:
            circuit.add_register(ClassicalRegister(1, "outcome"))
            self._write_measured(circuit, circuit.qubits)
        else:
            circuit.append(self, circuit.qubits)
        return circuit

    def _write_measured(self, circuit: QuantumCircuit, qubits: list[Qubit]) -> None:
        """By default only the parts that are gates of ours have a measured form."""
        circuit.global_phase += self.definition.global_phase
        wire = dict(zip(self.definition.qubits, qubits))
        for instruction in self.definition.data:
            operation, wires = instruction.operation, [wire[q] for q in instruction.qubits]
            if isinstance(operation, _WithAncillas):
                operation._write_measured(circuit, wires)
            else:
                circuit.append(operation, wires, copy=False)


class AncillaGate(_WithAncillas):
    """A gate whose last qubits are ancillas, which start and end in ``|0>`` on every input."""

    _inverted = False
    """Whether the gate is the inverse of the one that was asked for. Its name then ends in _dg."""

    def __init__(
        self, name: str, num_data: int, num_ancillas: int, params: list[Angle], label: str | None
    ) -> None:
        self._num_ancillas = num_ancillas
        super().__init__(name, num_data + num_ancillas, params, label=label)

    @property
    def num_ancillas(self) -> int:
        """The number of ancillas, which are the last qubits."""
        return self._num_ancillas

    def control(
        self,
        num_ctrl_qubits: int = 1,
        label: str | None = None,
        ctrl_state: int | str | None = None,
        annotated: bool | None = False,
    ) -> Operation:
        """Return the controlled gate. Gates that are computed and undone stay uncontrolled.

        Args:
            num_ctrl_qubits: The number of controls, which come before the gate's own qubits.
            label: A label for drawings.
            ctrl_state: The value of the controls that turns the gate on; by default all ones.
            annotated: Whether to return an ``AnnotatedOperation``, which the transpiler expands.
        """
        if annotated:
            return super().control(num_ctrl_qubits, label, ctrl_state, annotated=True)
        if num_ctrl_qubits < 0:
            raise CircuitError("the number of control qubits must not be negative")
        if num_ctrl_qubits == 0:
            return self.copy()
        return _Controlled(
            f"c{num_ctrl_qubits if num_ctrl_qubits > 1 else ''}{self.name}",
            num_ctrl_qubits + self.num_qubits,
            list(self.params),
            label=label,
            num_ctrl_qubits=num_ctrl_qubits,
            definition=self._controlled_definition(num_ctrl_qubits),
            ctrl_state=ctrl_state,
            base_gate=self,
        )

    def _controlled_definition(self, num_controls: int) -> QuantumCircuit:
        raise NotImplementedError

    def _define(self) -> None:
        self.definition = self._controlled_definition(0)

    def _blank_copy(self) -> Self:
        """Return a copy without the cached definition and the label."""
        return blank_copy(self)

    def inverse(self, annotated: bool = False) -> Operation:
        """Return the same circuit run backwards, so that it undoes this gate on every input.

        Args:
            annotated: Whether to return an ``AnnotatedOperation``, which the transpiler expands.
        """
        if annotated:
            return super().inverse(annotated=True)
        twin = self._blank_copy()
        twin._inverted = not self._inverted
        twin.name = f"{self._forward_name}_dg" if twin._inverted else self._forward_name
        return twin

    @property
    def _forward_name(self) -> str:
        return str(self.name).removesuffix("_dg")

    def power(self, exponent: float, annotated: bool = False) -> Operation:
        """Return a power. One that is not an integer needs a dense matrix, so 10 qubits at most.

        Args:
            exponent: Any real number. An integer repeats the gate, or its inverse.
            annotated: Whether to return an ``AnnotatedOperation``, which the transpiler expands.
        """
        if not annotated and exponent == int(exponent):
            return _Repeated(self if exponent >= 0 else self.inverse(), abs(int(exponent)))
        if not annotated and self.num_qubits > _MAX_DENSE_QUBITS:
            raise CircuitError(
                f"the power {exponent} needs a dense matrix, which is refused over 10 qubits"
            )
        return super().power(exponent, annotated=annotated)


class _Controlled(_WithAncillas, ControlledGate):
    """Hands further controls and powers to its base gate, which does them cheaply."""

    @property
    def num_ancillas(self) -> int:
        return int(self.base_gate.num_ancillas)

    def power(self, exponent: float, annotated: bool = False) -> Operation:
        if annotated:
            return super().power(exponent, annotated=True)
        powered = self.base_gate.power(exponent)
        return powered.control(self.num_ctrl_qubits, None, self.ctrl_state, annotated=False)

    def control(
        self,
        num_ctrl_qubits: int = 1,
        label: str | None = None,
        ctrl_state: int | str | None = None,
        annotated: bool | None = False,
    ) -> Operation:
        if annotated or num_ctrl_qubits < 1:
            return super().control(num_ctrl_qubits, label, ctrl_state, annotated=bool(annotated))
        added = XGate().control(num_ctrl_qubits, None, ctrl_state, annotated=False).ctrl_state
        total = num_ctrl_qubits + self.num_ctrl_qubits
        return self.base_gate.control(total, label, self.ctrl_state << num_ctrl_qubits | added)


class _Repeated(AncillaGate):
    """A gate applied some number of times."""

    def __init__(self, step: AncillaGate, times: int) -> None:
        self._step, self._times = step, times
        name, num_data = f"{step.name}_power", step.num_qubits - step.num_ancillas
        super().__init__(name, num_data, step.num_ancillas, [], None)

    def inverse(self, annotated: bool = False) -> Operation:
        return super().inverse(annotated=True) if annotated else self._step.power(-self._times)

    def _controlled_definition(self, num_controls: int) -> QuantumCircuit:
        step = self._step.control(num_controls)
        circuit = QuantumCircuit(step.num_qubits)
        for _ in range(self._times):
            circuit.append(step, circuit.qubits, copy=False)
        return circuit

    def __eq__(self, other: object) -> bool:
        return type(other) is _Repeated and (self._step, self._times) == (other._step, other._times)
