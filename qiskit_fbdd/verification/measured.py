"""Turns a circuit with measurements into a unitary one that is right only if it is.

The measured form undoes an AND by measuring its ancilla and correcting a phase. The matrix of each
outcome is worked out from the circuit's own instructions, and both must equal a Toffoli gate on the
inputs where that leaves the ancilla in ``|0>``. The Toffoli gate then takes their place.

To show that no other input occurs, the ancilla controls a rotation of one more qubit, the
*witness*, which must end in ``|0>`` like any ancilla. A reset is treated alike: it is replaced by
the inverse of the gate that took the qubit out of ``|0>``.
"""

from __future__ import annotations

from functools import cache

import numpy as np
from qiskit.circuit import CircuitInstruction, QuantumCircuit, Qubit
from qiskit.circuit.library import CRYGate, RCCXGate, get_standard_gate_name_mapping
from qiskit.quantum_info import Operator

from .outcome import Inconclusive

_NOT_AN_AND = (
    "a measurement and its corrections do not undo an AND on both outcomes, and no other "
    "measurement can be checked; `measured=False` checks the unitary form"
)

_MARK_WITNESS = CRYGate(1.0)
"""No multiple of one radian is a whole turn, so several marks never cancel exactly."""

_Local = tuple[tuple[str, tuple[int, ...]], ...]
"""Gates by name, on qubits 0 and 1, the controls, and 2, the measured one."""


def unitary_form(circuit: QuantumCircuit) -> QuantumCircuit:
    """Return the circuit with gates for its measurements and resets, and one more ancilla.

    Raises:
        Inconclusive: A measurement is not the undoing of an AND.
    """
    result = QuantumCircuit(
        [*circuit.qubits, witness := Qubit()], global_phase=circuit.global_phase
    )
    instructions, index = list(circuit.data), 0
    last_u: dict[Qubit, CircuitInstruction] = {}
    emptied: list[Qubit] = []
    while index < len(instructions):
        inst, run = instructions[index], instructions[index : index + 4]
        if inst.name != "reset":  # A run of resets is witnessed after it, to keep it in one piece.
            for qubit in emptied:
                result.append(_MARK_WITNESS, [qubit, witness], copy=False)
            emptied.clear()
        if [later.name for later in run[2:]] == ["measure", "if_else"]:
            qubits = _undone_and(run)
            result.append(RCCXGate(), qubits, copy=False)
            result.append(_MARK_WITNESS, [qubits[-1], witness], copy=False)
            index += 3
        elif inst.name == "reset":
            if (prepared := last_u.pop(inst.qubits[0], None)) is not None:
                result.append(prepared.operation.inverse(), inst.qubits, copy=False)
            emptied += inst.qubits
        elif inst.clbits:
            raise Inconclusive(_NOT_AN_AND)
        else:
            result.append(inst, copy=False)
            if inst.name == "u":
                last_u[inst.qubits[0]] = inst
        index += 1
    for qubit in emptied:
        result.append(_MARK_WITNESS, [qubit, witness], copy=False)
    return result


def _undone_and(run: list[CircuitInstruction]) -> list[Qubit]:
    """Return the controls and the target of two gates, a measurement and its corrections."""
    *before, measure, branch = run
    (target,), (block, *others) = measure.qubits, branch.operation.blocks
    qubits = [*(qubit for qubit in branch.qubits if qubit != target), target]
    wire = dict(zip(block.qubits, branch.qubits))
    gates = [*before, *block.data]
    if (
        others
        or len(qubits) != 3
        or branch.operation.condition != (measure.clbits[0], 1)
        or any(inst.qubits != (target,) for inst in before)
        or not all(inst.is_standard_gate() and not inst.params for inst in gates)
    ):
        raise Inconclusive(_NOT_AN_AND)
    after = tuple(
        (inst.name, tuple(qubits.index(wire[q]) for q in inst.qubits)) for inst in block.data
    )
    if not _is_toffoli(tuple((inst.name, (2,)) for inst in before), after):
        raise Inconclusive(_NOT_AN_AND)
    return qubits


@cache
def _is_toffoli(before: _Local, after: _Local) -> bool:
    """Return whether gates, a measurement, and more gates on outcome 1 undo an AND."""

    def matrix(gates: _Local) -> np.ndarray:
        circuit = QuantumCircuit(3)
        for name, qubits in gates:
            circuit.append(get_standard_gate_name_mapping()[name], qubits)
        return Operator(circuit).data

    # The inputs from which a Toffoli gate leaves the target in |0>.
    reached = matrix(before) @ RCCXGate().to_matrix().conj().T[:, :4]
    is_one = np.arange(8)[:, np.newaxis] >= 4
    outcomes = [reached * ~is_one, matrix(after) @ (reached * is_one)]
    return all(np.abs(kraus - kraus[0, 0] * np.eye(8, 4)).max() < 1e-12 for kraus in outcomes)
