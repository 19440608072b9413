"""Boolean functions as one graph of two-input AND and XOR gates, in which equal gates are shared.

Signals and literals are numbered as in a :class:`Network`: a literal is twice its signal, plus 1 if
it is negated.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import reduce
from hashlib import blake2b

import numpy as np

from ...diagrams.core.bits import members, to_bits, to_integers
from ...diagrams.table import NodeTable
from ...forms.networks.network import FALSE, TRUE, Network, Node, Operator, translated, variable
from .. import allowance

_KEY_BYTES = 16
"""Among a million different parities, two share a key with a chance under 1e-26."""

_WORK_PER_GATE = 10
"""Twice the microseconds that a gate takes, to keep the largest graph near a gigabyte."""


class Logic:
    """A growing graph of gates on ``num_vars`` variables.

    Each signal has a key that stands for its function. Variables and products get random keys, the
    constant 1 has the key 1, and an XOR has the XOR of its inputs' keys. So the same parity is the
    same signal, in whatever order its terms were added, and ``a & ~b`` is known as ``a ^ a & b``.
    """

    def __init__(self, num_vars: int) -> None:
        self.num_vars = num_vars
        self.inputs: list[tuple[int, ...]] = [()] * (1 + num_vars)
        """By signal, the two literals that its gate reads; none for a variable or the constant."""
        self.is_xor = [False] * (1 + num_vars)
        self._keys = [0, *map(_random_key, range(num_vars))]
        self._by_key = {key: 2 * signal for signal, key in enumerate(self._keys)}
        """Literals by their keys, where those are even."""
        self._products: dict[tuple[int, int], int] = {}

    def __len__(self) -> int:
        return len(self.inputs)

    def key(self, literal: int) -> int:
        """Return a literal's key. Literals whose keys XOR to 0 do so themselves."""
        return self._keys[literal >> 1] ^ literal & 1

    def xor(self, a: int, b: int) -> int:
        """Return the XOR of two literals."""
        key = self._keys[a >> 1] ^ self._keys[b >> 1]
        return self._gate(a & ~1, b & ~1, key, is_xor=True) ^ (a ^ b) & 1

    def and_(self, a: int, b: int) -> int:
        """Return the AND of two literals."""
        if a > b:
            a, b = b, a
        if a == FALSE or a == b ^ 1:
            return FALSE
        if a in (TRUE, b):
            return b
        if a & b & 1 and not self.is_xor[a >> 1] and not self.is_xor[b >> 1]:
            first, second = self.inputs[a >> 1], self.inputs[b >> 1]
            if first and second == (first[0] ^ 1, first[1] ^ 1):
                return self.xor(*first)  # Netlists spell an XOR as "not both, and not neither".
        return self._gate(a, b, self._product_key(self.key(a), self.key(b)), is_xor=False)

    def or_(self, a: int, b: int) -> int:
        """Return the OR of two literals."""
        return self.and_(a ^ 1, b ^ 1) ^ 1

    def all(self, literals: Iterable[int]) -> int:
        """Return the AND of any number of literals."""
        return reduce(self.and_, sorted(literals), TRUE)

    def parity(self, literals: Iterable[int]) -> int:
        """Return the XOR of any number of literals."""
        return reduce(self.xor, literals, FALSE)

    def choice(self, selector: int, low: int, high: int) -> int:
        """Return ``high`` where the selector holds, and ``low`` elsewhere."""
        if high in (FALSE, TRUE):
            selector, low, high = selector ^ 1, high, low
        return self.xor(low, self.and_(selector, self.xor(low, high)))

    def digits(self, terms: Iterable[tuple[int, int]], width: int) -> list[int]:
        """Return the lowest binary digits of a sum of ``(literal, weight)``, lowest first."""
        columns = defaultdict[int, list[int]](list)
        for literal, weight in terms:
            for k in members(weight % (1 << width)):
                columns[k].append(literal)
        for k in range(width):
            column = columns[k]
            while len(column) > 1:
                a, b, c = column.pop(), column.pop(), column.pop() if column else FALSE
                column.append(self.parity([a, b, c]))
                if k + 1 < width:
                    columns[k + 1].append(self.xor(c, self.and_(self.xor(a, c), self.xor(b, c))))
        return [self.parity(columns[k]) for k in range(width)]

    def of_truth_table(self, values: np.ndarray, literals: Sequence[int]) -> int:
        """Return the function that is ``values[row]`` where literal ``k`` is bit ``k`` of ``row``.

        The gates do not depend on the order of the literals, so a function that a circuit computes
        and later undoes is the same signal both times.
        """
        order = sorted(range(len(literals)), key=literals.__getitem__, reverse=True)
        table = values.astype(bool).reshape((2,) * len(literals)).T.transpose(order)
        linear, others = FALSE, list[int]()
        for k in order:
            low, high = (table.take(bit, axis=len(others)) for bit in (0, 1))
            if (low != high).all():
                linear, table = self.xor(linear, literals[k]), low
            else:
                others.append(literals[k])
        known: dict[bytes, int] = {}

        def expand(part: np.ndarray, depth: int) -> int:
            if part.all() or not part.any():
                return int(part.any())
            if (key := part.tobytes()) not in known:
                low, high = (expand(half, depth + 1) for half in part)
                known[key] = self.choice(others[depth], low, high)
            return known[key]

        return self.xor(linear, expand(table, 0))

    def edges_into_terminals(
        self, table: NodeTable, inputs: Sequence[int], start: int = TRUE
    ) -> list[list[int]]:
        """Return for each terminal of a diagram where each edge into it is taken.

        Exactly one of all these literals holds where ``start`` does, and none elsewhere.
        """
        arriving = defaultdict[int, list[int]](list, {table.root: [start]})
        for u in reversed(table.inner):
            reached, selector = self.parity(arriving.pop(u, [])), inputs[table.var[u]]
            arriving[table.low[u]].append(self.and_(reached, selector ^ 1))
            arriving[table.high[u]].append(self.and_(reached, selector))
        return [arriving[0], arriving[1]]

    def of_node(self, node: Node, inputs: Sequence[int]) -> int:
        """Return a network's node on some literals."""
        if node.table is not None:
            return self.parity(self.edges_into_terminals(node.table, inputs)[1])
        if not node.weights:
            return self.all(inputs) if node.operator is Operator.AND else self.parity(inputs)
        digits = self.digits(zip(inputs, node.weights), sum(node.weights).bit_length())
        if node.operator is Operator.EXACTLY:
            return self.all(digit ^ 1 ^ node.bound >> k & 1 for k, digit in enumerate(digits))
        enough = TRUE
        for k, digit in enumerate(digits):
            enough = self.and_(digit, enough) if node.bound >> k & 1 else self.or_(digit, enough)
        return enough

    def of_network(self, network: Network) -> list[int]:
        """Return the literal of each of a network's signals."""
        signals = [FALSE, *map(variable, range(network.num_vars))]
        for node in network.nodes:
            signals.append(self.of_node(node, translated(node.inputs, signals)))
        return signals

    def outputs_of(self, network: Network) -> list[int]:
        """Return the literal of each of a network's outputs."""
        return translated(network.outputs, self.of_network(network))

    def cone(self, literals: Iterable[int]) -> list[int]:
        """Return the gates that some literals depend on, each after its inputs."""
        reached = {a >> 1 for a in literals}
        stack = list(reached)
        while stack:
            for a in self.inputs[stack.pop()]:
                if a >> 1 not in reached:
                    reached.add(a >> 1)
                    stack.append(a >> 1)
        return sorted(signal for signal in reached if signal > self.num_vars)

    def summands(self, signal: int) -> tuple[int, list[int]]:
        """Return a signal, up to negation, as the XOR of one term and some earlier signals.

        The term is the key of a variable or of a product, or 0 for none.
        """
        inputs = self.inputs[signal]
        if not inputs or self.is_xor[signal]:
            return (0 if inputs else self._keys[signal]), [a >> 1 for a in inputs]
        left, right = (self.key(a) & ~1 for a in inputs)
        product, _ = self._product(left, right)
        rest = (self._keys[signal] ^ product) & ~1
        return product, [a >> 1 for a in inputs if rest in (self.key(a) & ~1, left ^ right)]

    def variables_on(self, inputs: Sequence[int]) -> list[int]:
        """Return the values of the constant and the variables, to begin :meth:`simulate` with."""
        return [0, *to_integers(to_bits(inputs, self.num_vars).T)]

    def evaluate(self, literals: Iterable[int], inputs: Sequence[int]) -> list[int]:
        """Return for each literal an integer whose bit ``k`` is its value on input ``k``."""
        values, everywhere = self.variables_on(inputs), (1 << len(inputs)) - 1
        self.simulate(values, everywhere)
        return [values[a >> 1] ^ everywhere * (a & 1) for a in literals]

    def satisfying_among(self, literals: Iterable[int], inputs: Sequence[int]) -> int | None:
        """Return one of the inputs on which one of the literals holds, if there is any."""
        where = next(filter(None, self.evaluate(literals, inputs)), 0)
        return inputs[where.bit_length() - 1] if where else None

    def simulate(self, values: list[int], everywhere: int) -> None:
        """Extend the first signals' values to all. Bit ``k`` of each value is for input ``k``."""
        for signal in range(len(values), len(self)):
            a, b = self.inputs[signal]
            left = values[a >> 1] ^ everywhere if a & 1 else values[a >> 1]
            right = values[b >> 1] ^ everywhere if b & 1 else values[b >> 1]
            values.append(left ^ right if self.is_xor[signal] else left & right)

    def _product_key(self, left: int, right: int) -> int:
        """Return the key of an AND. All ANDs among ``p``, ``q``, ``p ^ q`` share one product."""
        product, beside = self._product(left, right)
        # (p ^ 1) q = p q ^ q, and likewise for the other factor.
        return product ^ beside ^ (left & 1) * right ^ (right & 1) * (left & ~1)

    def _product(self, left: int, right: int) -> tuple[int, int]:
        """Return the key of a product, and the key that two even keys' AND has beside it."""
        p, q = sorted([left & ~1, right & ~1])
        # The two smallest of p, q and p ^ q name the product, and p q = p (p ^ q) ^ p.
        factors, beside = ((p, q), 0) if q < p ^ q else ((min(p, p ^ q), max(p, p ^ q)), p)
        if factors not in self._products:
            self._products[factors] = _random_key(self.num_vars + len(self._products))
        return self._products[factors], beside

    def _gate(self, a: int, b: int, key: int, is_xor: bool) -> int:
        """Return the literal with a key, and make it from ``a`` and ``b`` if there is none."""
        if key & ~1 not in self._by_key:
            allowance.spend(_WORK_PER_GATE)
            self._by_key[key & ~1] = 2 * len(self) ^ key & 1
            self.inputs.append((a, b))
            self.is_xor.append(is_xor)
            self._keys.append(key)
        return self._by_key[key & ~1] ^ key & 1


def _random_key(index: int) -> int:
    # A hash, because the outputs of Python's own generator are XORs of earlier ones.
    digest = blake2b(index.to_bytes(8, "little"), digest_size=_KEY_BYTES).digest()
    return int.from_bytes(digest, "little") << 1
