"""A walk over a circuit that knows which qubits are in ``|0>``, and swaps gates on the way.

Qubits are numbered as in the outermost circuit; the numbers past its width are new qubits.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import (
    BreakLoopOp,
    ContinueLoopOp,
    ControlFlowOp,
    ForLoopOp,
    Gate,
    Instruction,
    Operation,
    Qubit,
    Reset,
    WhileLoopOp,
)

from ..gates.base import AncillaGate
from ..gates.sequence import GateSequence
from .choosing.safety import GateContext
from .reading.expansion import Expander
from .reading.nesting import occurrences_within, operations, wrapped_circuit
from .reading.readers import is_candidate, recognise
from .reading.requests import Request
from .reading.runs import Placed, Run, can_join, cut_into_runs, num_wide_steps, runs
from .reading.scan import has_candidates
from .reading.wires import Wires

Replace = Callable[[Request, GateContext], Gate | None]
"""Returns the gate to put in a request's place, on its data qubits and then some clean ones."""

Skip = Callable[[Operation, bool], None]
"""Is told of a candidate that gets no offer, and whether that is because another gate hides it."""

_KEEPS_BITS = frozenset(["barrier", "delay", "id", "measure"])


@dataclass
class Rewritten:
    """Operations on numbered qubits."""

    steps: list[tuple[Operation, Sequence[int], Sequence[Any]]] = field(default_factory=list)
    phase: Any = 0.0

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
            circuit.append(operation, [qubit[number] for number in numbers], clbits, copy=False)
        return circuit


