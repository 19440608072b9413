"""The gates that compute the pieces of a formula, put a phase on its terms, and undo the pieces.

All that is computed is undone by its exact inverse, so relative phases do no harm. Pieces, terms
and atoms (the values that have a qubit) are defined in :mod:`qiskit_fbdd.forms.networks.pieces`.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from itertools import islice

from ...circuits.blocks import controlled_gates
from ...circuits.program import AND, FRAME, Op, Program, inverted
from ...forms.networks.pieces import ONE, Decomposition, Piece
from ...planning.task import Plan
from .held_parities import added

Round = tuple[Sequence[int], Sequence[Piece]]
"""Moves, each of which computes a piece or undoes it, and the terms that they make ready."""


def keeping_all(decomposition: Decomposition, *, sign: bool, only_ands: bool, spare: int) -> Plan:
    """Compute each piece once, on top of a value that nothing else will read if there is one.

    Args:
        decomposition: The pieces and the terms.
        sign: Whether the phase is -1. Otherwise it is the oracle's angle.
        only_ands: Whether T gates count, so that every product goes onto a clean qubit.
        spare: The further clean ancillas that the phases of the terms may use.
    """
    register = Register(decomposition, only_ands)
    register.compute_all(kept={atom for term in decomposition.terms for atom in term.atoms})
    program = Program()
    register.finish(program, decomposition.terms, sign, spare)
    if decomposition.negated:
        program = program.negated(sign)
    return Plan(program, register.width - decomposition.num_vars)


def in_rounds(
    decomposition: Decomposition, rounds: Iterable[Round], *, sign: bool, only_ands: bool
) -> Program:
    """Make each round's moves from clean ancillas, put a phase on its terms, and undo them."""
    program = Program()
    for moves, terms in rounds:
        register = Register(decomposition, only_ands)
        for atom in moves:
            register.toggle(atom)
        register.finish(program, terms, sign, spare=0)
    return program.negated(sign) if decomposition.negated else program


class Register:
    """The qubit of each atom that is held, and the gates that put them there."""

    def __init__(self, decomposition: Decomposition, only_ands: bool) -> None:
        self._pieces, self._only_ands = decomposition.pieces, only_ands
        self._ancilla: dict[int, int] = {}
        self._free: list[int] = []
        self.ops: list[Op] = []
        self.width = decomposition.num_vars

    def compute_all(self, kept: Collection[int]) -> None:
        """Compute each piece once. Its last reader may overwrite any atom that is not kept."""
        reads = [piece.atoms for piece in self._pieces.values()]
        last = {atom: k for k, atoms in enumerate(reads) for atom in atoms if atom not in kept}
        for k, atom in enumerate(self._pieces):
            self.compute(atom, {a for a in reads[k] if last.get(a) == k})

    def compute(self, atom: int, spent: Collection[int] = ()) -> None:
        """Compute a piece. Nothing later reads the ``spent`` atoms, so it may overwrite them."""
        piece = self._pieces[atom]
        controls, before, after = self._factors(piece, spent)
        busy = {*controls, *(qubit for op in after for qubit in op.qubits)}
        hosts = [a for a in sorted(piece.addend) if a in spent and self.qubit(a) not in busy]
        if hosts and not (controls and self._only_ands):
            self._ancilla[atom] = self.qubit(hosts[0])
            self.ops += before + self._flip(controls, self.qubit(atom), is_clean=False) + after
            self.ops += self._added(piece.addend - {hosts[0]}, self.qubit(atom))
            return
        self._ancilla[atom] = target = self._free.pop() if self._free else self.width
        self.width = max(self.width, target + 1)
        self.ops += before + self._flip(controls, target, is_clean=True) + after
        self.ops += self._added(piece.addend, target)

    def toggle(self, atom: int) -> None:
        """Undo a piece if it is held, and otherwise compute it."""
        if atom not in self._ancilla:
            self.compute(atom)
            return
        piece, target = self._pieces[atom], self._ancilla.pop(atom)
        controls, before, after = self._factors(piece, ())
        flip = self._flip(controls, target, is_clean=True)
        self.ops += inverted(before + flip + after + self._added(piece.addend, target))
        self._free.append(target)

    def finish(self, program: Program, terms: Sequence[Piece], sign: bool, spare: int) -> None:
        """Write the gates so far, a phase on each term, and the inverse of those gates."""
        clean = range(self.width, self.width + spare)
        program.ops += self.ops
        for term in terms:
            controls, before, after = self._factors(term, ())
            dirty = self._borrowable(controls)
            phase = controlled_gates.on_all_ones(
                len(controls), spare, len(dirty), sign=sign, fewest_t=self._only_ands
            )
            program.ops += before
            program.extend(phase, [*controls, *clean, *dirty])
            program.ops += after
        program.ops += inverted(self.ops)
        self.width += spare

    def qubit(self, atom: int) -> int:
        """Return the qubit of an atom that is held."""
        return self._ancilla.get(atom, atom)

    def _factors(
        self, piece: Piece, spent: Collection[int]
    ) -> tuple[list[int], list[Op], list[Op]]:
        """Return a qubit for each factor, the gates that form them, and those that restore."""
        controls, before, after = [], [], []
        times = Counter(atom for factor in piece.factors for atom in factor)
        for factor in piece.factors:
            if len(factor) - (ONE in factor) == 1:
                host = max(factor)
            else:
                own = [a for a in factor if a != ONE and times[a] == 1]
                host = max(own, key=lambda a: (a in spent, a not in piece.addend, a))
            controls.append(self.qubit(host))
            if len(factor) > 1:
                gates = self._added(factor - {host}, controls[-1])
                before += gates
                # Restoring another factor may read this one's atom, even if nothing later does.
                if host not in spent or host in piece.addend or times[host] > 1:
                    after += gates
        # A factor of one atom is negated only while no other factor is being formed from it.
        before.sort(key=lambda op: op.name == "x")
        after.sort(key=lambda op: op.name != "x")
        return controls, before, after

    def _added(self, atoms: Collection[int], target: int) -> list[Op]:
        return added(map(self.qubit, sorted(atoms)), target)

    def _flip(self, controls: list[int], target: int, is_clean: bool) -> list[Op]:
        if len(controls) == 2 and is_clean:
            return [Op(AND, (*controls, target), (), FRAME)]
        if not controls:
            return []
        dirty = self._borrowable(controls, target)
        return controlled_gates.flip(controls, target, dirty, fewest_t=self._only_ands)

    def _borrowable(self, controls: list[int], *targets: int) -> list[int]:
        """Return as many other qubits as a gate on these could borrow."""
        if len(controls) < controlled_gates.MIN_TO_BORROW:
            return []
        taken = {*controls, *targets}
        others = (qubit for qubit in range(self.width) if qubit not in taken)
        return list(islice(others, len(controls) + len(targets)))
