"""Cover a graph with functions of four signals, and build each with its fewest ANDs.

A *cut* of a gate is a set of signals, its *leaves*, that decide it. The choice of cuts is that of
a technology mapper: by area flow, and then by exact area (Mishchenko et al., ICCAD 2007).
"""

from __future__ import annotations

from collections.abc import Generator, Iterable
from functools import lru_cache
from typing import NamedTuple

from ....diagrams.core.bits import variable_tables
from ....work import steps
from ..network import translated
from .graph import Graph
from .small_functions import EVERYWHERE, NUM_INPUTS, build, fewest_ands

_MAX_CUTS = 8
"""The cuts kept for each gate. The work grows with the square, and more seldom gain."""

_MAX_VISITS = 40
"""Exact area follows this many cuts at most, so that a long chain takes linear time."""

_CUT_AREA = 0.001
"""What a cut costs besides its ANDs, so that a tie goes to the cover with fewer cuts."""


class _Cut(NamedTuple):
    flow: float
    """Its area, and its share of the area of its leaves."""
    leaves: tuple[int, ...]
    truth: int
    area: float


def covered(graph: Graph) -> Generator[int, None, Graph]:
    """Yield the steps of the work as it goes, and return the new graph."""
    cuts: dict[int, list[_Cut]] = {}
    flows = [0.0] * len(graph.gates)
    for signal in graph.used():
        found = _cuts(graph, signal, cuts, flows)
        cuts[signal] = found[:_MAX_CUTS]
        flows[signal] = found[0].flow / graph.uses[signal]
        yield steps(visits=20 + 9 * len(found))
    cover = _Cover({signal: found[0] for signal, found in cuts.items()}, len(graph.gates))
    cover.hold([a >> 1 for a in graph.outputs], 1)
    for _ in range(2):  # Twice, since each choice changes what the others share.
        for signal, found in cuts.items():
            if cover.uses[signal] and len(found) > 1:
                cover.choose(signal, found)
                yield steps(visits=5 * len(found))
    new = Graph(graph.first - 1)
    literals = {signal: 2 * signal for signal in range(graph.first)}
    for signal, cut in cover.chosen.items():
        if cover.uses[signal]:
            literals[signal] = build(new, cut.truth, [literals[leaf] for leaf in cut.leaves])
            yield steps(visits=20)
    return new.with_outputs(translated(graph.outputs, literals))


def _cuts(
    graph: Graph, signal: int, known: dict[int, list[_Cut]], flows: list[float]
) -> list[_Cut]:
    """Return the cuts of a gate, best first."""
    is_and, a, b = graph.gates[signal]
    left, right = (
        [
            (frozenset(leaves), leaves, truth ^ EVERYWHERE * (literal & 1))
            for _, leaves, truth, _ in [
                (0.0, (literal >> 1,), variable_tables(NUM_INPUTS)[0], 0.0),
                *known.get(literal >> 1, ()),
            ]
        ]
        for literal in (a, b)
    )
    found: dict[frozenset[int], _Cut] = {}
    for set_a, leaves_a, truth_a in left:
        for set_b, leaves_b, truth_b in right:
            if len(union := set_a | set_b) <= NUM_INPUTS and union not in found:
                leaves = tuple(sorted(union))
                p = _spread(truth_a, tuple(map(leaves.index, leaves_a)))
                q = _spread(truth_b, tuple(map(leaves.index, leaves_b)))
                truth = p & q if is_and else p ^ q
                area = fewest_ands(truth) + _CUT_AREA
                found[union] = _Cut(area + sum(map(flows.__getitem__, leaves)), leaves, truth, area)
    return sorted(found.values(), key=lambda cut: (cut.flow, len(cut.leaves), cut.leaves))


@lru_cache(1 << 16)
def _spread(truth: int, places: tuple[int, ...]) -> int:
    """Return a truth table with its variable ``k`` moved to ``places[k]``."""
    rows = [0]
    for place in range(NUM_INPUTS):
        bit = 1 << places.index(place) if place in places else 0
        rows += [row | bit for row in rows]
    return sum((truth >> row & 1) << x for x, row in enumerate(rows))


class _Cover:
    """A cut for each gate, and how often the cuts that the outputs need read each signal."""

    def __init__(self, chosen: dict[int, _Cut], num_signals: int) -> None:
        self.chosen, self.uses = chosen, [0] * num_signals

    def hold(self, signals: Iterable[int], change: int, limit: int = -1) -> list[int]:
        """Add or take one use of some signals, and of the leaves of those that come or go.

        After ``limit`` cuts, it stops and returns the signals that are still to be changed.
        """
        stack = list(signals)
        while stack and limit:
            self.uses[signal := stack.pop()] += change
            if self.uses[signal] == (change > 0) and signal in self.chosen:
                stack += self.chosen[signal].leaves
                limit -= 1
        return stack

    def choose(self, signal: int, cuts: list[_Cut]) -> None:
        """Give a gate the cut that adds the least area to the rest of the cover."""
        still_held = self.hold(self.chosen[signal].leaves, -1, _MAX_VISITS)
        self.chosen[signal] = min([self.chosen[signal], *cuts], key=self._added_area)
        self.hold(self.chosen[signal].leaves, 1)
        self.hold(still_held, -1)

    def _added_area(self, cut: _Cut) -> float:
        area, stack, seen = cut.area, list(cut.leaves), set[int]()
        while stack and len(seen) <= 2 * _MAX_VISITS:
            if not self.uses[leaf := stack.pop()] and leaf not in seen and leaf in self.chosen:
                seen.add(leaf)
                area += self.chosen[leaf].area
                stack += self.chosen[leaf].leaves
        return round(area, 6)
