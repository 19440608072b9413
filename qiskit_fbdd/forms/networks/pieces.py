"""A network as pieces that each fit on one qubit: a product of parities, XOR another parity.

The words used here and by the oracles that compute the pieces:

* An *atom* is a value that has a qubit: a variable or, numbered after the variables, a piece.
* A *parity* is the XOR of a set of atoms. It needs no qubit of its own: CX gates form it on one of
  its atoms, and take it back.
* A *term* is a product of parities at the top of the function. It takes a phase and no qubit.
"""

from __future__ import annotations

from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

from ...diagrams.core.bits import members
from .network import Network, Node, Operator

Parity: TypeAlias = frozenset[int]

ONE = -1
"""The atom that is always true."""

_FALSE: Parity = frozenset()
_TRUE: Parity = frozenset([ONE])


class Piece(NamedTuple):
    """The AND of the factors, if there are any, XOR the addend.

    Each factor of several atoms has one that is in no other factor.
    """

    factors: tuple[Parity, ...]
    addend: Parity = _FALSE

    @property
    def atoms(self) -> Parity:
        """The variables and pieces that it reads."""
        return self.addend.union(*self.factors) - _TRUE


class Style(NamedTuple):
    """The shape of the pieces that :func:`decompose` makes."""

    arity: int
    """The most factors of a piece."""
    top_arity: int
    """The most factors of a term, which takes a phase and so needs no qubit."""
    recomputes: bool = False
    """Whether pieces will be undone early, so that few should be needed at a time."""
    only_ands: bool = False
    """Whether every product must go onto a clean qubit."""
    joins_variables: bool = False
    """Whether any number of variables may join a product, beyond its arity."""


@dataclass(frozen=True)
class Decomposition:
    """A function as the XOR of some terms and a constant. Each term is a product."""

    num_vars: int
    pieces: dict[int, Piece]
    """By atom, each after those that it reads."""
    terms: list[Piece]
    negated: bool

    @cached_property
    def reads(self) -> dict[int, list[int]]:
        """The pieces that each piece reads."""
        return {v: self.pieces_in([piece]) for v, piece in self.pieces.items()}

    @cached_property
    def num_ands(self) -> int:
        """The two-input ANDs that compute every piece once."""
        return sum(len(piece.factors) - 1 for piece in self.pieces.values() if piece.factors)

    def pieces_in(self, readers: Iterable[Piece]) -> list[int]:
        """Return the pieces that some others read."""
        return sorted({a for piece in readers for a in piece.atoms if a >= self.num_vars})


def decompose(network: Network, style: Style, one_term: bool) -> Decomposition:
    """Return the pieces and terms of a network.

    Args:
        network: A network with one output.
        style: The shape of the pieces.
        one_term: Whether the whole function must be one term. Only a sign can be applied to an
            XOR term by term, so any other angle needs this.
    """
    (output,) = network.outputs
    decomposer = _Decomposer(network.num_vars, style)
    uses = network.fanouts()
    tops, root = {output >> 1}, network.node(output)
    if root and root.operator is Operator.XOR and not one_term:
        tops.update(a >> 1 for a in root.inputs if uses[a >> 1] == 1)
    (value,) = _outputs(network, decomposer, style, uses, tops)
    return decomposer.finish(value, one_term)


def decompose_outputs(network: Network, style: Style) -> Decomposition:
    """Return the pieces of a network, with a term for each output: one atom, or its negation."""
    decomposer = _Decomposer(network.num_vars, style)
    uses = network.fanouts()
    values = _outputs(network, decomposer, style, uses, set())
    return decomposer.holding([Piece((), decomposer.as_atom(value)) for value in values])


