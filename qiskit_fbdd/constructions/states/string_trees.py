"""A list of bit strings, sorted into the decision trees that ``trie`` walks.

A set of strings is an integer, whose bit ``k`` says whether string ``k`` is in it.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...circuits.program import Op
from ...diagrams.core.bits import members, to_bits, to_integers


class Literal(NamedTuple):
    """The condition that a qubit has a value."""

    qubit: int
    value: int


class Tree(NamedTuple):
    """One string, or branches, each with a literal that no string of an earlier branch meets."""

    string: int = -1
    branches: Sequence[tuple[Literal | None, Tree]] = ()
    height: int = 0

    def leaves(self) -> Iterator[int]:
        """Yield the strings in the order of the walk."""
        if not self.branches:
            yield self.string
        for _, child in self.branches:
            yield from child.leaves()


class Round(NamedTuple):
    """The strings that meet the flags of all earlier rounds, but not this round's."""

    flag: Literal
    path: Sequence[Literal]
    """The earlier flags."""
    tree: Tree
    earlier: int
    """The set of the earlier rounds' strings."""


class Strings:
    """The nonzeros of a state, with each qubit cleared that is a parity of others.

    Attributes:
        values: The strings.
        amplitudes: Their amplitudes.
        restoring: The gates that fill the cleared qubits in again.
        spare: The cleared qubits that are no flag, and so can stand in for ancillas.
        rounds: The strings, but for ``last``.
        last: The string that meets every flag, if there is one.
        home: Where each round starts and ends: a value that meets every flag.
        work_qubits: The clean qubits with which no AND needs more than two controls.
    """

    def __init__(self, support: Mapping[int, complex], num_qubits: int) -> None:
        self.num_qubits, self.amplitudes = num_qubits, list(support.values())
        self._bits = to_bits(list(support), num_qubits)
        cleared, self.restoring = _clear_parities(self._bits)
        self.values, self._columns = to_integers(self._bits), to_integers(self._bits.T)
        self.rounds: list[Round] = []
        left, earlier = np.arange(len(support)), 0
        path: list[Literal] = []
        while len(left) > 1:
            ones = self._bits[:, left].sum(axis=1, dtype=int)
            rarer = np.minimum(ones, len(left) - ones)
            rarer[[literal.qubit for literal in path]] = len(left)
            qubit = cleared[0] if cleared else int(rarer.argmin())
            flag = Literal(qubit, int(2 * ones[qubit] <= len(left)))
            stays = self._bits[qubit, left] == flag.value
            tree = self._tree(left[~stays], self.values[left[0]])
            self.rounds.append(Round(flag, tuple(path), tree, earlier))
            earlier |= self.having(Literal(qubit, 1 - flag.value))
            left, path = left[stays], [*path, flag]
        self.last = int(left[0]) if len(left) else None
        if self.last is None:  # A string of the last round misses only that round's flag.
            self.home = self.values[next(tree.leaves())] ^ 1 << qubit
        else:
            self.home = self.values[self.last]
        self.spare = cleared[1:]
        self.work_qubits = max(r.tree.height - max(0, 2 - len(r.path)) for r in self.rounds)

    def having(self, literal: Literal) -> int:
        """Return the set of the strings that meet a literal."""
        column = self._columns[literal.qubit]
        return column if literal.value else column ^ (1 << len(self.values)) - 1

    def _tree(self, strings: np.ndarray, following: int) -> Tree:
        """Split off branches from the last to the first, to end near the string ``following``."""
        branches: list[tuple[Literal | None, Tree]] = []
        bits, is_left = self._bits[:, strings].astype(int), np.ones(len(strings), dtype=bool)
        ones, count = bits.sum(axis=1), len(strings)
        while count > 1:
            rarer = np.minimum(ones, count - ones)
            values = 2 * ones <= count
            lone = np.flatnonzero(rarer == 1)
            if len(lone):  # A branch of one string needs no AND.
                found = ((bits[lone] == values[lone, np.newaxis]) & is_left).argmax(axis=1)
                far = [(self.values[k] ^ following).bit_count() for k in strings[found].tolist()]
                qubit = int(lone[far.index(min(far))])
            else:
                qubit = int(rarer.argmax())
            taken = np.flatnonzero((bits[qubit] == values[qubit]) & is_left)
            part = strings[taken]
            child = self._tree(part, following) if len(part) > 1 else Tree(int(part[0]))
            branches.append((Literal(qubit, int(values[qubit])), child))
            following = self.values[next(child.leaves())]
            is_left[taken] = False
            ones, count = ones - bits[:, taken].sum(axis=1), count - len(taken)
        branches.append((None, Tree(int(strings[is_left][0]))))
        return Tree(-1, branches[::-1], 1 + max(child.height for _, child in branches))


def _clear_parities(bits: np.ndarray) -> tuple[list[int], list[Op]]:
    """Clear each row that is a parity of others. Return those, and gates that restore them."""
    first, cleared, restoring = bits[:, 0].tolist(), [], []
    columns = to_integers((bits ^ bits[:, :1]).T)
    ones = bits.sum(axis=1, dtype=int)
    basis: dict[int, tuple[int, int]] = {}
    for qubit in np.argsort(np.minimum(ones, bits.shape[1] - ones), kind="stable").tolist():
        column, sources = columns[qubit], 0
        while column and (pivot := basis.get(column.bit_length())):
            column, sources = column ^ pivot[0], sources ^ pivot[1]
        if column:
            basis[column.bit_length()] = column, sources | 1 << qubit
            continue
        cleared.append(qubit)
        bits[qubit] = 0
        restoring += [Op("cx", (source, qubit)) for source in members(sources)]
        if sum(first[q] for q in [qubit, *members(sources)]) % 2:
            restoring.append(Op("x", (qubit,)))
    return cleared, restoring
