"""Decision-DNNF, as the model counters c2d and d4 write it. Variable ``k`` is qubit ``k - 1``."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..diagrams.building import decisions
from ..diagrams.building.decisions import Conjunction, Decision
from ..diagrams.core.bits import as_integer, as_num_vars
from ..diagrams.core.limits import MAX_VARS, LimitError
from ..diagrams.fbdd import FBDD
from .source import Options, Source, shorten

_Lines = list[tuple[int, list[str]]]


@dataclass
class _Gate:
    """An AND or an OR. With no input they are true and false."""

    line: int
    is_or: bool
    inputs: list[int] = field(default_factory=list)
    literals: list[int] = field(default_factory=list)


class _Graph(NamedTuple):
    gates: list[_Gate]
    root: int
    num_vars: int | None = None


def read(source: Source, options: Options) -> FBDD:
    """Return the free diagram of the formula."""
    lines = list(_lines(source))
    if not lines:
        raise source.error(None, "the file holds only comments")
    graph = _c2d(source, lines) if lines[0][1][0] == "nnf" else _d4(source, lines)
    num_vars = graph.num_vars if options.num_vars is None else as_num_vars(options.num_vars)
    if graph.num_vars not in (None, num_vars):
        raise source.error(
            lines[0][0], f"the header declares {graph.num_vars} variables, not {num_vars}"
        )
    largest, line = max((max(map(abs, g.literals), default=0), g.line) for g in graph.gates)
    if num_vars is not None and largest > num_vars:
        raise source.error(line, f"variable {largest} exceeds the {num_vars} of the formula")
    if largest > MAX_VARS:
        cause = f"variable {largest:,} is over the limit of {MAX_VARS:,}"
        raise source.error(line, cause, LimitError)
    top = decisions.without_recursion(_Meanings(source, graph.gates).of(graph.root)).conjunction
    max_nodes = as_integer(options.max_nodes, "max_nodes", 1)
    return FBDD(decisions.to_table(top, largest if num_vars is None else num_vars, max_nodes))


def _lines(source: Source) -> Iterator[tuple[int, list[str]]]:
    return ((n, line.lower().split()) for n, line in source.lines() if line[0] not in "cC#")


def _c2d(source: Source, lines: _Lines) -> _Graph:
    """Nodes are numbered by their lines from 0, children first. The last is the root."""
    (start, header), *rows = lines
    if len(header) != 4:
        raise source.error(start, "expected the header 'nnf NODES EDGES VARIABLES'")
    declared = source.integer(start, header[1], "a number of nodes", 1)
    gates: list[_Gate] = []
    for line, (kind, *words) in rows:
        if kind not in ("l", "a", "o"):
            raise source.error(line, f"expected L, A or O, found {shorten(kind)}")
        # An OR names the variable that it decides, but compilers often write 0 or a wrong one.
        numbers = [source.integer(line, word, "a number") for word in words][kind == "o" :]
        if kind == "l":
            if len(numbers) != 1 or not numbers[0]:
                raise source.error(line, "expected one literal, which is not 0")
            gates.append(_Gate(line, False, literals=numbers))
        elif numbers[:1] != [len(numbers) - 1]:
            raise source.error(line, "the node does not have as many children as it declares")
        elif not all(0 <= child < len(gates) for child in numbers[1:]):
            raise source.error(line, "a child is not one of the nodes above this line")
        else:
            gates.append(_Gate(line, kind == "o", numbers[1:]))
    if len(gates) != declared:
        cause = f"the file has {len(gates)} nodes, but the header declares {declared}"
        raise source.error(lines[-1][0], cause)
    return _Graph(gates, declared - 1, source.num_vars(start, header[3]))


def _d4(source: Source, lines: _Lines) -> _Graph:
    """Nodes have numbers, and the root is 1. An edge is the AND of its literals and its end."""
    gates: list[_Gate] = []
    index: dict[int, int] = {}
    edges = []
    for line, words in lines:
        kind = words[0] if words[0] in ("o", "a", "t", "f") else ""
        numbers = [source.integer(line, w, "a node or an edge") for w in words[bool(kind) :]]
        if numbers[-1:] != [0] or 0 in numbers[:-1]:
            raise source.error(line, "the line must end at its first 0")
        if len(numbers) != 2 if kind else len(numbers) < 3:
            raise source.error(line, "expected a node, 'o 1 0', or an edge, '1 2 LITERALS 0'")
        if not kind:
            edges.append((line, numbers))
        elif index.setdefault(numbers[0], len(gates)) != len(gates):
            raise source.error(line, f"node {numbers[0]} is declared twice")
        else:
            gates.append(_Gate(line, kind in "of"))
    inner = {int(words[1]) for _, words in lines if words[0] in ("o", "a")}
    for line, (start, end, *literals, _) in edges:
        if start not in inner or end not in index:
            raise source.error(line, "an edge must go from an 'o' or 'a' node to a declared node")
        gates[index[start]].inputs.append(len(gates))
        gates.append(_Gate(line, False, [index[end]], literals))
    if 1 not in index:
        raise source.error(None, "the root, node 1, is missing")
    # Edges follow the nodes below them, so a file that is cut short leaves its root without any.
    ends = {numbers[1] for _, numbers in edges}
    for node, k in index.items():
        if node in inner and not (gates[k].inputs and (node == 1 or node in ends)):
            cause = f"node {node} lacks its edges: check that the file is whole"
            raise source.error(gates[k].line, cause)
    return _Graph(gates, index[1])


class _Meaning(NamedTuple):
    conjunction: Conjunction | None
    support: int = 0


class _Meanings:
    """Turns gates into conjunctions, checking that ANDs are decomposable and ORs are decisions."""

    def __init__(self, source: Source, gates: list[_Gate]) -> None:
        self._source, self._gates = source, gates
        self._known: dict[int, _Meaning | None] = {}
        self._bits: dict[int, int] = {}

    def of(self, index: int) -> Generator[Any, _Meaning, _Meaning]:
        gate = self._gates[index]
        if index not in self._known:
            self._known[index], parts = None, []
            for child in gate.inputs:
                parts.append((yield self.of(child)))
            self._known[index] = (self._either if gate.is_or else self._all)(gate, parts)
        if (meaning := self._known[index]) is None:
            raise self._source.error(gate.line, "the node is on a cycle")
        return meaning

    def _all(self, gate: _Gate, parts: list[_Meaning]) -> _Meaning:
        for k in gate.literals:
            bit = self._bits.setdefault(abs(k), len(self._bits))
            parts.append(_Meaning(Conjunction((k,)), 1 << bit))
        literals: list[int] = []
        decided: list[Decision] = []
        support = 0
        for conjunction, variables in parts:
            if conjunction is None:
                return _Meaning(None)
            if support & variables:
                cause = "the parts of the AND share a variable, so this is not decision-DNNF"
                raise self._source.error(gate.line, cause)
            support |= variables
            literals += conjunction.literals
            decided += conjunction.decisions
        return _Meaning(Conjunction(tuple(literals), tuple(decided)), support)

    def _either(self, gate: _Gate, parts: list[_Meaning]) -> _Meaning:
        parts = [part for part in parts if part.conjunction is not None]
        if len(parts) < 2:
            return parts[0] if parts else _Meaning(None)
        first, second, *others = (part.conjunction for part in parts if part.conjunction)
        opposed = {-k for k in first.literals}.intersection(second.literals)
        if others or not opposed:
            raise self._source.error(
                gate.line,
                "the OR is not a decision, with a variable true in one of two branches and false "
                "in the other: compile the formula to decision-DNNF, as c2d and d4 do",
            )
        k = min(opposed, key=abs)
        low, high = (
            side._replace(literals=tuple(a for a in side.literals if abs(a) != abs(k)))
            for side in ((first, second) if k > 0 else (second, first))
        )
        decision = Decision(abs(k) - 1, low, high)
        return _Meaning(Conjunction((), (decision,)), parts[0].support | parts[1].support)
