"""Following what each qubit holds through a circuit, as a Boolean function of unknown bits.

A value is an XOR of atoms, and an atom is an unknown bit, an AND of values, or a predicate on
values. Equal atoms get one number, so a gate that undoes another gives back the very same value.
That proves which qubits are ``|0>`` and which Toffoli gates undo each other. It holds on every
branch of a superposition: a gate that mixes basis states gives its qubit a new unknown bit.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ...forms.networks.network import Network
from .steps import FLIP, HADAMARD, PHASE, Step, Steps

ZERO, ONE = 0, 1
"""The constant values. In any other value, bit ``k`` says whether atom ``k`` is in the XOR."""

MAX_ATOMS = 8192
"""A value then takes a kilobyte. Past this, what is known is dropped, to keep the time linear."""


class Atom(NamedTuple):
    """A function of some values, which is their AND if there is no ``function``."""

    inputs: tuple[int, ...]
    """An unknown bit has no inputs."""
    function: Network | None = None


class Wires:
    """The value of each qubit. At the start those in ``zero`` are ``|0>``, and the rest unknown."""

    def __init__(self, zero: Iterable[int] = ()) -> None:
        self.zero = set(zero)
        """The qubits that are provably ``|0>``."""
        self.untouched = set(self.zero)
        """Those of them that no gate has used. Only these are clean to Qiskit's own synthesis."""
        self.after_hadamard = set[int]()
        """The qubits whose value is what they will hold after one more Hadamard gate."""
        self.atoms = [Atom(())]
        """The first is the constant 1."""
        self.generation = 0
        """Counts how often the atoms were dropped. Only values of one generation compare."""
        self._values: dict[int, int] = {}
        self._known: dict[Atom, int] = {}

    def value(self, qubit: int) -> int:
        """Return a qubit's value, which is a new unknown bit if nothing is known of it."""
        if qubit in self.zero:
            return ZERO
        if (value := self._values.get(qubit)) is None:
            value = self._values[qubit] = self._added(Atom(()))
        return value

    def constant(self, qubit: int) -> int | None:
        """Return a qubit's bit if it is in a known basis state, and otherwise ``None``."""
        if qubit in self.zero:
            return ZERO
        return ONE if self._values.get(qubit) == ONE and qubit not in self.after_hadamard else None

    def forget(self, qubits: Iterable[int]) -> None:
        """Drop what is known of some qubits."""
        for qubit in qubits:
            self.zero.discard(qubit)
            self.untouched.discard(qubit)
            self.after_hadamard.discard(qubit)
            self._values.pop(qubit, None)

    def reset(self, qubits: Sequence[int]) -> None:
        """Note that some qubits are ``|0>``."""
        self.forget(qubits)
        self.zero.update(qubits)
        self.untouched.update(qubits)

    def follow(self, steps: Steps, qubits: Sequence[int]) -> None:
        """Follow a gate, whose steps call ``qubits[k]`` qubit ``k``."""
        self.forget_if_classical(qubits)
        self.untouched.difference_update(qubits)
        for step in steps:
            if self.after_hadamard:
                self.forget(self.after_hadamard.intersection(qubits[k] for k in step.controls))
            if step.action is not PHASE:
                self._apply(step, qubits)
            if len(self.atoms) > MAX_ATOMS:
                self._drop_atoms()

    def follow_unknown(self, qubits: Sequence[int], changed: Iterable[int]) -> None:
        """Follow a gate that keeps the bit on each of its qubits, except those ``changed``."""
        self.forget_if_classical(qubits)
        self.untouched.difference_update(qubits)
        self.forget([*changed, *self.after_hadamard.intersection(qubits)])

    def forget_if_classical(self, qubits: Sequence[int]) -> None:
        """Forget a gate's qubits if all are known: following them would work out the answer."""
        if len(qubits) > 1 and all(self.constant(qubit) is not None for qubit in qubits):
            self.forget(qubits)

    def factors(self, step: Step, qubits: Sequence[int]) -> set[int]:
        """Return the values whose AND is a step's condition. ``{ZERO}`` if it never holds."""
        value = self.value
        factors = {value(qubits[k]) for k in step.ones}
        factors.update(value(qubits[k]) ^ ONE for k in step.zeros)
        for function, inputs, _ in step.predicates:
            values = tuple(value(qubits[k]) for k in inputs)
            if max(values) <= ONE:
                factors.add(function.evaluate(sum(bit << k for k, bit in enumerate(values))))
            else:
                factors.add(self._atom(Atom(values, function)))
        factors.discard(ONE)
        return {ZERO} if ZERO in factors or any(f ^ ONE in factors for f in factors) else factors

    def _apply(self, step: Step, qubits: Sequence[int]) -> None:
        assert step.target is not None
        target = qubits[step.target]
        if step.action is HADAMARD:
            value = self.value(target)
            self.after_hadamard ^= {target}
            self._set(target, value)
        elif step.action is not FLIP:
            self.forget([target])
        elif target not in self.after_hadamard:  # Between Hadamard gates a flip is a sign.
            factors = self.factors(step, qubits)
            if len(factors) > 1:
                factors = {self._atom(Atom(tuple(sorted(factors))))}
            self._set(target, self.value(target) ^ next(iter(factors), ONE))

    def _set(self, qubit: int, value: int) -> None:
        self._values[qubit] = value
        if value == ZERO and qubit not in self.after_hadamard:
            self.zero.add(qubit)
        else:
            self.zero.discard(qubit)

    def _atom(self, atom: Atom) -> int:
        if (value := self._known.get(atom)) is None:
            value = self._known[atom] = self._added(atom)
        return value

    def _added(self, atom: Atom) -> int:
        self.atoms.append(atom)
        return 1 << len(self.atoms) - 1

    def _drop_atoms(self) -> None:
        self.forget([qubit for qubit, value in self._values.items() if value > ONE])
        self.atoms, self._known = self.atoms[:1], {}
        self.generation += 1
