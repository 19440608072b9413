"""Sorting instructions into blocks of gates that only permute and phase basis states."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import rustworkx as rx
from qiskit.circuit import CircuitInstruction, Gate

from .steps import FLIP, HADAMARD, Step, Steps

_CLASSICAL = -1
"""Stands for all classical bits and variables, as one more wire."""


class Placed(NamedTuple):
    """An instruction, on the numbered qubits and the bits of the outermost circuit."""

    instruction: CircuitInstruction
    qubits: list[int]
    clbits: list[Any]
    steps: Steps | None
    is_final: bool
    """Whether no gate follows on its qubits."""


def blocks(placed: Sequence[Placed]) -> Iterator[list[Placed]]:
    """Yield large blocks of gates that can join a run, and each other instruction alone.

    The two kinds take turns in layers, and each instruction goes in the earliest layer of its
    kind. So the blocks do not depend on the order in which independent gates are listed.
    """
    layers, reached = defaultdict[int, list[Placed]](list), defaultdict[int, int](int)
    closing_of = _paired_hadamards(placed)
    paired = {*closing_of, *closing_of.values()}
    held: dict[int, list[Placed]] = {}  # An opening H gate waits for the gate that it turns into Z.
    for position, member in enumerate(placed):
        instruction, wires = member.instruction, member.qubits
        if position in closing_of or (len(wires) == 1 and wires[0] in held):
            held.setdefault(wires[0], []).append(member)
            continue
        if member.steps is None and not _is_gate(instruction):
            wires = [*wires, _CLASSICAL]
        layer = max(map(reached.__getitem__, wires), default=0)
        is_block_layer = layer % 2 == 0
        layer += is_block_layer != (position in paired or can_join(member))
        layers[layer] += [*(earlier for wire in wires for earlier in held.pop(wire, ())), member]
        reached.update(dict.fromkeys(wires, layer))
    for layer, members in sorted(layers.items()):
        yield from ([member] for member in members) if layer % 2 else [members]


def _is_gate(instruction: CircuitInstruction) -> bool:
    return instruction.is_standard_gate() or isinstance(instruction.operation, Gate)


def can_join(member: Placed) -> bool:
    """Return whether a gate can be part of a run. H, Rx and Ry alone would only cut it short."""
    if member.steps is None or not member.qubits:
        return False
    if len(member.qubits) == 1 and any(
        s.action is not FLIP and s.target == 0 for s in member.steps
    ):
        return False
    return not any(math.isnan(step.angle) for step in member.steps)


def _paired_hadamards(placed: Sequence[Placed]) -> dict[int, int]:
    """Return the positions of pairs of H gates that turn controlled X gates into Z gates."""
    paired, opened, has_flip = dict[int, int](), dict[int, int](), set[int]()
    for position, member in enumerate(placed):
        for k, qubit in enumerate(member.qubits):
            if member.steps == (Step(HADAMARD, 0),):
                if qubit in has_flip:
                    paired[opened.pop(qubit)] = position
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


def connected_parts(block: Sequence[Placed]) -> Iterator[list[Placed]]:
    """Yield the parts of a block that share no qubit."""
    graph = rx.PyGraph(multigraph=False)
    graph.extend_from_edge_list([(m.qubits[0], qubit) for m in block for qubit in m.qubits])
    part_of = {q: k for k, part in enumerate(rx.connected_components(graph)) for q in part}
    parts: dict[int, list[Placed]] = {}
    for member in block:
        parts.setdefault(part_of[member.qubits[0]], []).append(member)
    yield from parts.values()
