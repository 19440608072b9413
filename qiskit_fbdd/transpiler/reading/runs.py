"""Finding runs of neighbouring gates that together act as one oracle.

A run may be one of Qiskit's comparators, a table of multi-controlled gates, or gates that compute
something, use it and undo it. Its trace says what it does, however it is spelled.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple

import rustworkx as rx
from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, Gate

from ...gates.sequence import GateSequence
from .requests import Request
from .steps import FLIP, HADAMARD, Step, Steps
from .traces import Trace
from .wires import Wires

_TOFFOLIS_PER_OUTPUT = 3
"""With fewer for each qubit that they flip, Toffoli gates are about as cheap as any oracle."""

_LOOKAHEAD = 4
"""The search for where a run ends reads a step at most this often on average, so it is linear."""

_CX_PER_CONTROL = 3
"""Even with ancillas and cancellations, Qiskit spends this on each control but the first."""


class Placed(NamedTuple):
    """An instruction, on the numbered qubits and the bits of the outermost circuit."""

    instruction: CircuitInstruction
    qubits: list[int]
    clbits: list[Any]
    steps: Steps | None
    is_final: bool
    """Whether no gate follows on its qubits."""


class Run(NamedTuple):
    """Gates in order, and the request to replace them if that could pay."""

    members: Sequence[Placed]
    request: Request | None = None
    qubits: Sequence[int] = ()
    """The qubits of the request."""


def runs(placed: Sequence[Placed], wires: Wires, native: Collection[str]) -> Iterator[Run]:
    """Yield all of a circuit's instructions as runs, in an order that has the same effect.

    Before it takes the next run, the caller must follow the last one on ``wires``.
    """
    for block in _blocks(placed):
        if sum(num_wide_steps(member, native) for member in block) == 0:
            yield Run(block)
            continue
        for connected in _connected(block):
            yield from cut_into_runs(connected, wires, native)


def cut_into_runs(block: Sequence[Placed], wires: Wires, native: Collection[str]) -> Iterator[Run]:
    """Yield the longest start of a block that is an oracle, and go on with what is left."""
    number = {q: k for k, q in enumerate(sorted({q for member in block for q in member.qubits}))}
    steps = [_renumbered(member, number) for member in block]
    start, may_read = 0, _LOOKAHEAD * sum(map(len, steps))
    while start < len(block):
        trace = Trace(len(number), [k for qubit, k in number.items() if qubit in wires.zero])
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
    qubits = sorted({qubit for member in members for qubit in member.qubits})
    number = {qubit: k for k, qubit in enumerate(qubits)}
    steps = tuple(step for member in members for step in _renumbered(member, number))
    # If every input is known, using that would replace the user's computation by its answer.
    zero = () if wires.are_constant(qubits) else tuple(number[q] for q in qubits if q in wires.zero)
    trace, wide = Trace(len(qubits), zero), [step for step in steps if _is_wide(step, native)]
    if not all(map(trace.add, steps)) or not trace.is_oracle:
        return Run(members)
    if all(step.width == 3 and not step.predicates for step in wide) and len(wide) < max(
        2, _TOFFOLIS_PER_OUTPUT * trace.num_outputs
    ):
        return Run(members)
    gate = _RunGate(members, number)
    spelling = tuple(member.instruction.name for member in members)
    request = Request(
        gate,
        gate,
        GateSequence,
        make=trace.sequence,
        identity=(steps, zero, spelling),
        least_cx=sum(map(_least_cx, wide)),
        is_checked=True,
        label=_name(main),
    )
    return Run(members, request, qubits)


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


def _blocks(placed: Sequence[Placed]) -> Iterator[list[Placed]]:
    """Yield the largest blocks of gates that have steps, and each other instruction alone."""
    block: list[Placed] = []
    later: list[Placed] = []
    in_block, held_up = set[int](), set[int]()
    paired = _paired_hadamards(placed)
    for position, member in enumerate(placed):
        if position in paired or can_join(member):
            if not held_up.isdisjoint(member.qubits):
                yield from [block, *([other] for other in later)]
                block, later, in_block, held_up = [], [], set(), set()
            block.append(member)
            in_block.update(member.qubits)
            continue
        # Instructions with no qubit in common may still share a bit or a variable.
        may_pass = not later or member.instruction.is_standard_gate()
        if may_pass and in_block.isdisjoint(member.qubits) and held_up.isdisjoint(member.qubits):
            yield [member]
        else:
            later.append(member)
            held_up.update(member.qubits)
    yield from [block, *([other] for other in later)]


def can_join(member: Placed) -> bool:
    """Return whether a gate can be part of a run. H, Rx and Ry alone would only cut it short."""
    if member.steps is None or not member.qubits:
        return False
    if len(member.qubits) == 1 and any(
        s.action is not FLIP and s.target == 0 for s in member.steps
    ):
        return False
    return not any(math.isnan(step.angle) for step in member.steps)


def _paired_hadamards(placed: Sequence[Placed]) -> set[int]:
    """Return the positions of the H gates that turn the controlled X gates between them into Z."""
    paired, opened, has_flip = set[int](), dict[int, int](), set[int]()
    for position, member in enumerate(placed):
        for k, qubit in enumerate(member.qubits):
            if member.steps == (Step(HADAMARD, 0),):
                if qubit in has_flip:
                    paired.update([opened.pop(qubit), position])
                    has_flip.remove(qubit)
                else:
                    opened[qubit] = position
            elif qubit in opened and not _only_flips(member.steps, k):
                del opened[qubit]
                has_flip.discard(qubit)
            elif qubit in opened and len(member.qubits) > 1:
                has_flip.add(qubit)
    return paired


def _only_flips(steps: Steps | None, qubit: int) -> bool:
    return steps is not None and all(
        qubit not in step.controls and (step.target != qubit or step.action is FLIP)
        for step in steps
    )


def _connected(block: Sequence[Placed]) -> Iterator[list[Placed]]:
    """Yield the parts of a block that share no qubit."""
    graph = rx.PyGraph(multigraph=False)
    graph.extend_from_edge_list([(m.qubits[0], qubit) for m in block for qubit in m.qubits])
    part_of = {q: k for k, part in enumerate(rx.connected_components(graph)) for q in part}
    parts: dict[int, list[Placed]] = {}
    for member in block:
        parts.setdefault(part_of[member.qubits[0]], []).append(member)
    yield from parts.values()
