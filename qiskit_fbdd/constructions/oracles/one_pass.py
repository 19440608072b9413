"""An oracle in which only ANDs take ancillas, and each term takes its phase once it is ready.

Where the ANDs outnumber the ancillas, there are two ways to save some. Either makes an AND cost
eight T gates in place of four:

* An AND that is added to a value which nothing else reads goes onto that value's qubit.
* A segment of the network is undone once the signals that pass out of it are copied.
"""

from __future__ import annotations

import math
from heapq import heappop, heappush

from ...circuits.blocks import controlled_gates
from ...circuits.program import AND, FRAME, Op, Program, inverted
from ...forms.networks.pieces import ONE, Piece
from ...forms.networks.schedule import TERM, Schedule
from ...planning.task import Plan
from .held_parities import HeldParities, added

_FIRST, _SECOND = -3, -4
"""The signals that stand for the two factors of the current step."""

_MAX_VISITS_PER_READ = 100
"""Parities can grow with the network, and the work with its square. AES-128 takes about 10."""


class TooDense(Exception):
    """The parities have grown so long that the circuit would not be linear in the network."""


class OnePass:
    """Writes one oracle for a schedule."""

    def __init__(self, schedule: Schedule, *, sign: bool, fewest_t: bool) -> None:
        self._schedule, self._sign, self._fewest_t = schedule, sign, fewest_t
        self._program = Program()
        self._frame: list[Op] = []
        """The gates that are still to be undone."""
        self._width = schedule.num_vars
        self._free: list[int] = []
        self._taken: list[int] = []
        self._overwrites = 0
        self._max_visits = _MAX_VISITS_PER_READ * sum(len(atoms) + 1 for atoms in schedule.reads)
        self._held = HeldParities()
        for x in range(schedule.num_vars):
            if x in schedule.last_read:
                self._held.hold(x, {x})

    def overwriting(self, most: int) -> Plan:
        """Return the plan in which up to ``most`` ANDs go onto qubits that are in use.

        Raises:
            TooDense: The parities grow too long.
        """
        self._overwrites = most
        self._run(0, len(self._schedule.steps))
        return self._finish()

    def in_segments(self, budget: int) -> Plan:
        """Return the plan that undoes as many segments early as a budget of ancillas calls for.

        Raises:
            TooDense: The parities grow too long.
            TooFewPebbles: The budget is too small.
        """
        start, end = 0, len(self._schedule.steps)
        while start < end:
            stop = self._schedule.segment_end(start, budget - len(self._taken))
            before = {signal: set(qubits) for signal, qubits in self._held.qubits.items()}
            num_gates, num_taken = len(self._frame), len(self._taken)
            self._held.visits += len(before) + budget
            self._run(start, stop)
            if stop < end:
                self._undo_since(num_gates, num_taken, before)
            start = stop
        return self._finish()

    def _undo_since(self, num_gates: int, num_taken: int, before: dict[int, set[int]]) -> None:
        undo, used = inverted(self._frame[num_gates:]), self._taken[num_taken:]
        copies = self._held.rewind(before, iter(self._clean, None))
        for parity, target in copies:
            self._write(added(sorted(parity), target))
        self._write(undo)
        if not copies:  # The segment has left nothing but phases, so it is never needed again.
            del self._frame[num_gates:]
        del self._taken[num_taken : num_taken + len(used)]
        for qubit in used:
            heappush(self._free, qubit)

    def _run(self, start: int, stop: int) -> None:
        schedule, held = self._schedule, self._held
        first_gate = len(self._frame)
        for k in range(start, stop):
            atom, piece = schedule.steps[k]
            for signal, factor in zip((_FIRST, _SECOND), piece.factors):
                held.hold(signal, held.sum(factor))
            held.hold(atom, held.sum(piece.addend))
            for read in schedule.reads[k]:
                if schedule.last_read[read] == k:
                    held.drop(read)
            if atom == TERM:
                self._phase(piece)
            elif piece.factors:
                self._product(atom)
            if not schedule.readers[atom]:
                held.drop(atom)
            elif schedule.readers[atom] > 1 and len(held.qubits[atom] - {ONE}) > 1:
                growth, host = held.best_host(atom)
                if growth <= 0:
                    self._write(held.form(atom, host))
            # An AND that only terms have read gives its qubit back at once.
            while (
                len(self._frame) > first_gate
                and self._frame[-1].name == AND
                and not held.holders[self._taken[-1]]
            ):
                self._program.ops += inverted([self._frame.pop()])
                heappush(self._free, self._taken.pop())
            if held.visits > self._max_visits:
                raise TooDense

    def _controls(self, num_factors: int) -> list[int] | None:
        """Form the factors, and return qubits with the same AND, or ``None`` if that is false."""
        controls: list[int] = []
        is_false = False
        for signal in (_FIRST, _SECOND)[:num_factors]:
            parity = self._held.qubits[signal]
            if parity.difference(controls, [ONE]):
                host = self._held.best_host(signal, controls)[1]
                self._write(self._held.form(signal, host))
                controls.append(host)
            elif len(parity) % 2 == 0:  # It is a constant wherever the first factor holds.
                is_false = True
            self._held.drop(signal)
        return None if is_false else controls

    def _product(self, atom: int) -> None:
        """Add the AND of the two factors to a signal."""
        if (controls := self._controls(2)) is None:
            return
        parity = self._held.drop(atom)
        if len(controls) < 2:
            parity ^= {*controls} or {ONE}
        elif self._overwrites and (
            hosts := [q for q in parity - {ONE, *controls} if not self._held.holders[q]]
        ):
            self._overwrites -= 1
            self._write([Op("rccx", (*controls, min(hosts)), (), FRAME)])
        else:
            parity.add(target := self._clean())
            self._write([Op(AND, (*controls, target), (), FRAME)])
        self._held.hold(atom, parity)

    def _phase(self, term: Piece) -> None:
        held = self._held
        if self._sign and len(term.factors) == 2:
            # A sign is linear in each factor, so the longer one need not be formed.
            short, long = sorted(map(held.drop, (_FIRST, _SECOND)), key=len)
            held.hold(_FIRST, short)
            held.hold(_SECOND, long)
            controls, others = self._controls(1), held.drop(_SECOND)
            for other in sorted(others) if controls is not None else ():
                self._phase_on(sorted({*(controls or ()), other} - {ONE}))
        elif (controls := self._controls(len(term.factors))) is not None:
            self._phase_on(controls)

    def _phase_on(self, qubits: list[int]) -> None:
        if qubits:
            gates = controlled_gates.on_all_ones(
                len(qubits), 0, 0, sign=self._sign, fewest_t=self._fewest_t
            )
            self._program.extend(gates, qubits)
        elif self._sign:
            self._program.phase += math.pi
        else:
            self._program.scaled_phase += 1

    def _clean(self) -> int:
        """Take a clean ancilla: the lowest that was given back, or else a new one."""
        self._taken.append(heappop(self._free) if self._free else self._width)
        self._width = max(self._width, self._taken[-1] + 1)
        return self._taken[-1]

    def _write(self, gates: list[Op]) -> None:
        self._program.ops += gates
        self._frame += gates

    def _finish(self) -> Plan:
        program = self._program
        program.ops += inverted(self._frame)
        if self._schedule.negated:
            program = program.negated(self._sign)
        return Plan(program, self._width - self._schedule.num_vars)
