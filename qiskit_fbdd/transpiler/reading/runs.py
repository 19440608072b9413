"""Finding runs of neighbouring gates that together act as one oracle.

A run may be one of Qiskit's comparators, a table of multi-controlled gates, or gates that compute
something, use it and undo it. Its trace says what it does, however it is spelled.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from qiskit import QuantumCircuit
from qiskit.circuit import Gate

from ...gates.sequence import GateSequence
from .blocks import Placed, blocks, can_join, connected_parts
from .requests import Request
from .steps import FLIP, Step, Steps
from .traces import Trace
from .wires import Wires

_TOFFOLIS_PER_OUTPUT = 3
"""With fewer for each qubit that they flip, Toffoli gates are about as cheap as any oracle."""

_LOOKAHEAD = 4
"""The search for where a run ends reads a step at most this often on average, so it is linear."""

_CX_PER_CONTROL = 3
"""Even with ancillas and cancellations, Qiskit spends this on each control but the first."""


class Run(NamedTuple):
    """Gates in order, and the request to replace them if that could pay."""

    members: Sequence[Placed]
    request: Request | None = None
    qubits: Sequence[int] = ()
    """The qubits of the request."""
    steps: Steps = ()
    """The steps of the request, on those qubits."""


def runs(placed: Sequence[Placed], wires: Wires, native: Collection[str]) -> Iterator[Run]:
    """Yield all of a circuit's instructions as runs, in an order that has the same effect.

    Before it takes the next run, the caller must follow the last one on ``wires``.
    """
    for block in blocks(placed):
        if sum(num_wide_steps(member, native) for member in block) == 0:
            yield Run(block)
            continue
        for connected in connected_parts(block):
            yield from cut_into_runs(connected, wires, native)


def cut_into_runs(block: Sequence[Placed], wires: Wires, native: Collection[str]) -> Iterator[Run]:
    """Yield the longest start of a block that is an oracle, and go on with what is left."""
    number = {q: k for k, q in enumerate(sorted({q for member in block for q in member.qubits}))}
    steps = [_renumbered(member, number) for member in block]
    start, may_read = 0, _LOOKAHEAD * sum(map(len, steps))
    while start < len(block):
        trace = _new_trace(number, wires)
        end = start
        for position in range(start, len(block)):
            may_read -= len(steps[position])
            if not all(map(trace.add, steps[position])):
                break
            if trace.is_oracle:
                end = position + 1
            elif may_read < 0:
                break
        yield _run(block[start:end], wires, native) if end > start else Run([block[start]])
        start = max(end, start + 1)


def num_wide_steps(member: Placed, native: Collection[str]) -> int:
    """Return how many of a gate's steps involve three qubits or more, and are not native."""
    if len(member.qubits) < 3 or member.steps is None or member.instruction.name in native:
        return 0
    return sum(_is_wide(step, native) for step in member.steps)


def _is_wide(step: Step, native: Collection[str]) -> bool:
    if step.predicates or step.width < 3:
        return bool(step.predicates)
    return step.action is not FLIP or ("ccx" if step.width == 3 else "mcx") not in native


def _run(members: Sequence[Placed], wires: Wires, native: Collection[str]) -> Run:
    if not (main := [member for member in members if num_wide_steps(member, native)]):
        return Run(members)
    # Numbering qubits as they appear lets equal runs on other qubits share one plan.
    qubits = list(dict.fromkeys(q for member in [*main, *members] for q in member.qubits))
    number = {qubit: k for k, qubit in enumerate(qubits)}
    steps = tuple(step for member in members for step in _renumbered(member, number))
    wide = [step for step in steps if _is_wide(step, native)]
    if len(wide) == 1 < len(members) and all(map(can_join, members)):
        return Run(members)  # Only H gates around it would change much, so it is tried alone.
    trace = _new_trace(number, wires)
    if not all(map(trace.add, steps)) or not trace.is_oracle:
        return Run(members)
    toffolis = Counter(step for step in wide if step.width == 3 and not step.predicates)
    if toffolis.total() == len(wide) < max(2, _TOFFOLIS_PER_OUTPUT * trace.num_outputs):
        return Run(members)
    gate = _RunGate(members, number)
    spelling = tuple(member.instruction.name for member in members)
    request = Request(
        gate,
        gate,
        GateSequence,
        make=trace.sequence,
        identity=(steps, tuple(trace.constants.items()), spelling),
        least_cx=sum(map(_least_cx, wide)),
        num_toffoli_pairs=sum(count // 2 for s, count in toffolis.items() if s.action is FLIP),
        is_checked=True,
        label=_name(main),
    )
    return Run(members, request, qubits, steps)


def _new_trace(number: dict[int, int], wires: Wires) -> Trace:
    known = {k: bit for qubit, k in number.items() if (bit := wires.constant(qubit)) is not None}
    # If every input is known, using that would replace the user's computation by its answer.
    return Trace(len(number), known if len(known) < len(number) else {})


class _RunGate(Gate):
    """A run as one gate, so that it can be priced."""

    def __init__(self, members: Sequence[Placed], number: dict[int, int]) -> None:
        super().__init__("fbdd_run", len(number), [])
        self._members = [(m.instruction, [number[q] for q in m.qubits]) for m in members]

    def _define(self) -> None:
        self.definition = QuantumCircuit(self.num_qubits)
        for instruction, qubits in self._members:
            self.definition.append(instruction.operation, qubits, copy=False)


def _name(main: Sequence[Placed]) -> str:
    """Return what a decision calls a run: the names of its gates, without their control states."""
    operations = (member.instruction.operation for member in main)
    names = (op.name.removesuffix(f"_o{getattr(op, 'ctrl_state', '')}") for op in operations)
    distinct = list(dict.fromkeys(names))
    if all(name == "ccz" or name.strip("0123456789c") == "z" for name in distinct):
        return "controlled_z_run"
    return ", ".join(distinct)


def _least_cx(step: Step) -> int:
    num_gates = math.prod(predicate.num_terms for predicate in step.predicates)
    return _CX_PER_CONTROL * (step.width - 2) * num_gates


def _renumbered(member: Placed, number: dict[int, int]) -> list[Step]:
    qubits = [number[qubit] for qubit in member.qubits]
    return [step.on(qubits) for step in member.steps or ()]
