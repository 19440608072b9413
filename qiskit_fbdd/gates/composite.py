"""The behaviour of gates that are assembled from other gates, without a plan of their own."""

from __future__ import annotations

from qiskit import QuantumCircuit
from qiskit.circuit import Qubit

from .base import AncillaGate


class CompositeGate(AncillaGate):
    """A gate that can write itself under any number of controls, none included."""

    def _write(self, circuit: QuantumCircuit, controls: list[Qubit], qubits: list[Qubit]) -> None:
        raise NotImplementedError

    def _controlled_definition(self, num_controls: int) -> QuantumCircuit:
        circuit = QuantumCircuit(num_controls + self.num_qubits)
        self._write(circuit, circuit.qubits[:num_controls], circuit.qubits[num_controls:])
        return circuit.inverse() if self._inverted else circuit

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self.definition == other.definition
