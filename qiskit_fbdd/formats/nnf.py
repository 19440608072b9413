"""Decision-DNNF, as the model counters c2d and d4 write it. Variable ``k`` is qubit ``k - 1``."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from ..diagrams.building import decisions
from ..diagrams.core.bits import as_integer, as_num_vars
from ..diagrams.core.limits import MAX_VARS, LimitError
from ..inputs.fbdd import FBDD
from .nnf_gates import Gate, function_of
from .quoting import shorten
from .source import Options, Source, words_of

_Lines = Iterator[tuple[int, Iterator[str]]]


class _Graph(NamedTuple):
    gates: list[Gate]
    root: int
    num_vars: int | None = None


def read(source: Source, options: Options) -> FBDD:
    """Return the free diagram of the formula."""
    start, words = next(_lines(source), (0, None))
    if words is None:
        raise source.error(None, "the file holds only comments")
    graph = (_c2d if next(words) == "nnf" else _d4)(source, _lines(source))
    num_vars = graph.num_vars if options.num_vars is None else as_num_vars(options.num_vars)
    if graph.num_vars not in (None, num_vars):
        raise source.error(start, f"the header declares {graph.num_vars} variables, not {num_vars}")
    largest, line = max((max(map(abs, g.literals), default=0), g.line) for g in graph.gates)
    if num_vars is not None and largest > num_vars:
        raise source.error(line, f"variable {largest} exceeds the {num_vars} of the formula")
    if largest > MAX_VARS:
        cause = f"variable {largest:,} is over the limit of {MAX_VARS:,}"
        raise source.error(line, cause, LimitError)
    top = function_of(source, graph.gates, graph.root)
    max_nodes = as_integer(options.max_nodes, "max_nodes", 1)
    return FBDD(decisions.to_table(top, largest if num_vars is None else num_vars, max_nodes))


def _lines(source: Source) -> _Lines:
    return ((n, words_of(line.lower())) for n, line in source.lines() if line[0] not in "cC#")


def _c2d(source: Source, lines: _Lines) -> _Graph:
    """Nodes are numbered by their lines from 0, children first. The last is the root."""
    start, fields = next(lines)
    header, line = list(fields), start
    if len(header) != 4:
        raise source.error(start, "expected the header 'nnf NODES EDGES VARIABLES'")
    declared = source.integer(start, header[1], "a number of nodes", 1)
    gates: list[Gate] = []
    for line, words in lines:
        kind = next(words)
        if kind not in ("l", "a", "o"):
            raise source.error(line, f"expected L, A or O, found {shorten(kind)}")
        # An OR names the variable that it decides, but compilers often write 0 or a wrong one.
        numbers = [source.integer(line, word, "a number") for word in words][kind == "o" :]
        if kind == "l":
            if len(numbers) != 1 or not numbers[0]:
                raise source.error(line, "expected one literal, which is not 0")
            gates.append(Gate(line, False, literals=tuple(numbers)))
        elif numbers[:1] != [len(numbers) - 1]:
            raise source.error(line, "the node does not have as many children as it declares")
        elif not all(0 <= child < len(gates) for child in numbers[1:]):
            raise source.error(line, "a child is not one of the nodes above this line")
        elif kind == "o":
            gates.append(Gate(line, True, numbers[1:]))
        else:
            gates.append(_conjoined(line, gates, numbers[1:]))
    if len(gates) != declared:
        cause = f"the file has {len(gates)} nodes, but the header declares {declared}"
        raise source.error(line, cause)
    return _Graph(gates, declared - 1, source.num_vars(start, header[3]))


def _conjoined(line: int, gates: list[Gate], children: list[int]) -> Gate:
    """An AND holds its literals itself, as an edge of d4 does."""
    inputs, literals = [], []
    for child in children:
        if len(gates[child].literals) == 1 and not gates[child].inputs:
            literals.append(gates[child].literals[0])
        else:
            inputs.append(child)
    return Gate(line, False, inputs, tuple(literals))


def _d4(source: Source, lines: _Lines) -> _Graph:
    """Nodes have numbers, and the root is 1. An edge is the AND of its literals and its end."""
    gates: list[Gate] = []
    index: dict[int, int] = {}
    inputs: dict[int, list[int]] = {}
    edges = []
    for line, words in lines:
        first = next(words)
        kind = first if first in ("o", "a", "t", "f") else ""
        listed = words if kind else chain([first], words)
        numbers = [source.integer(line, word, "a node or an edge") for word in listed]
        if numbers[-1:] != [0] or 0 in numbers[:-1]:
            raise source.error(line, "the line must end at its first 0")
        if len(numbers) != 2 if kind else len(numbers) < 3:
            raise source.error(line, "expected a node, 'o 1 0', or an edge, '1 2 LITERALS 0'")
        if not kind:
            edges.append((line, numbers[0], numbers[1], tuple(numbers[2:-1])))
        elif index.setdefault(numbers[0], len(gates)) != len(gates):
            raise source.error(line, f"node {numbers[0]} is declared twice")
        else:
            children = inputs.setdefault(numbers[0], []) if kind in "oa" else ()
            gates.append(Gate(line, kind in "of", children))
    for line, start, end, literals in edges:
        if start not in inputs or end not in index:
            raise source.error(line, "an edge must go from an 'o' or 'a' node to a declared node")
        inputs[start].append(len(gates))
        gates.append(Gate(line, False, (index[end],), literals))
    if 1 not in index:
        raise source.error(None, "the root, node 1, is missing")
    # Edges follow the nodes below them, so a file that is cut short leaves its root without any.
    ends = {end for _, _, end, _ in edges}
    for node, k in index.items():
        if node in inputs and not (gates[k].inputs and (node == 1 or node in ends)):
            cause = f"node {node} lacks its edges: check that the file is whole"
            raise source.error(gates[k].line, cause)
    return _Graph(gates, index[1])
