"""A walk over a circuit that knows which qubits are in ``|0>``, and swaps gates on the way."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import (
    BreakLoopOp,
    CircuitInstruction,
    Clbit,
    ContinueLoopOp,
    ControlFlowOp,
    ForLoopOp,
    Operation,
    Qubit,
    Store,
    WhileLoopOp,
)

from .choosing.safety import Refusal
from .placing import KEEPS_BITS, Placer, Replace, Rewritten, follow
from .reading.blocks import Placed, can_join
from .reading.expansion import Expander
from .reading.nesting import occurrences_within, operations, wrapped_circuit
from .reading.readers import is_candidate, recognise
from .reading.runs import Run, cut_into_runs, num_wide_steps, runs
from .reading.scan import UnreadGates, has_candidates, with_unread_gates
from .reading.wires import Wires
from .toffoli_pairs import is_toffoli, write_toffoli

Skip = Callable[[Operation, Refusal], None]
"""Is told of a candidate that gets no offer, and why."""

_OUT_OF_REACH = Refusal(
    "It is under a power, in a controlled wrapper or in a wrapper with control flow.",
    "Take it out of the wrapper.",
)
_UNREAD = Refusal(
    "It has an unbound parameter, a changed definition, too many terms, or a diagonal left open.",
    "Bind its parameters, or use a new gate with no definition assigned.",
)
_CHEAP_ALREADY = Refusal(
    "It takes only a few small gates, or ones that the target runs.", "There is nothing to gain."
)


class Rewriter:
    """Offers each request in a circuit to ``replace``.

    Args:
        replace: Decides on each request.
        expander: Reads gates as steps. Wrappers that it knows as native stay closed.
        width: The number of the circuit's qubits.
        skip: Hears of the candidates that cannot be offered.
        paired: Hears of each pair of Toffoli gates. Without it they are left as they are.
    """

    def __init__(
        self,
        replace: Replace,
        expander: Expander,
        width: int,
        skip: Skip | None = None,
        paired: Callable[[], None] | None = None,
    ) -> None:
        self.placer = Placer(replace, expander.native, width)
        self._expander, self._native = expander, expander.native
        self._skip, self._paired = skip, paired

    def rewrite(self, circuit: QuantumCircuit, zero: Iterable[int]) -> Rewritten:
        """Rewrite a whole circuit, in which the qubits ``zero`` start in ``|0>``."""
        instructions, measurements = _without_final_measurements(list(with_unread_gates(circuit)))
        placed = self._placed(
            circuit, instructions, range(circuit.num_qubits), circuit.clbits, True
        )
        result = self._write_all(placed, Wires(zero), Rewritten())
        # A qubit that was borrowed after its measurement would make that a mid-circuit one.
        for last in measurements:
            result.steps.append(
                (last.operation, [circuit.find_bit(*last.qubits).index], last.clbits)
            )
        return result

    def _placed(
        self,
        circuit: QuantumCircuit,
        instructions: Sequence[CircuitInstruction],
        qubits: Sequence[int],
        clbits: Sequence[Any],
        is_final: bool,
    ) -> list[Placed]:
        """Return a circuit's instructions on other bits. ``is_final`` says that none follows."""
        qubit, clbit = dict(zip(circuit.qubits, qubits)), dict(zip(circuit.clbits, clbits))
        final = _final_positions(instructions, circuit.num_qubits) if is_final else set()
        return [
            Placed(
                instruction,
                [qubit[q] for q in instruction.qubits],
                [clbit[c] for c in instruction.clbits],
                self._expander.steps(instruction),
                position in final,
            )
            for position, instruction in enumerate(instructions)
        ]

    def _write_all(self, placed: Sequence[Placed], wires: Wires, result: Rewritten) -> Rewritten:
        for run in runs(placed, wires, self._native):
            self._write_run(run, wires, result)
        return result

    def _write_run(self, run: Run, wires: Wires, result: Rewritten) -> None:
        """Replace a run as a whole, or else each of its gates that can be."""
        if run.request and self.placer.offer(run.request, list(run.qubits), wires, result):
            wires.follow(run.steps, run.qubits)
            return
        is_wide = [num_wide_steps(member, self._native) > 0 for member in run.members]
        was_offered = run.request is not None and sum(is_wide) == 1
        for member, may_gain in zip(run.members, is_wide):
            if may_gain and len(run.members) > 1 and not was_offered:
                self._write_alone(member, wires, result)
            else:
                self._write(member, wires, result, was_offered=may_gain and was_offered)

    def _write_alone(self, member: Placed, wires: Wires, result: Rewritten) -> None:
        is_gate = can_join(member) and num_wide_steps(member, self._native)
        (run,) = cut_into_runs([member], wires, self._native) if is_gate else [Run([member])]
        self._write_run(run, wires, result)

    def _write(self, member: Placed, wires: Wires, result: Rewritten, was_offered: bool) -> None:
        """Write one instruction. ``was_offered`` says that it was refused as part of a run."""
        operation, qubits = member.instruction.operation, member.qubits
        if result.waiting and _may_jump(operation):  # The second gate of a pair may never run.
            result.waiting.clear()
        if isinstance(operation, ControlFlowOp):
            result.steps.append((*self._control_flow(operation, qubits, wires), member.clbits))
            return
        if self._paired and is_toffoli(member) and operation.name not in self._native:
            if write_toffoli(member, wires, result):
                self.placer.num_replaced += 1
                self._paired()
            return
        request = None
        if not member.instruction.is_standard_gate():
            if request := recognise(operation):
                if self.placer.offer(request, qubits, wires, result, member.is_final):
                    follow(member, request, wires)
                    return
            elif (inner := self._opened(operation)) is not None:
                result.phase += inner.global_phase
                placed = self._placed(inner, inner.data, qubits, member.clbits, member.is_final)
                if was_offered:
                    for part in placed:
                        self._write_alone(part, wires, result)
                else:
                    self._write_all(placed, wires, result)
                return
            elif self._skip and not was_offered:
                self._report(member, self._skip)
        result.steps.append((operation, qubits, member.clbits))
        follow(member, request, wires)

    def _report(self, member: Placed, skip: Skip) -> None:
        """Say why the candidates in an instruction get no offer."""
        operation = member.instruction.operation
        for candidate in occurrences_within(operation, is_candidate):
            if can_join(member):
                skip(candidate, _CHEAP_ALREADY)
            else:
                skip(candidate, _UNREAD if candidate is operation else _OUT_OF_REACH)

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
        if _may_jump(operation):
            entry.intersection_update(qubits)  # A jump spans its loop, which so cannot widen.
            still_zero.clear()  # It may also skip a reset.
        bodies = []
        for block in operation.blocks:
            placed = self._placed(block, block.data, qubits, block.clbits, is_final=False)
            bodies.append(self._write_all(placed, after := Wires(entry), Rewritten()))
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


