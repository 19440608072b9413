"""Make each gate again from the signals near it, where that frees ANDs.

The idea is that of Testa et al., DATE 2020. Here the XORs come from Gaussian elimination, so they
may be of any length.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Generator, Iterator
from random import Random
from typing import NamedTuple

from ....work import steps
from ..network import translated
from .graph import Graph
from .window import Window


class Reach(NamedTuple):
    """How far one pass looks."""

    leaves: int
    """The most inputs of a window."""
    new_ands: int = 0
    """The most ANDs that a replacement may add."""
    takes_ties: bool = False
    """Whether to make changes that gain nothing, since they may open the way for others."""
    shared_cost: float = 0
    """How much a window avoids gates with several readers, which a replacement cannot free."""


def resubstituted(graph: Graph, reach: Reach, random: Random) -> Generator[int, None, Graph]:
    """Yield the steps of the work as it goes, and return the new graph."""
    new = Graph(graph.first - 1)
    literals = {signal: 2 * signal for signal in range(graph.first)}
    # Each signal is held once for each reader that is still to be copied.
    new.uses[:] = graph.uses[: graph.first]
    readers, listed = defaultdict[int, list[int]](list), graph.first
    for signal in _order(graph, random) if reach.new_ands else graph.used():
        is_and, a, b = graph.gates[signal]
        a, b = translated((a, b), literals)
        literal = new.both(a, b) if is_and else new.xor(a, b)
        root, visits = literal >> 1, 6
        is_new = root >= new.first and not new.uses[root]
        new.hold(root)
        new.hold(a >> 1, -1)
        new.hold(b >> 1, -1)
        if is_new and (is_and or reach.new_ands):
            window = Window(new, root, readers, reach.leaves, reach.shared_cost)
            literal = _replaced(new, root, window, reach, random) ^ literal & 1
            visits += window.visits
        if graph.uses[signal] > 1:
            new.hold(literal >> 1, graph.uses[signal] - 1)
        literals[signal] = literal
        for reader in range(listed, len(new.gates)):
            if new.uses[reader]:
                for read in new.gates[reader][1:]:
                    readers[read >> 1].append(reader)
        listed = len(new.gates)
        yield steps(visits=visits)
    new.outputs = translated(graph.outputs, literals)
    return new


def _order(graph: Graph, random: Random) -> list[int]:
    """Return the gates roughly by depth. A gate can be made only from those that come before."""
    depths = [0.0] * len(graph.gates)
    for signal in (signals := graph.used()):
        is_and, a, b = graph.gates[signal]
        depths[signal] = max(depths[a >> 1], depths[b >> 1]) + is_and * random.expovariate(1)
    return sorted(signals, key=depths.__getitem__)


def _replaced(graph: Graph, root: int, window: Window, reach: Reach, random: Random) -> int:
    """Move the one use of a gate to the best literal for it, and return that."""
    for leaf in window.leaves:  # This keeps the counting inside the window.
        graph.hold(leaf)
    best, fewest = [2 * root], graph.num_ands
    graph.hold(root, -1)
    for literal in _candidates(window, fewest - graph.num_ands, reach):
        graph.hold(literal >> 1)
        if graph.num_ands < fewest:
            best, fewest = [literal], graph.num_ands
        elif graph.num_ands == fewest and reach.takes_ties:
            best.append(literal)
        graph.hold(literal >> 1, -1)
        window.visits += 8
    literal = random.choice(best)
    graph.hold(literal >> 1)
    for leaf in window.leaves:
        graph.hold(leaf, -1)
    return literal


def _candidates(window: Window, freed: int, reach: Reach) -> Iterator[int]:
    """Yield other literals for a gate that alone needs ``freed`` ANDs."""
    if not freed:
        return
    window.admit(in_use=True)
    if (literal := window.as_parity(window.target)) is not None:
        yield literal
        return
    affordable = min(reach.new_ands, freed - 1 + reach.takes_ties)
    if affordable:
        yield from window.with_one_and(window.target, pairs=freed > 1 and reach.takes_ties)
    if affordable > 1:
        yield from window.as_chain(affordable)
    if affordable > 2:
        yield from window.as_choices()
    window.admit(in_use=False)
    if (literal := window.as_parity(window.target)) is not None:
        yield literal
    elif affordable and freed > 2:
        yield from window.with_one_and(window.target, pairs=False)
