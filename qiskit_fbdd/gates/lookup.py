"""Coherent access to a diagram's rows (appendix B of the paper)."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count, islice

from qiskit import QuantumCircuit
from qiskit.circuit import Qubit

from ..diagrams.core.bits import as_index, as_integer, members
from ..inputs.base import Diagram, table_of
from ..inputs.wfbdd import WFBDD, state_table
from .composite import CompositeGate

_Flip = tuple[int, ...]
"""An X gate on the last qubit, controlled by the others."""

_Stage = tuple[list[_Flip], list[_Flip]]
"""The gates to do and undo, and the gates to run between the two."""


class DiagramLookup(CompositeGate):
    """Takes ``|node>|y>`` to ``|node>|y xor word(node)>``, by mixed-polarity multi-controlled X.

    The qubits are the address, the word and any ancillas. Nodes are numbered as in
    :attr:`FBDD.graph`. From its lowest bit, a word holds the variable, the low child and the high
    child. For a weighted diagram, the real and imaginary parts of the locally normalised ``w0``
    and ``w1`` follow, in two's complement, as multiples of ``1 / (2**(precision - 1) - 1)``.
    Terminals and unused addresses give zero.

    Args:
        diagram: An :class:`FBDD` or a :class:`WFBDD`.
        precision: The bits in each part of a weight, from 2 to 53.
        layout: ``"narrow"`` has no ancilla and handles one node after another. ``"wide"`` copies
            the address for each node and handles them all at once, in logarithmic depth.
        label: A label for drawings.

    Raises:
        ValueError: The precision or the layout is not one of these.

    Example:
        >>> from qiskit_fbdd import FBDD, DiagramLookup
        >>> lookup = DiagramLookup(FBDD.from_expression("a & b"))
        >>> lookup.num_address_qubits, lookup.num_word_qubits
        (2, 5)
    """

    def __init__(
        self,
        diagram: Diagram,
        precision: int = 8,
        *,
        layout: str = "narrow",
        label: str | None = None,
    ) -> None:
        if not isinstance(diagram, Diagram):
            raise TypeError(f"expected an FBDD or a WFBDD, not {type(diagram).__name__}")
        if as_integer(precision, "precision", 2) > 53:
            raise ValueError(f"precision must be at most 53, a float's, not {precision}")
        if layout not in ("narrow", "wide"):
            raise ValueError(f"unknown layout {layout!r}: choose 'narrow' or 'wide'")
        self._diagram, self._precision = diagram, int(precision)
        self._table = state_table(diagram) if isinstance(diagram, WFBDD) else table_of(diagram)
        a = self.num_address_qubits
        self._widths = [max(1, (diagram.num_vars - 1).bit_length()), a, a]
        self._widths += [self._precision] * (4 if self._table.is_weighted else 0)
        num_data = a + self.num_word_qubits
        ones = {u: [a + bit for bit in members(self.word(u))] for u in self._table.inner}
        ones = {u: targets for u, targets in ones.items() if targets}
        self._stages = _narrow(a, ones) if layout == "narrow" else _wide(a, ones, num_data)
        used = (q for frame, core in self._stages for flip in frame + core for q in flip)
        num_qubits = max([num_data, *(q + 1 for q in used)])
        super().__init__("diagram_lookup", num_data, num_qubits - num_data, [], label)

    @property
    def diagram(self) -> Diagram:
        """The diagram."""
        return self._diagram

    @property
    def num_address_qubits(self) -> int:
        """The width of a node's number."""
        return (len(self._table.var) - 1).bit_length()

    @property
    def num_word_qubits(self) -> int:
        """The width of a word."""
        return sum(self._widths)

    def word(self, node: int | str) -> int:
        """Return the word that the gate writes for an address, as an integer.

        Args:
            node: The address, as an integer or a bitstring. The root's is
                ``diagram.num_nodes + 1``.

        Example:
            >>> from qiskit_fbdd import FBDD
            >>> bin(DiagramLookup(FBDD.from_expression("a & b")).word(3))
            '0b10000'
        """
        node = as_index(node, self.num_address_qubits)
        table, scale = self._table, 2 ** (self._precision - 1) - 1
        if node not in table.inner:
            return 0
        fields = [table.var[node], table.low[node], table.high[node]]
        for weight in (table.w0[node], table.w1[node]) if table.is_weighted else ():
            fields += [round(weight.real * scale), round(weight.imag * scale)]
        word = 0
        for value, width in zip(reversed(fields), reversed(self._widths)):
            word = word << width | value % (1 << width)
        return word

    def decode(self, word: int | str) -> tuple[complex, ...]:
        """Return ``(var, low, high)``, or ``(var, low, high, w0, w1)``, from a measured word.

        Args:
            word: The value of the word's qubits, as an integer or a bitstring.

        Example:
            >>> from qiskit_fbdd import FBDD
            >>> DiagramLookup(FBDD.from_expression("a & b")).decode("10000")
            (0, 0, 2)
        """
        word, fields = as_index(word, self.num_word_qubits), []
        for width in self._widths:
            word, value = divmod(word, 1 << width)
            fields.append(value)
        half = 2 ** (self._precision - 1)  # The sign bit, in two's complement.
        parts = [((value ^ half) - half) / (half - 1) for value in fields[3:]]
        return *fields[:3], *map(complex, parts[::2], parts[1::2])

    def _write(self, circuit: QuantumCircuit, controls: list[Qubit], qubits: list[Qubit]) -> None:
        for frame, core in self._stages:
            for extra, flips in (([], frame), (controls, core), ([], frame[::-1])):
                for flip in flips:
                    *on, target = [*extra, *(qubits[q] for q in flip)]
                    if on:
                        circuit.mcx(on, target)
                    else:
                        circuit.x(target)


