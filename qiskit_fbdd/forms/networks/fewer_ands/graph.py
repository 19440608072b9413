"""A network of two-input ANDs and XORs, which counts the readers of each gate as it grows."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import reduce

from ..network import FALSE, TRUE, Network, NetworkBuilder, translated, variable
from ..pieces import ONE, Parity, Style, decompose_outputs

Gate = tuple[bool, int, int]
"""Whether it is an AND rather than an XOR, and its two literals."""


class Graph:
    """An XOR-AND graph. Signals and literals are numbered as in a :class:`.Network`."""

    def __init__(self, num_vars: int) -> None:
        self.first = 1 + num_vars
        """The signal of the first gate."""
        self.gates: list[Gate] = [(False, FALSE, FALSE)] * self.first
        """By signal. The entries before ``first`` mean nothing."""
        self.outputs: list[int] = []
        self.uses = [0] * self.first
        """How often each signal is held, or read by a gate that is in use."""
        self.num_ands = 0
        """The ANDs that are in use."""
        self._literals: dict[Gate, int] = {}

    @classmethod
    def of(cls, network: Network) -> Graph:
        """Return a network's graph, with adders for its sums and multiplexers for its diagrams."""
        graph = cls(network.num_vars)
        parts = decompose_outputs(network, Style(2, 1, only_ands=True))
        literals = {ONE: TRUE} | {x: variable(x) for x in range(network.num_vars)}

        def parity(atoms: Parity) -> int:
            return graph.parity(literals[atom] for atom in sorted(atoms))

        for atom, piece in parts.pieces.items():
            product = reduce(graph.both, map(parity, piece.factors)) if piece.factors else FALSE
            literals[atom] = graph.xor(product, parity(piece.addend))
        return graph.with_outputs([parity(term.addend) for term in parts.terms])

    def to_network(self) -> Network:
        """Return the same functions as a network."""
        builder = NetworkBuilder(self.first - 1)
        literals = {signal: 2 * signal for signal in range(self.first)}
        for signal in self.used():
            is_and, *given = self.gates[signal]
            inputs = translated(given, literals)
            literals[signal] = builder.all(inputs) if is_and else builder.parity(inputs)
        return builder.network(translated(self.outputs, literals))

    def with_outputs(self, outputs: Sequence[int]) -> Graph:
        """Set the outputs and hold them."""
        self.outputs = list(outputs)
        for a in outputs:
            self.hold(a >> 1)
        return self

    def used(self) -> list[int]:
        """Return the gates that are in use, each after its inputs."""
        return [signal for signal in range(self.first, len(self.gates)) if self.uses[signal]]

    def both(self, a: int, b: int) -> int:
        """Return the AND of two literals."""
        if a > b:
            a, b = b, a
        if a in (FALSE, b ^ 1):
            return FALSE
        return b if a in (TRUE, b) else self._add((True, a, b))

    def xor(self, a: int, b: int) -> int:
        """Return the XOR of two literals."""
        if a > b:
            a, b = b, a
        if a <= TRUE or a ^ b <= TRUE:
            return a ^ b
        return self._add((False, a & ~1, b & ~1)) ^ (a ^ b) & 1

    def parity(self, literals: Iterable[int]) -> int:
        """Return the XOR of some literals."""
        return reduce(self.xor, literals, FALSE)

    def hold(self, signal: int, times: int = 1) -> None:
        """Add uses of a signal, or take them away if ``times`` is negative."""
        uses, stack = self.uses, [(signal, times)]
        while stack:
            signal, change = stack.pop()
            before = uses[signal]
            uses[signal] += change
            if not (before and uses[signal]) and signal >= self.first:
                is_and, a, b = self.gates[signal]
                step = -1 if before else 1
                self.num_ands += step * is_and
                stack += (a >> 1, step), (b >> 1, step)

    def _add(self, gate: Gate) -> int:
        literal = self._literals.setdefault(gate, 2 * len(self.gates))
        if literal == 2 * len(self.gates):
            self.gates.append(gate)
            self.uses.append(0)
        return literal
