"""The gates around one gate as truth tables, and other ways to make that gate from them."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from itertools import combinations
from operator import xor

from ....diagrams.core.bits import members, variable_tables
from ..network import TRUE
from .graph import Graph

_INSIDE_PER_LEAF, _SIGNALS_PER_LEAF, _MAX_READERS = 4, 8, 12
"""Limits that keep the work for one gate constant. Wider ones seldom gain."""

_TAG_BITS = 256
"""Room for a bit for each signal of a window, and one for its product with a factor."""

_Basis = dict[int, int]
"""Rows by their length: a truth table, above a tag that says which signals XOR to it."""


class Window:
    """A gate as a function of a few signals, the *leaves*, with other functions of the same."""

    def __init__(
        self,
        graph: Graph,
        root: int,
        readers: Mapping[int, Sequence[int]],
        max_leaves: int,
        shared_cost: float,
    ) -> None:
        self._graph = graph
        self.leaves, inside = _cut(graph, root, max_leaves, shared_cost)
        self._everywhere = (1 << (1 << len(self.leaves))) - 1
        self._truths = truths = dict(zip(self.leaves, variable_tables(len(self.leaves))))
        for signal in inside:
            truths[signal] = self._truth(signal)
        self.target = truths.pop(root)
        """The root's truth table."""
        signals, most = list(truths), _SIGNALS_PER_LEAF * max_leaves
        for signal in signals:
            for reader in readers.get(signal, ())[-_MAX_READERS:]:
                _, a, b = graph.gates[reader]
                is_new = a >> 1 in truths and b >> 1 in truths and reader not in truths
                if is_new and reader != root and graph.uses[reader] and len(signals) < most:
                    truths[reader] = self._truth(reader)
                    signals.append(reader)
        self.visits = 3 * len(signals) + len(inside) * len(self.leaves) // 2
        """The work so far."""
        self._literals: list[int] = []
        self._tables: list[int] = []
        self._basis: _Basis = {}
        self._factors: list[tuple[int, ...]] = []

    def admit(self, in_use: bool) -> None:
        """Let the answers use the signals that are in use, or those that are not."""
        signals = [s for s in self._truths if bool(self._graph.uses[s]) == in_use]
        self._factors += [(signal,) for signal in signals]
        # Late signals make for short XORs. Of unused ones, the early ones bring back fewer ANDs.
        rows = [(2 * signal, self._truths[signal]) for signal in sorted(signals, reverse=in_use)]
        for literal, truth in [(TRUE, self._everywhere), *rows]:
            if _insert(self._basis, truth << _TAG_BITS | 1 << len(self._literals)):
                self._literals.append(literal)
                self._tables.append(truth)
        self.visits += len(rows)

    def as_parity(self, target: int) -> int | None:
        """Return a literal for a truth table that is an XOR of signals."""
        tag = _reduced(self._basis, target << _TAG_BITS)
        return None if tag >> _TAG_BITS else self._parity(tag)

    def with_one_and(self, target: int, pairs: bool) -> Iterator[int]:
        """Yield literals for a truth table, each of the form ``factor & parity ^ parity``.

        The factor is a signal or, with ``pairs``, the XOR of two leaves.
        """
        size, graph = len(self._tables), self._graph
        for factor, mask in self._masks(pairs):
            basis = dict(self._basis)
            for k, truth in enumerate(self._tables):
                _insert(basis, (truth & mask) << _TAG_BITS | 1 << size + k)
            self.visits += 2 + size * (10 + size) // 40
            tag = _reduced(basis, target << _TAG_BITS)
            if not tag >> _TAG_BITS:
                a, b, rest = graph.parity(2 * s for s in factor), tag >> size, tag % (1 << size)
                # Negating the factor adds the other one to the product.
                if (rest ^ b).bit_count() < rest.bit_count():
                    a, rest = a ^ 1, rest ^ b
                yield graph.xor(graph.both(a, self._parity(b)), self._parity(rest))

    def as_choices(self) -> Iterator[int]:
        """Yield the root as a multiplexer on a leaf, between functions of one AND at most."""
        graph = self._graph
        for k, (leaf, column) in enumerate(zip(self.leaves, variable_tables(len(self.leaves)))):
            low, high = self.target & ~column, self.target & column
            low, high = low | low << (1 << k), high | high >> (1 << k)
            if low == high or (a := self._simple(low)) is None:
                continue
            if (b := self._simple(high)) is not None:
                yield graph.xor(a, graph.both(2 * leaf, graph.xor(a, b)))

    def as_chain(self, most_ands: int) -> Iterator[int]:
        """Yield the root as ``parity ^ factor & (parity ^ factor & (...))``, if that is found.

        Each link settles the most inputs that it can. This turns the lookahead trees of
        comparators into ripples, which take one AND a bit.
        """
        graph, target, left = self._graph, self.target, self._everywhere
        links: list[tuple[tuple[int, ...], int, int]] = []
        factors = self._masks(pairs=True)
        while (last := self._fitted(target, left)) is None:
            if len(links) == most_ands:
                return
            parts = [
                (part, factor, negated)
                for factor, mask in factors
                for negated, part in enumerate((left & ~mask, left & mask))
                if 0 != part != left
            ]
            self.visits += len(parts) // 2
            for part, factor, negated in sorted(parts, key=lambda item: -item[0].bit_count()):
                if (tag := self._fitted(target, part)) is not None:
                    links.append((factor, negated, tag))
                    target = reduce(xor, (self._tables[k] for k in members(tag)), target)
                    left ^= part
                    break
            else:
                return
        literal = self._parity(last)
        for factor, negated, tag in reversed(links):
            product = graph.both(graph.parity(2 * s for s in factor) ^ negated, literal)
            literal = graph.xor(self._parity(tag), product)
        yield literal

    def _fitted(self, target: int, inputs: int) -> int | None:
        """Return the tag of a parity that equals a truth table on a mask of inputs."""
        basis: _Basis = {}
        for k, truth in enumerate(self._tables):
            _insert(basis, (truth & inputs) << _TAG_BITS | 1 << k)
        self.visits += 2 + len(self._tables) // 2
        tag = _reduced(basis, (target & inputs) << _TAG_BITS)
        return None if tag >> _TAG_BITS else tag

    def _masks(self, pairs: bool) -> list[tuple[tuple[int, ...], int]]:
        """Return the signals whose XOR is each factor, and its truth table."""
        factors = [*self._factors, *(combinations(self.leaves, 2) if pairs else ())]
        return [(factor, reduce(xor, map(self._truths.__getitem__, factor))) for factor in factors]

    def _simple(self, target: int) -> int | None:
        literal = self.as_parity(target)
        return next(self.with_one_and(target, False), None) if literal is None else literal

    def _parity(self, tag: int) -> int:
        return self._graph.parity(sorted(self._literals[k] for k in members(tag)))

    def _truth(self, signal: int) -> int:
        is_and, a, b = self._graph.gates[signal]
        p, q = self._truths[a >> 1], self._truths[b >> 1]
        if not is_and:
            return p ^ q
        return (p ^ self._everywhere if a & 1 else p) & (q ^ self._everywhere if b & 1 else q)


