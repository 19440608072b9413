"""Toffoli gates that undo each other become relative-phase ones, of half the cost.

A relative-phase Toffoli gate also gives a phase that depends on its three bits, and is its own
inverse. So if a later gate meets the very bits that an earlier one left, the two phases cancel,
whatever stands between them.
"""

from __future__ import annotations

from qiskit import QuantumCircuit
from qiskit.circuit import Gate
from qiskit.circuit.library import RCCXGate

from .placing import Rewritten, Written
from .reading.blocks import Placed
from .reading.steps import FLIP
from .reading.wires import ONE, Wires


def is_toffoli(member: Placed) -> bool:
    """Return whether a gate flips one qubit under two controls, each open or closed."""
    if member.steps is None or len(member.steps) != 1 or len(member.qubits) != 3:
        return False
    (step,) = member.steps
    return step.action is FLIP and step.width == 3 and not step.predicates


def write_toffoli(member: Placed, wires: Wires, result: Rewritten) -> bool:
    """Add a Toffoli gate to ``result`` and follow it. Return whether it completes a pair."""
    steps = member.steps or ()
    step, position = steps[0].on(member.qubits), len(result.steps)
    assert step.target is not None
    result.steps.append((member.instruction.operation, member.qubits, []))
    wires.forget_if_classical(member.qubits)
    wires.forget(wires.after_hadamard.intersection(step.controls))
    # Sorting the controls by their value puts them in one order in both gates.
    values = {q: wires.value(q) ^ (ONE if q in step.zeros else 0) for q in step.controls}
    controls = sorted(values, key=values.__getitem__)
    generation, condition = wires.generation, tuple(values[q] for q in controls)
    before = wires.value(step.target)
    wires.follow(steps, member.qubits)
    if step.target in wires.after_hadamard or wires.generation != generation:
        return False
    cheaper: Written = (
        _relative_phase([q in step.zeros for q in controls]),
        [*controls, step.target],
        [],
    )
    if (earlier := result.waiting.pop((generation, condition, before), None)) is None:
        result.waiting[generation, condition, wires.value(step.target)] = position, cheaper
        return False
    result.steps[earlier[0]], result.steps[position] = earlier[1], cheaper
    return True


def _relative_phase(are_open: list[bool]) -> Gate:
    if not (negated := [k for k in (0, 1) if are_open[k]]):
        return RCCXGate()
    circuit = QuantumCircuit(3, name="rccx_open")
    circuit.x(negated)
    circuit.rccx(0, 1, 2)
    circuit.x(negated)
    return circuit.to_gate()
