"""Fitting a program to a coupling map, with the swaps that Qiskit's SABRE chooses.

A state starts from ``|0...0>``, where it does not matter which data qubit is which. So it is routed
backwards from where its qubits must end, and the first swaps are free. An oracle's qubits are
swapped back to where they began.

Every program here has CX and CZ as its only gates on several qubits: see :mod:`.expansion`.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import rustworkx as rx
from qiskit import QuantumCircuit
from qiskit.transpiler import CouplingMap, PassManager
from qiskit.transpiler.passes import SabreLayout, SabreSwap

from ..qiskit_internals import append_standard_gates
from .consolidation import consolidated
from .coupling import Coupling
from .expansion import with_swaps_merged
from .program import CORE, FRAME, Op, Program

_TRIALS = 8
"""SABRE's random attempts, a fixed number so that the result is the same on every machine."""


def needs_swaps(program: Program, coupling: Coupling) -> bool:
    """Whether some gate joins two qubits that have no edge, in either direction."""
    pairs = (op.qubits for op in program.ops if len(op.qubits) > 1)
    return any(coupling.edges.isdisjoint([pair, pair[::-1]]) for pair in pairs)


def fits_line(program: Program) -> bool:
    """Whether the qubits can be put in a row so that every gate joins neighbours."""
    graph: rx.PyGraph = rx.PyGraph(multigraph=False)
    pairs = [(op.qubits[0], op.qubits[1]) for op in program.ops if len(op.qubits) > 1]
    graph.extend_from_edge_list(pairs)
    is_forest = graph.num_edges() == graph.num_nodes() - rx.number_connected_components(graph)
    return is_forest and all(graph.degree(node) <= 2 for node in graph.node_indices())


def along_edges(program: Program, coupling: Coupling) -> Program:
    """Return a program that needs no swaps, with each gate in the direction of its edge."""
    ops: list[Op] = []
    for op in program.ops:
        if len(op.qubits) < 2 or op.qubits in coupling.edges:
            ops.append(op)
        else:
            hadamards = [Op("h", (qubit,), (), FRAME) for qubit in op.qubits if op.name == "cx"]
            ops += [*hadamards, op._replace(qubits=op.qubits[::-1]), *hadamards]
    return replace(program, ops=ops)


def with_best_layout(program: Program, graph: rx.PyGraph, seed: int) -> rx.PyGraph:
    """Return the graph with its nodes renumbered, so that SABRE would put qubit ``k`` on ``k``."""
    layout = SabreLayout(
        _as_map(graph), seed=seed, swap_trials=1, layout_trials=_TRIALS, skip_routing=True
    )
    layout(skeleton := _skeleton(program.ops[::-1], graph.num_nodes()))
    qubit_at = {layout.property_set["layout"][qubit]: k for k, qubit in enumerate(skeleton.qubits)}
    renumbered: rx.PyGraph = rx.PyGraph()
    renumbered.extend_from_edge_list([(qubit_at[a], qubit_at[b]) for a, b in graph.edge_list()])
    return renumbered


def routed_oracle(program: Program, graph: rx.PyGraph, seed: int) -> Program:
    """Return the same unitary with every two-qubit gate on an edge of ``graph``.

    Args:
        program: Gates on the graph's nodes.
        graph: Undirected, and connected on the qubits that the program uses.
        seed: For SABRE and for the swaps that bring the qubits back.
    """
    backwards, place = _swapped(program.ops[::-1], graph, seed)
    backwards += _swaps(graph, {node: qubit for qubit, node in enumerate(place)}, seed)
    return replace(program, ops=with_swaps_merged(backwards[::-1], ()))