def _without_final_measurements(
    instructions: list[CircuitInstruction],
) -> tuple[list[CircuitInstruction], list[CircuitInstruction]]:
    """Return the other instructions, and the measurements that can wait until the very end."""
    others, measurements, used_later = [], [], set[Qubit | Clbit]()
    while instructions:
        last = instructions[-1]
        bits = [*last.qubits, *last.clbits]
        if last.name == "measure" and used_later.isdisjoint(bits):
            measurements.append(instructions.pop())
            continue
        if not last.is_standard_gate():
            if isinstance(operation := last.operation, UnreadGates):
                bits = [*operation.touched, *operation.measured]
            elif isinstance(operation, ControlFlowOp | Store):
                break  # It may read a bit that it does not list.
        used_later.update(bits)
        others.append(instructions.pop())
    return instructions + others[::-1], measurements[::-1]


def _may_jump(operation: Operation) -> bool:
    """Return whether an operation is a ``break`` or a ``continue``, or holds one."""
    blocks = operation.blocks if isinstance(operation, ControlFlowOp) else ()
    inside = (op for block in blocks for op in operations(block))
    return any(isinstance(op, BreakLoopOp | ContinueLoopOp) for op in (operation, *inside))


def _final_positions(instructions: Sequence[CircuitInstruction], num_qubits: int) -> set[int]:
    """Return the positions of the operations that no later gate shares a qubit with."""
    final, used_later = set(), set[Qubit]()
    for position in reversed(range(len(instructions))):
        instruction = instructions[position]
        if used_later.isdisjoint(instruction.qubits):
            final.add(position)
        if instruction.name not in KEEPS_BITS:
            used_later.update(instruction.qubits)
        if len(used_later) == num_qubits:
            break
    return final
