"""From the gates of a decision-DNNF file to conjunctions and decisions, in linear memory.

It checks on the way that the parts of each AND share no variable, and that each OR is a decision.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

from ..diagrams.building.decisions import Conjunction, Decision
from .source import Source

_BITS_PER_GATE = 4096
"""The memory allowed for sets of variables, per gate: about what the gate itself takes."""


class Gate(NamedTuple):
    """An AND of other gates and of literals, or an OR of gates. With none, true and false."""

    line: int
    is_or: bool
    inputs: Sequence[int] = ()
    literals: tuple[int, ...] = ()


def function_of(source: Source, gates: list[Gate], root: int) -> Conjunction | None:
    """Return the function of a gate, or ``None`` if it is false."""
    live = _satisfiable(source, gates, root)
    _check_decomposable(source, live)
    known: dict[int, Conjunction] = {}
    for index, gate in live.items():
        parts = [known[child] for child in gate.inputs]
        if not gate.is_or:
            known[index] = Conjunction.of(parts, gate.literals)
        else:
            known[index] = parts[0] if len(parts) == 1 else _decided(source, gate, parts)
    return known.get(root)


def _satisfiable(source: Source, gates: list[Gate], root: int) -> dict[int, Gate]:
    """Return the gates below the root, children first, with all the false ones taken out."""
    live: dict[int, Gate] = {}
    entered, done = bytearray(len(gates)), bytearray(len(gates))
    stack = [root]
    while stack:
        gate = gates[index := stack[-1]]
        if not entered[index]:
            entered[index] = True
            for child in reversed(gate.inputs):
                if not entered[child]:
                    stack.append(child)
                elif not done[child]:
                    raise source.error(gates[child].line, "the node is on a cycle")
        elif not done[stack.pop()]:
            done[index] = True
            inputs = [child for child in gate.inputs if child in live]
            has_false_input = len(inputs) < len(gate.inputs)
            if gate.is_or and inputs:
                live[index] = gate._replace(inputs=inputs) if has_false_input else gate
            elif not gate.is_or and not has_false_input:
                live[index] = gate
    return live


def _check_decomposable(source: Source, gates: dict[int, Gate]) -> None:
    """Refuse an AND whose parts share a variable.

    The variables below a gate are the bits of an integer, which is dropped after its last use. If
    many must be held at once, the variables are checked a batch at a time.
    """
    last_user = {child: index for index, gate in gates.items() for child in gate.inputs}
    dropped_at = Counter(last_user.values())
    held = most_held = 1
    for index in gates:
        held += 1 - dropped_at[index]
        most_held = max(most_held, held)
    variables = sorted({abs(k) for gate in gates.values() for k in gate.literals})
    batch = _BITS_PER_GATE * (1 + (len(gates) + len(variables)) // most_held)
    for start in range(0, len(variables), batch):
        bits = {x: bit for bit, x in enumerate(variables[start : start + batch])}
        supports: dict[int, int] = {}
        for index, gate in gates.items():
            below = (supports[child] for child in gate.inputs if child in supports)
            own = (1 << bits[x] for x in map(abs, gate.literals) if x in bits)
            support = 0
            for part in chain(below, own):
                if not gate.is_or and support & part:
                    cause = "the parts of the AND share a variable, so this is not decision-DNNF"
                    raise source.error(gate.line, cause)
                support |= part
            if support:
                supports[index] = support
            for child in gate.inputs:
                if last_user[child] == index:
                    supports.pop(child, None)


def _decided(source: Source, gate: Gate, parts: list[Conjunction]) -> Conjunction:
    first, second, *others = parts
    opposed = {-k for k in first.flat().literals}.intersection(second.flat().literals)
    if others or not opposed:
        raise source.error(
            gate.line,
            "the OR is not a decision, with a variable true in one of two branches and false "
            "in the other: compile the formula to decision-DNNF, as c2d and d4 do",
        )
    k = min(opposed, key=abs)
    low, high = (first, second) if k > 0 else (second, first)
    return Conjunction((), (Decision(abs(k) - 1, low, high),))