def routed_state(program: Program, graph: rx.PyGraph, num_data: int, seed: int) -> Program:
    """Return a program for the same state with every two-qubit gate on an edge of ``graph``.

    Args:
        program: Gates on the graph's nodes.
        graph: Undirected, and connected on the qubits that the program uses.
        num_data: The qubits of the state, which come first. The others are ancillas.
        seed: For SABRE and for the swaps that bring the ancillas back.
    """
    width = graph.num_nodes()
    backwards, place = _swapped(program.ops[::-1], graph, seed)
    # Ancillas must end in |0> for every input, so they may not trade places with data qubits.
    strays = [qubit for qubit in range(width) if (qubit < num_data) != (place[qubit] < num_data)]
    homes = sorted(place[qubit] for qubit in strays)
    moves = {place[qubit]: home for qubit, home in zip(strays, homes)}
    backwards += _swaps(graph, {node: node for node in place} | moves, seed)
    # These swaps are not undone, so under a control no gate can stay uncontrolled.
    ops = [op.with_role(CORE) for op in reversed(backwards)]
    merged = with_swaps_merged(ops, range(num_data) if width == num_data else ())
    result = replace(program, ops=[op.with_role(CORE) for op in merged], frame_phase=0.0)
    return result if program.is_clifford_t else consolidated(result)


def _swaps(graph: rx.PyGraph, destinations: dict[int, int], seed: int) -> list[Op]:
    """Return swaps that take the qubit on each node to that node's destination."""
    if all(node == destination for node, destination in destinations.items()):
        return []
    pairs = rx.graph_token_swapper(graph, destinations, _TRIALS, seed)
    return [Op("swap", pair, (), FRAME) for pair in pairs]


def _swapped(ops: list[Op], graph: rx.PyGraph, seed: int) -> tuple[list[Op], list[int]]:
    """Return the gates on the graph's nodes with swaps among them, and where each qubit ends."""
    # SABRE sees no one-qubit gates. Each goes back in before the next two-qubit gate on its qubit.
    before: defaultdict[int, list[Op]] = defaultdict(list)
    waiting: defaultdict[int, list[Op]] = defaultdict(list)
    for index, op in enumerate(ops):
        if len(op.qubits) == 1:
            waiting[op.qubits[0]].append(op)
        else:
            before[index] = [single for q in op.qubits for single in waiting.pop(q, ())]
    skeleton = _skeleton(ops, graph.num_nodes())
    router = SabreSwap(  # Successive seeds take turns with the two heuristics.
        _as_map(graph), "lookahead" if seed % 2 else "decay", seed=seed, trials=_TRIALS
    )
    place, qubit_at = list(range(graph.num_nodes())), list(range(graph.num_nodes()))
    routed: list[Op] = []

    def put(gates: Sequence[Op]) -> None:
        routed.extend(op._replace(qubits=tuple(place[q] for q in op.qubits)) for op in gates)

    result = PassManager([router]).run(skeleton)
    node = {qubit: index for index, qubit in enumerate(result.qubits)}
    for instruction in result.data:
        if instruction.name == "swap":
            a, b = (node[qubit] for qubit in instruction.qubits)
            routed.append(Op("swap", (a, b), (), FRAME))
            qubit_at[a], qubit_at[b] = qubit_at[b], qubit_at[a]
            place[qubit_at[a]], place[qubit_at[b]] = a, b
        else:
            index = int(instruction.params[0])
            put([*before[index], ops[index]])
    put([single for singles in waiting.values() for single in singles])
    return routed, place


def _skeleton(ops: Sequence[Op], width: int) -> QuantumCircuit:
    """Return a circuit of the two-qubit gates alone, each with its index as its angle."""
    circuit = QuantumCircuit(width)
    pairs = (("rzz", op.qubits, (float(k),)) for k, op in enumerate(ops) if len(op.qubits) > 1)
    append_standard_gates(circuit, circuit.qubits, pairs)
    return circuit


def _as_map(graph: rx.PyGraph) -> CouplingMap:
    coupling_map = CouplingMap([list(edge) for edge in graph.edge_list()])
    coupling_map.make_symmetric()
    return coupling_map
