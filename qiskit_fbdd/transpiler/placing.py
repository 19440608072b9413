"""Putting a replacement in a gate's place, on the clean qubits that are at hand there.

Qubits are numbered as in the outermost circuit; the numbers past its width are new qubits.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import Gate, Instruction, Operation, Reset

from ..gates.base import AncillaGate
from ..gates.sequence import GateSequence
from .choosing.safety import GateContext
from .reading.blocks import Placed
from .reading.expansion import num_controls
from .reading.requests import Request
from .reading.scan import UnreadGates
from .reading.wires import Wires

Replace = Callable[[Request, GateContext], Gate | None]
"""Returns the gate to put in a request's place, on its data qubits and then some clean ones."""

Written = tuple[Operation, Sequence[int], Sequence[Any]]
"""An operation, its qubits and its classical bits."""

KEEPS_BITS = frozenset(["barrier", "delay", "id", "measure"])
"""Operations that leave each qubit's bit as it is."""


@dataclass
class Rewritten:
    """Operations on numbered qubits."""

    steps: list[Written] = field(default_factory=list)
    phase: Any = 0.0
    waiting: dict[Hashable, tuple[int, Written]] = field(default_factory=dict)
    """By the values that it left, each unpaired Toffoli gate's position and its cheaper form."""

    @property
    def qubits(self) -> set[int]:
        """The qubits that are used."""
        return {qubit for _, qubits, _ in self.steps for qubit in qubits}

    def add_circuit(self, circuit: QuantumCircuit, qubits: Sequence[int]) -> None:
        """Append the gates of a circuit, whose qubit ``k`` is number ``qubits[k]``."""
        number = dict(zip(circuit.qubits, qubits))
        self.steps += [(i.operation, [number[q] for q in i.qubits], []) for i in circuit.data]
        self.phase += circuit.global_phase

    def fill(self, circuit: QuantumCircuit, qubits: Sequence[int]) -> QuantumCircuit:
        """Append the steps to an empty circuit, whose qubit ``k`` is number ``qubits[k]``."""
        qubit = dict(zip(qubits, circuit.qubits))
        circuit.global_phase += self.phase
        for operation, numbers, clbits in self.steps:
            if isinstance(operation, UnreadGates):
                operation.write(circuit)
            else:
                circuit.append(operation, [qubit[n] for n in numbers], clbits, copy=False)
        return circuit


class Placer:
    """Offers requests to ``replace``, and writes the gates that it returns.

    Args:
        replace: Decides on each request.
        native: The operations that the target runs.
        width: The number of the circuit's qubits.
    """

    def __init__(self, replace: Replace, native: Collection[str], width: int) -> None:
        self._replace, self._native = replace, native
        self.num_replaced = 0
        self.width = width
        """The circuit's qubits, with those that replacements have added."""

    def offer(
        self,
        request: Request,
        qubits: list[int],
        wires: Wires,
        result: Rewritten,
        is_final: bool = False,
    ) -> bool:
        """Add a replacement to ``result``, and return whether there was one."""
        split, zero = len(qubits) - request.num_ancillas, wires.zero
        request = request.given_zeros([qubit in zero for qubit in qubits])
        qubits, own = qubits[:split], qubits[split:]
        idle = own + sorted(zero.difference(qubits, own))
        num_new = sum(qubit >= self.width for qubit in idle)
        context = GateContext(
            from_zero=zero.issuperset(qubits[request.num_controls :]),
            num_clean=len(idle),
            num_new=num_new,
            num_dirty=max(0, self.width - len(qubits) - len(idle) + num_new),
            num_used=sum(q < self.width and q not in wires.untouched for q in idle),
            has_clean_ancillas=zero.issuperset(own),
            is_final=is_final,
            is_native=request.operation.name in self._native,
        )
        gate = self._replace(request, context)
        if gate is None:
            return False
        if request.resets:
            result.steps += [(Reset(), [qubit], []) for qubit in qubits]
        used = qubits + idle[: gate.num_qubits - len(qubits)]
        if isinstance(gate, GateSequence):  # Its parts say more in a drawing than it does.
            result.add_circuit(gate.definition, used)
        else:
            result.steps.append((gate, used, []))
        wires.untouched.difference_update(used)
        self.width = max(self.width, max(used) + 1)
        self.num_replaced += 1
        return True


def follow(member: Placed, request: Request | None, wires: Wires) -> None:
    """Note what an instruction does to the qubits. Any replacement does the same."""
    qubits = member.qubits
    if member.steps is not None:
        wires.follow(member.steps, qubits)
        return
    operation = member.instruction.operation
    if isinstance(operation, UnreadGates):
        wires.forget(
            q for q, bit in zip(qubits, member.instruction.qubits) if bit in operation.touched
        )
    elif isinstance(operation, Reset):
        wires.reset(qubits)
    elif operation.name in KEEPS_BITS and type(operation) not in (Gate, Instruction):
        wires.forget(wires.after_hadamard.intersection(qubits) if member.clbits else ())
    elif request is not None and request.is_redefined:
        wires.forget(qubits)
    else:
        owner = request or (operation if isinstance(operation, AncillaGate) else None)
        split = len(qubits) - (owner.num_ancillas if owner else 0)
        changed = None if request is None or request.doubt else request.changed_qubits
        if changed is None:
            changed = tuple(range(num_controls(operation), split))
        if not wires.zero.issuperset(qubits[split:]):
            wires.forget(qubits)
        else:
            wires.follow_unknown(qubits[:split], [qubits[k] for k in changed])
