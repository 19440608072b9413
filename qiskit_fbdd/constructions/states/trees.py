"""States that spread from one qubit along any tree, with no ancilla.

With two nonzeros, as in a GHZ state, each edge copies the qubit with one CX. With at most one qubit
away from a base string, as in a W state, each edge passes on a share of that excitation with two.
A chain needs no swap on a line, and a halving tree has logarithmic depth.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator, Mapping, Sequence

import rustworkx as rx

from ...circuits.coupling import Coupling, breadth_first_edges
from ...circuits.program import FRAME, Program
from ...diagrams.core.bits import members
from ...diagrams.core.semantics import nonzero_amplitudes
from ...diagrams.table import NodeTable
from ...library import symmetric as symmetric_functions
from ...planning.rules import Construction, Example
from ...planning.search import Search
from ...planning.task import STATES, Plan

Tree = list[tuple[int, int]]
"""Edges from a parent to a child, in the order of time. The first one starts at the root."""


def plans(search: Search[NodeTable]) -> Iterator[Plan]:
    """Yield a plan for each shape of tree."""
    support = nonzero_amplitudes(search.diagram.reduced, search.task.num_qubits + 1)
    if support is None or len(support) < 2:
        return
    first, second, *others = support
    if not others:
        differing = members(first ^ second)
        for tree in _trees(differing, search.goal.coupling):
            yield Plan(_copied(support, tree, differing[0]))
        return
    third = others[0]
    base = first & second | first & third | second & third  # The majority of any three strings.
    if all((x ^ base).bit_count() <= 1 for x in support):
        shares = {(x ^ base).bit_length() - 1: amplitude for x, amplitude in support.items()}
        for tree in _trees(sorted(shares.keys() - {-1}), search.goal.coupling):
            yield Plan(_passed_on(base, shares, tree))


def _copied(support: Mapping[int, complex], tree: Tree, any_qubit: int) -> Program:
    """Return gates that prepare two nonzeros on the root, and copy the root along a tree."""
    program, root = Program(), tree[0][0] if tree else any_qubit
    zero, one = sorted(support, key=lambda x: x >> root & 1)
    program.prepare(root, support[zero], support[one])
    for edge in tree:
        program.add("cx", *edge)
    return _flipped(program, zero)


def _passed_on(base: int, shares: Mapping[int, complex], tree: Tree) -> Program:
    """Return gates that spread one excitation of ``base`` along a tree.

    ``shares`` has the amplitude with each qubit excited, and under -1 that with none.
    """
    norms = {qubit: abs(amplitude) for qubit, amplitude in shares.items()}
    angles = []
    for parent, child in reversed(tree):
        angles.append(math.atan2(norms[child], norms[parent]))
        norms[parent] = math.hypot(norms[parent], norms[child])
    program, root = Program(phase=cmath.phase(shares.get(-1, 1))), tree[0][0]
    program.prepare(root, norms.get(-1, 0), norms[root])
    for (parent, child), angle in zip(tree, reversed(angles)):
        if -1 not in shares and (parent, child) == tree[0]:  # The parent is surely excited.
            program.add("ry", child, params=(2 * angle,))
        else:
            program.add("ry", child, params=(-angle,), role=FRAME)
            program.add("cz", parent, child)
            program.add("ry", child, params=(angle,), role=FRAME)
        program.add("cx", child, parent)
    for qubit in sorted(shares.keys() - {-1}):
        if angle := cmath.phase(shares[qubit]) - program.phase:
            program.add("p", qubit, params=(angle,))
    return _flipped(program, base)


def _flipped(program: Program, mask: int) -> Program:
    for qubit in members(mask):
        program.add("x", qubit)
    return program


def _trees(qubits: Sequence[int], coupling: Coupling | None) -> Iterator[Tree]:
    """Yield a spanning tree of the map, a line, and a halving tree, where each applies."""
    if coupling is not None and coupling.is_placed:
        if rx.is_connected(graph := coupling.among(qubits)):
            yield _spanning(graph)
        place = {qubit: k for k, qubit in enumerate(coupling.line(max(qubits) + 1))}
        qubits = sorted(qubits, key=place.__getitem__)
    line: rx.PyGraph = rx.PyGraph()
    line.add_nodes_from(qubits)
    line.add_edges_from_no_data([(k - 1, k) for k in range(1, len(qubits))])
    yield _spanning(line)
    if coupling is None:
        yield [(qubits[k - (1 << k.bit_length() - 1)], qubits[k]) for k in range(1, len(qubits))]


def _spanning(graph: rx.PyGraph) -> Tree:
    """Return a tree from the middle of a graph, whose nodes hold qubits. Long branches go first."""
    end = breadth_first_edges(graph, 0)[-1][1] if graph.num_nodes() > 1 else 0
    parents = {child: parent for parent, child in breadth_first_edges(graph, end)}
    longest_path = [next(reversed(parents), end)]
    while longest_path[-1] != end:
        longest_path.append(parents[longest_path[-1]])
    edges = breadth_first_edges(graph, longest_path[len(longest_path) // 2])
    # A qubit takes part in one gate a round, so it serves its slowest child first.
    rounds: dict[int, list[int]] = {node: [] for node in graph.node_indices()}
    rounds_needed = {}
    for parent, child in reversed(edges):
        slowest_first = sorted(rounds[child], reverse=True)
        rounds_needed[child] = max(
            (position + need for position, need in enumerate(slowest_first, 1)), default=0
        )
        rounds[parent].append(rounds_needed[child])
    # A parent needs more rounds than its children, so this order is also one of time.
    return [
        (graph[a], graph[b]) for a, b in sorted(edges, key=lambda edge: -rounds_needed[edge[1]])
    ]


TREES = Construction(
    name="trees",
    summary="States with two nonzeros or one excitation: GHZ, W, one-hot.",
    kinds=STATES,
    reads=NodeTable,
    run=plans,
    cx="n - 1 for a GHZ state, 2 n - 3 for a W state",
    ancillas="0",
    reference="Cruz et al., arXiv:1807.05572",
    example=Example(lambda: symmetric_functions.dicke(12, 1), {"objective": "depth"}),
)
