"""Rewrites of a network that save ANDs, or qubits."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache
from itertools import combinations, permutations, product

from ...diagrams.core.bits import variable_tables
from .network import FALSE, Network, NetworkBuilder, Node, Operator, translated, value_of, variable

_COLUMNS, _EVERYWHERE = variable_tables(3), 0xFF
"""The truth tables of three variables, and of the constant true."""

_MAX_CUTS = 6
"""A cut is a set of signals that decide a node. The work is the product of its inputs' cuts."""

_MAX_INSIDE = 10
"""An XOR of three takes up to nine ANDs in the netlists that tools write."""

_MAX_PAIRED = 16
"""Wider ANDs are left alone, because their pairs grow with the square."""

_Maker = Callable[[NetworkBuilder, Sequence[int]], int]


def with_gates_recognised(network: Network) -> Network:
    """Return the network with the XORs, majorities and multiplexers that its ANDs spell out."""
    builder, first = NetworkBuilder(network.num_vars), 1 + network.num_vars
    literals = [FALSE, *map(variable, range(network.num_vars))]
    cuts = defaultdict[int, dict[frozenset[int], frozenset[int]]](dict)
    for signal, node in enumerate(network.nodes, first):
        if node.operator in (Operator.AND, Operator.XOR) and len(node.inputs) <= 3:
            cuts[signal] = _cuts(signal, node, cuts)
        for leaves, inside in cuts[signal].items():
            if len(inside) > 1 and (gate := _gates().get(_truth(network, sorted(leaves), inside))):
                make, order, negations, negated = gate
                given = [*(literals[leaf] for leaf in sorted(leaves)), FALSE, FALSE]
                inputs = [given[k] ^ negation for k, negation in zip(order, negations)]
                if node.operator is Operator.AND or make is not _multiplexer:
                    literals.append(make(builder, inputs) ^ negated)
                    break
        else:
            literals.append(builder.like(node, translated(node.inputs, literals)))
    return builder.network(translated(network.outputs, literals))


def _cuts(
    signal: int, node: Node, known: dict[int, dict[frozenset[int], frozenset[int]]]
) -> dict[frozenset[int], frozenset[int]]:
    """Return sets of up to three signals that decide a node, each with the nodes in between."""
    found = {frozenset[int](): frozenset([signal])}
    for a in node.inputs:
        below = [(frozenset([a >> 1]), frozenset[int]()), *known[a >> 1].items()]
        found = {
            leaves | more: inside | deeper
            for leaves, inside in found.items()
            for more, deeper in below
            if len(leaves | more) <= 3 and len(inside | deeper) <= _MAX_INSIDE
        }
    return dict(sorted(found.items(), key=lambda cut: (len(cut[0]), -len(cut[1])))[:_MAX_CUTS])


def _truth(network: Network, leaves: list[int], inside: frozenset[int]) -> int:
    """Return the truth table of the last node ``inside`` a cut, as a function of its leaves."""
    values = dict(zip(leaves, _COLUMNS))
    for signal in sorted(inside.difference(leaves)):
        node = network.nodes[signal - 1 - network.num_vars]
        inputs = [values[a >> 1] ^ (_EVERYWHERE if a & 1 else 0) for a in node.inputs]
        values[signal] = value_of(node, inputs, _EVERYWHERE)
    return values[max(inside)]


def _multiplexer(builder: NetworkBuilder, inputs: Sequence[int]) -> int:
    selector, low, high = inputs
    return builder.parity([low, builder.all([selector, builder.parity([low, high])])])


@cache
def _gates() -> dict[int, tuple[_Maker, tuple[int, ...], tuple[int, ...], int]]:
    """By truth table: a gate, the order and negations of its inputs, and its own negation."""
    makers: list[_Maker] = [
        lambda builder, inputs: builder.parity(inputs[:2]),
        lambda builder, inputs: builder.parity(inputs),
        lambda builder, inputs: builder.compare(Operator.AT_LEAST, [(a, 1) for a in inputs], 2),
        _multiplexer,
    ]
    gates = {}
    for make, order, negations in product(
        makers, permutations(range(3)), product((0, 1), repeat=3)
    ):
        builder = NetworkBuilder(3)
        network = builder.network(
            [make(builder, [variable(k) ^ n for k, n in zip(order, negations)])]
        )
        (truth,) = network.output_values(_COLUMNS, _EVERYWHERE)
        gates[truth] = make, order, negations, 0
        gates[truth ^ _EVERYWHERE] = make, order, negations, 1
    return gates


def with_cubes_unshared(network: Network) -> Network:
    """Return the network with each AND of variables copied into the ANDs that read it.

    A shared node takes up a qubit from its first reader to its last.
    """
    builder = NetworkBuilder(network.num_vars)
    literals = [FALSE, *map(variable, range(network.num_vars))]
    cubes = {a: [a] for a in range(2 * len(literals))}
    for node in network.nodes:
        inputs = translated(node.inputs, literals)
        if is_and := node.operator is Operator.AND:
            inputs = [b for a in inputs for b in cubes.get(a, [a])]
        literals.append(builder.like(node, inputs))
        if is_and and len(inputs) <= _MAX_PAIRED and max(inputs) < variable(network.num_vars):
            cubes.setdefault(literals[-1], inputs)
    return builder.network(translated(network.outputs, literals))


def with_pairs_shared(network: Network) -> Network:
    """Return the network with one node for each pair of literals that several ANDs hold."""
    first = 1 + network.num_vars
    ands = {
        signal: set(node.inputs)
        for signal, node in enumerate(network.nodes, first)
        if node.operator is Operator.AND and len(node.inputs) <= _MAX_PAIRED
    }
    pairs: dict[int, tuple[int, int]] = {}
    """New signals, numbered after the network's own."""
    while True:
        holders = defaultdict[tuple[int, int], list[set[int]]](list)
        for inputs in ands.values():
            for pair in combinations(sorted(inputs), 2):
                holders[pair].append(inputs)
        common = [item for item in holders.items() if len(item[1]) > 1]
        if not common:
            break
        for pair, sets in sorted(common, key=lambda item: -len(item[1])):
            if len(left := [inputs for inputs in sets if inputs.issuperset(pair)]) > 1:
                pairs[signal := first + len(network.nodes) + len(pairs)] = pair
                for inputs in left:
                    inputs.difference_update(pair)
                    inputs.add(2 * signal)
    builder = NetworkBuilder(network.num_vars)
    literals = dict(enumerate([FALSE, *map(variable, range(network.num_vars))]))

    def literal(a: int) -> int:  # Pairs nest no deeper than an AND is wide.
        if a >> 1 not in literals:
            literals[a >> 1] = builder.all(map(literal, pairs[a >> 1]))
        return literals[a >> 1] ^ a & 1

    for signal, node in enumerate(network.nodes, first):
        literals[signal] = builder.like(node, list(map(literal, ands.get(signal, node.inputs))))
    return builder.network(list(map(literal, network.outputs)))