class Rewriter:
    """Offers each request in a circuit to ``replace``.

    Args:
        replace: Decides on each request.
        expander: Reads gates as steps. Wrappers that it knows as native stay closed.
        width: The number of the circuit's qubits.
        skip: Hears of the candidates that cannot be offered.
    """

    def __init__(
        self, replace: Replace, expander: Expander, width: int, skip: Skip | None = None
    ) -> None:
        self._replace, self._expander, self._skip = replace, expander, skip
        self._native = expander.native
        self.num_replaced = 0
        self.width = width
        """The circuit's qubits, with those that replacements have added."""

    def rewrite(
        self, circuit: QuantumCircuit, qubits: Sequence[int], wires: Wires, is_final: bool = True
    ) -> Rewritten:
        """Rewrite a circuit that stands on ``qubits``, and follow it on ``wires``.

        ``is_final`` says that no gate follows the circuit on those qubits.
        """
        result = Rewritten()
        placed = self._placed(circuit, qubits, circuit.clbits, is_final)
        for run in runs(placed, wires, self._native):
            self._write_run(run, wires, result)
        return result

    def _placed(
        self, circuit: QuantumCircuit, qubits: Sequence[int], clbits: Sequence[Any], is_final: bool
    ) -> list[Placed]:
        qubit, clbit = dict(zip(circuit.qubits, qubits)), dict(zip(circuit.clbits, clbits))
        final = _final_positions(circuit) if is_final else set()
        return [
            Placed(
                instruction,
                [qubit[q] for q in instruction.qubits],
                [clbit[c] for c in instruction.clbits],
                self._expander.steps(instruction),
                position in final,
            )
            for position, instruction in enumerate(circuit.data)
        ]

    def _write_run(self, run: Run, wires: Wires, result: Rewritten) -> None:
        """Replace a run as a whole, or else each of its gates that can be."""
        if run.request and self._offer(run.request, list(run.qubits), wires, result):
            for member in run.members:
                wires.follow(member.steps or (), member.qubits)
            return
        are_several = sum(num_wide_steps(m, self._native) > 0 for m in run.members) > 1
        for member in run.members:
            if are_several and num_wide_steps(member, self._native):
                self._write_alone(member, wires, result)
            else:
                self._write(member, wires, result, was_offered=run.request is not None)

    def _write_alone(self, member: Placed, wires: Wires, result: Rewritten) -> None:
        is_gate = can_join(member) and num_wide_steps(member, self._native)
        (run,) = cut_into_runs([member], wires, self._native) if is_gate else [Run([member])]
        self._write_run(run, wires, result)

    def _write(self, member: Placed, wires: Wires, result: Rewritten, was_offered: bool) -> None:
        """Write one instruction. ``was_offered`` says that it was refused as part of a run."""
        operation, qubits = member.instruction.operation, member.qubits
        if isinstance(operation, ControlFlowOp):
            result.steps.append((*self._control_flow(operation, qubits, wires), member.clbits))
            return
        request = None
        if not member.instruction.is_standard_gate():
            if request := recognise(operation):
                if self._offer(request, qubits, wires, result, member.is_final):
                    _follow(member, request, wires)
                    return
            elif (inner := self._opened(operation)) is not None:
                result.phase += inner.global_phase
                placed = self._placed(inner, qubits, member.clbits, member.is_final)
                if was_offered:
                    for part in placed:
                        self._write_alone(part, wires, result)
                else:
                    for run in runs(placed, wires, self._native):
                        self._write_run(run, wires, result)
                return
            elif self._skip and not can_join(member):
                for candidate in occurrences_within(operation, is_candidate):
                    self._skip(candidate, candidate is not operation)
        result.steps.append((operation, qubits, member.clbits))
        _follow(member, request, wires)

    def _opened(self, operation: Operation) -> QuantumCircuit | None:
        """Control flow keeps a wrapper closed, since its conditions name the wrapper's own bits."""
        if operation.name in self._native or (inner := wrapped_circuit(operation)) is None:
            return None
        has_flow = any(isinstance(op, ControlFlowOp) for op in operations(inner))
        return inner if not has_flow and has_candidates(inner) else None

    def _offer(
        self,
        request: Request,
        qubits: list[int],
        wires: Wires,
        result: Rewritten,
        is_final: bool = False,
    ) -> bool:
        split, zero = len(qubits) - request.num_ancillas, wires.zero
        qubits, own = qubits[:split], qubits[split:]
        idle = own + sorted(zero.difference(qubits, own))
        num_new = sum(qubit >= self.width for qubit in idle)
        context = GateContext(
            from_zero=zero.issuperset(qubits[request.num_controls :]),
            num_clean=len(idle),
            num_new=num_new,
            num_dirty=max(0, self.width - len(qubits) - len(idle) + num_new),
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
        self.width = max(self.width, max(used) + 1)
        self.num_replaced += 1
        return True

    def _control_flow(
        self, operation: ControlFlowOp, qubits: list[int], wires: Wires
    ) -> tuple[Operation, list[int]]:
        """Rewrite each block, and widen them all by the qubits that any of them borrows."""
        before, entry = self.num_replaced, set(wires.zero)
        still_zero = entry.intersection(qubits)
        if isinstance(operation, ForLoopOp | WhileLoopOp):
            entry.difference_update(qubits)  # Later rounds start from the body's own output.
        inside = (op for block in operation.blocks for op in operations(block))
        if any(isinstance(op, BreakLoopOp | ContinueLoopOp) for op in inside):
            entry.intersection_update(qubits)  # A jump spans its loop, which so cannot widen.
            still_zero.clear()  # It may also skip a reset.
        bodies = []
        for block in operation.blocks:
            bodies.append(self.rewrite(block, qubits, after := Wires(entry), is_final=False))
            still_zero &= after.zero
        wires.forget(set(qubits) - still_zero)
        if self.num_replaced == before:
            return operation, qubits
        borrowed = sorted(set().union(*(body.qubits for body in bodies)).difference(qubits))
        blocks = []
        for block, body in zip(operation.blocks, bodies):
            empty = block.copy_empty_like()
            empty.add_bits([Qubit() for _ in borrowed])
            blocks.append(body.fill(empty, qubits + borrowed))
        return operation.replace_blocks(blocks), qubits + borrowed


def _follow(member: Placed, request: Request | None, wires: Wires) -> None:
    """Note what an instruction does to the qubits. Any replacement does the same."""
    qubits = member.qubits
    if member.steps is not None:
        wires.follow(member.steps, qubits)
        return
    operation = member.instruction.operation
    if isinstance(operation, Reset):
        wires.reset(qubits)
    elif operation.name in _KEEPS_BITS and type(operation) not in (Gate, Instruction):
        wires.forget(wires.after_hadamard.intersection(qubits) if member.clbits else ())
    elif request is not None and request.is_redefined:
        wires.forget(qubits)
    else:
        owner = request or (operation if isinstance(operation, AncillaGate) else None)
        split = len(qubits) - (owner.num_ancillas if owner else 0)
        changed = None if request is None or request.doubt else request.changed_qubits
        if not wires.zero.issuperset(qubits[split:]):
            wires.forget(qubits)
        else:
            data = qubits[:split]
            wires.follow_unknown(data, data if changed is None else [data[k] for k in changed])


def _final_positions(circuit: QuantumCircuit) -> set[int]:
    """Return the positions of the operations that no later gate shares a qubit with."""
    final, used_later = set(), set[Qubit]()
    for position in reversed(range(len(circuit.data))):
        instruction = circuit.data[position]
        if used_later.isdisjoint(instruction.qubits):
            final.add(position)
        if instruction.name not in _KEEPS_BITS:
            used_later.update(instruction.qubits)
        if len(used_later) == circuit.num_qubits:
            break
    return final