def _narrow(address_width: int, ones: dict[int, list[int]]) -> list[_Stage]:
    """Return a stage for each node, given the qubits that its word sets.

    One multi-controlled X flips the first of them, and CX gates around it spread that flip.
    """
    address, stages = range(address_width), []
    for node, (first, *others) in ones.items():
        negations: list[_Flip] = [(q,) for q in address if not node >> q & 1]
        stages.append((negations + [(first, q) for q in others], [(*address, first)]))
    return stages


def _wide(address_width: int, ones: dict[int, list[int]], first_ancilla: int) -> list[_Stage]:
    """Copy the address, flag each node, copy each flag for each 1 in its word, and add them up."""
    fresh, frame = count(first_ancilla), list[_Flip]()

    def copies(source: int, number: int) -> list[int]:
        """Return ``number`` qubits with the source's value. Each layer of CX doubles them."""
        made = [source, *islice(fresh, max(0, number - 1))]
        frame.extend((made[k - (1 << k.bit_length() - 1)], made[k]) for k in range(1, len(made)))
        return made

    def tree(qubits: Sequence[int], is_and: bool) -> int:
        """Return a qubit with the AND of these, on new ancillas, or with their XOR, in place."""
        queue = list(qubits)
        for k in range(0, 2 * len(queue) - 2, 2):
            pair = queue[k], queue[k + 1]
            frame.append((*pair, next(fresh)) if is_and else pair)
            queue.append(frame[-1][-1])
        return queue[-1]

    addresses = zip(*[copies(q, len(ones)) for q in range(address_width)])
    flags_for: dict[int, list[int]] = {}  # By word qubit, a flag from each node that sets it.
    for (node, targets), address in zip(ones.items(), addresses):
        frame.extend((qubit,) for q, qubit in enumerate(address) if not node >> q & 1)
        for target, flag in zip(targets, copies(tree(address, is_and=True), len(targets))):
            flags_for.setdefault(target, []).append(flag)
    core: list[_Flip] = [(tree(flags, is_and=False), q) for q, flags in flags_for.items()]
    return [(frame, core)]
