"""A walk over a circuit that knows which qubits are in ``|0>``, and swaps gates on the way."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import (
    BreakLoopOp,
    ContinueLoopOp,
    ControlFlowOp,
    ForLoopOp,
    Operation,
    Qubit,
    WhileLoopOp,
)

from .placing import KEEPS_BITS, Placer, Replace, Rewritten, follow
from .reading.expansion import Expander
from .reading.nesting import occurrences_within, operations, wrapped_circuit
from .reading.readers import is_candidate, recognise
from .reading.runs import Placed, Run, can_join, cut_into_runs, num_wide_steps, runs
from .reading.scan import has_candidates
from .reading.wires import Wires

Skip = Callable[[Operation, bool], None]
"""Is told of a candidate that gets no offer, and whether that is because another gate hides it."""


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
        self.placer = Placer(replace, expander.native, width)
        self._expander, self._native, self._skip = expander, expander.native, skip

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
        if run.request and self.placer.offer(run.request, list(run.qubits), wires, result):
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
                if self.placer.offer(request, qubits, wires, result, member.is_final):
                    follow(member, request, wires)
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
        follow(member, request, wires)

    def _opened(self, operation: Operation) -> QuantumCircuit | None:
        """Control flow keeps a wrapper closed, since its conditions name the wrapper's own bits."""
        if operation.name in self._native or (inner := wrapped_circuit(operation)) is None:
            return None
        has_flow = any(isinstance(op, ControlFlowOp) for op in operations(inner))
        return inner if not has_flow and has_candidates(inner) else None

    def _control_flow(
        self, operation: ControlFlowOp, qubits: list[int], wires: Wires
    ) -> tuple[Operation, list[int]]:
        """Rewrite each block, and widen them all by the qubits that any of them borrows."""
        before, entry = self.placer.num_replaced, set(wires.zero)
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
        if self.placer.num_replaced == before:
            return operation, qubits
        borrowed = sorted(set().union(*(body.qubits for body in bodies)).difference(qubits))
        blocks = []
        for block, body in zip(operation.blocks, bodies):
            empty = block.copy_empty_like()
            empty.add_bits([Qubit() for _ in borrowed])
            blocks.append(body.fill(empty, qubits + borrowed))
        return operation.replace_blocks(blocks), qubits + borrowed


def _final_positions(circuit: QuantumCircuit) -> set[int]:
    """Return the positions of the operations that no later gate shares a qubit with."""
    final, used_later = set(), set[Qubit]()
    for position in reversed(range(len(circuit.data))):
        instruction = circuit.data[position]
        if used_later.isdisjoint(instruction.qubits):
            final.add(position)
        if instruction.name not in KEEPS_BITS:
            used_later.update(instruction.qubits)
        if len(used_later) == circuit.num_qubits:
            break
    return final