def _outputs(
    network: Network, decomposer: _Decomposer, style: Style, uses: Counter[int], tops: set[int]
) -> list[Parity]:
    """Return the value of each output. The signals in ``tops`` may become terms."""
    values = [_FALSE, *(frozenset([x]) for x in range(network.num_vars))]
    # Forming a parity of two atoms for each reader costs little, and saves a qubit.
    longest = 1 if style.arity == 2 and not style.recomputes else 2
    for signal, node in enumerate(network.nodes, 1 + network.num_vars):
        inputs = [values[a >> 1] ^ _TRUE if a & 1 else values[a >> 1] for a in node.inputs]
        value = decomposer.node(node, inputs, signal in tops)
        is_long = uses[signal] > 1 and len(value - _TRUE) > longest
        values.append(decomposer.as_atom(value) if is_long else value)
    return [values[a >> 1] ^ (_TRUE if a & 1 else _FALSE) for a in network.outputs]


class _Decomposer:
    """Makes the pieces, each once. A value is a parity, whose negation is ``value ^ _TRUE``."""

    def __init__(self, num_vars: int, style: Style) -> None:
        self._num_vars, self._style = num_vars, style
        self._atoms: dict[Piece, int] = {}

    def node(self, node: Node, inputs: list[Parity], is_top: bool) -> Parity:
        """Return the value of a node."""
        if (table := node.table) is not None:
            return table.fold(
                _FALSE, _TRUE, lambda u, low, high: self._choice(inputs[table.var[u]], low, high)
            )
        if node.operator is Operator.AND:
            return self._all(inputs, max(2, self._style.top_arity) if is_top else None)
        if node.operator is Operator.XOR:
            odd: set[int] = set()
            for parity in inputs:
                odd ^= parity
            return frozenset(odd)
        if (node.operator, node.weights, node.bound) == (Operator.AT_LEAST, (1, 1, 1), 2):
            a, b, c = inputs  # Their majority takes one AND.
            return self._product([a ^ c, b ^ c], c)
        digits = self._sum(inputs, node.weights)
        if node.operator is Operator.EXACTLY:
            return self._all(d if node.bound >> k & 1 else d ^ _TRUE for k, d in enumerate(digits))
        enough = _TRUE  # Whether the digits so far reach the bound's: an AND or an OR for each.
        for k, digit in enumerate(digits):
            negation = _FALSE if node.bound >> k & 1 else _TRUE
            enough = self._product([digit ^ negation, enough ^ negation]) ^ negation
        return enough

    def as_atom(self, parity: Parity) -> Parity:
        """Return the same value as one atom at most, or its negation."""
        if len(parity - _TRUE) < 2:
            return parity
        return self._add(Piece((), parity - _TRUE)) ^ (parity & _TRUE)

    def finish(self, value: Parity, one_term: bool) -> Decomposition:
        """Return what a value depends on, with the last products as terms."""
        pieces = {atom: piece for piece, atom in self._atoms.items()}
        # The value is the XOR of `terms` and of the atoms in `rest`. To open one of those, which
        # nothing else needs, is to move its product to the terms, where it takes no qubit.
        needed, terms, rest = set[int](), [], set(value)
        may_open = self._style.top_arity > 1 and not (one_term and len(value - _TRUE) > 1)
        for atom, piece in reversed(pieces.items()):
            if atom not in needed and atom not in rest:
                continue
            if atom not in needed and may_open and not (one_term and piece.addend):
                if piece.factors:
                    terms.append(Piece(piece.factors))
                rest ^= piece.addend | {atom}
                needed.update(*piece.factors)
            else:
                needed |= piece.atoms | {atom}
        atoms = sorted(rest - _TRUE)
        linear = [atoms] if one_term and atoms else [[atom] for atom in atoms]
        terms = terms[::-1] + [Piece((frozenset(some),)) for some in linear]
        kept = {atom: piece for atom, piece in pieces.items() if atom in needed}
        return Decomposition(self._num_vars, kept, terms, ONE in rest)

    def holding(self, terms: list[Piece]) -> Decomposition:
        """Return what some terms depend on."""
        needed = {atom for term in terms for atom in term.atoms}
        for piece, atom in reversed(self._atoms.items()):
            if atom in needed:
                needed |= piece.atoms
        kept = {atom: piece for piece, atom in self._atoms.items() if atom in needed}
        return Decomposition(self._num_vars, kept, terms, False)

    def _all(self, inputs: Iterable[Parity], last_arity: int | None = None) -> Parity:
        """An AND as a balanced tree, or as a chain, which passes on only one value."""
        style, plain = self._style, list[Parity]()
        waiting = deque[Parity]()
        for factor in inputs:
            is_variable = len(factor - _TRUE) == 1 and max(factor) < self._num_vars
            (plain if style.joins_variables and is_variable else waiting).append(factor)
        last = last_arity or style.arity
        while len(waiting) > last:
            group = [waiting.popleft() for _ in range(min(style.arity, len(waiting) - last + 1))]
            (waiting.appendleft if style.recomputes else waiting.append)(self._product(group))
        return self._product([*plain, *waiting])

    def _choice(self, selector: Parity, low: Parity, high: Parity) -> Parity:
        """``high if selector else low``, which is ``low ^ selector & (low ^ high)``."""
        if high <= _TRUE:  # A constant is the cheaper addend.
            selector, low, high = selector ^ _TRUE, high, low
        return self.as_atom(self._product([selector, low ^ high], low))

    def _sum(self, inputs: Sequence[Parity], weights: Sequence[int]) -> list[Parity]:
        """The binary digits of a weighted sum, lowest first, by one tree of adders."""
        columns = defaultdict[int, list[Parity]](list)
        for parity, weight in zip(inputs, weights):
            for k in members(weight):
                columns[k].append(parity)
        digits = []
        for k in range(sum(weights).bit_length()):
            column = columns[k]
            while len(column) > 1:
                bits = [column.pop() for _ in range(min(3, len(column)))]
                total, carry = self._adder(*bits)
                column.append(total)
                columns[k + 1].append(carry)
            digits.append(column[0] if column else _FALSE)
        return digits

    def _adder(self, a: Parity, b: Parity, c: Parity = _FALSE) -> tuple[Parity, Parity]:
        """The sum and the carry, in an order that lets each piece overwrite an input."""
        if self._style.recomputes:
            carry = self._product([a ^ c, b ^ c], c)
            return self.as_atom(a ^ b ^ c), carry
        a, b, c = map(self.as_atom, (a, b, c))
        if not c:
            carry = self._product([a, b])
            return self.as_atom(a ^ b), carry
        ab = self.as_atom(a ^ b)
        if self._style.only_ands:
            ac = self.as_atom(a ^ c)
            carry = self._product([ab, ac], a)
            return self.as_atom(a ^ ab ^ ac), carry
        copy = self._add(Piece((), a - _TRUE)) ^ (a & _TRUE)
        carry = self._product([ab, self.as_atom(a ^ c)], copy)
        return self.as_atom(ab ^ c), carry

    def _product(self, given: Iterable[Parity], addend: Parity = _FALSE) -> Parity:
        """The AND of some factors XOR the addend, as a new piece unless it is trivial."""
        factors = dict.fromkeys(factor for factor in given if factor != _TRUE)
        if _FALSE in factors or any(factor ^ _TRUE in factors for factor in factors):
            return addend
        if len(factors) < 2:
            return next(iter(factors), _TRUE) ^ addend
        # A factor is formed on an atom that no other has. One that has none becomes an atom.
        times = Counter(atom for factor in factors for atom in factor)
        times[ONE] = 0
        apart = tuple(f if any(times[a] == 1 for a in f) else self.as_atom(f) for f in factors)
        # A parity that has become an atom may be another factor already.
        if apart != tuple(factors):
            return self._product(apart, addend)
        return self._add(Piece(apart, addend - _TRUE)) ^ (addend & _TRUE)

    def _add(self, piece: Piece) -> Parity:
        return frozenset([self._atoms.setdefault(piece, self._num_vars + len(self._atoms))])