def _cut(
    graph: Graph, root: int, max_leaves: int, shared_cost: float
) -> tuple[list[int], list[int]]:
    """Return leaves and the gates between them and the root, preferring paths that meet again.

    Taking in a gate costs the leaves that it adds, and ``shared_cost`` if it has several readers.
    """
    leaves, seen, inside = {root}, {root}, list[int]()
    gates, first = graph.gates, graph.first
    for _ in range(_INSIDE_PER_LEAF * max_leaves):
        least, best, room = math.inf, 0, max_leaves + 1 - len(leaves)
        for leaf in leaves:
            if leaf >= first:
                _, a, b = gates[leaf]
                added = (a >> 1 not in seen) + (b >> 1 not in seen)
                cost = added + (shared_cost if graph.uses[leaf] > 1 else 0)
                if added <= room and (cost < least or (cost == least and leaf > best)):
                    least, best = cost, leaf
        if not best:
            break
        below = {gates[best][1] >> 1, gates[best][2] >> 1} - seen
        leaves.remove(best)
        inside.append(best)
        leaves |= below
        seen |= below
    return sorted(leaves), sorted(inside)


def _reduced(basis: _Basis, row: int) -> int:
    while pivot := basis.get(row.bit_length()):
        row ^= pivot
    return row


def _insert(basis: _Basis, row: int) -> bool:
    """Add a row, unless its truth table is an XOR of the others."""
    length = (row := _reduced(basis, row)).bit_length()
    if length > _TAG_BITS:
        basis[length] = row
    return length > _TAG_BITS
