"""Signals that are kept as parities of qubits, so that an XOR takes no qubit of its own."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from heapq import nsmallest

from ...circuits.program import FRAME, Op
from ...forms.networks.pieces import ONE

_HOSTS_TRIED = 4
"""A parity is formed on one of the qubits that the fewest signals hold. More save under 2%."""


class HeldParities:
    """The qubits whose XOR is each signal that is still to be read. ``ONE`` among them negates it.

    A parity that is formed on a qubit stays there, and the other signals are written anew in terms
    of it. Signals that are read together thereby stay short, however deep the network is.
    """

    def __init__(self) -> None:
        self.qubits: dict[int, set[int]] = {}
        self.holders = defaultdict[int, set[int]](set)
        """The signals in whose parity each qubit is."""
        self.visits = 0
        """The work so far, by which a caller can tell that the parities have grown too long."""

    def hold(self, signal: int, qubits: set[int]) -> None:
        """Start to keep track of a signal."""
        self.qubits[signal] = qubits
        self.visits += len(qubits)
        for qubit in qubits:
            self.holders[qubit].add(signal)

    def drop(self, signal: int) -> set[int]:
        """Stop keeping track of a signal, and return its qubits."""
        for qubit in self.qubits[signal]:
            self.holders[qubit].remove(signal)
        return self.qubits.pop(signal)

    def sum(self, signals: Iterable[int]) -> set[int]:
        """Return the qubits of an XOR of signals."""
        total: set[int] = set()
        for signal in signals:
            total ^= {ONE} if signal == ONE else self.qubits[signal]
        return total

    def best_host(self, signal: int, taken: Iterable[int] = ()) -> tuple[int, int]:
        """Return by how much forming a signal lengthens all the parities, and on which qubit."""
        parity = self.qubits[signal]
        free = parity.difference(taken, [ONE])

        def growth(host: int) -> int:
            others = [self.qubits[other] for other in self.holders[host]]
            self.visits += len(others)
            return sum(len(parity) + 1 - 2 * len(parity & other) for other in others)

        hosts = nsmallest(_HOSTS_TRIED, free, key=lambda q: (len(self.holders[q]), q))
        return min((growth(host), host) for host in hosts)

    def form(self, signal: int, host: int) -> list[Op]:
        """Return the gates after which one of a signal's qubits holds it alone."""
        rest, changed = self.qubits[signal] - {host}, self.holders[host]
        for other in changed:
            self.qubits[other] ^= rest
        for qubit in rest:
            self.holders[qubit] ^= changed
        self.visits += len(rest) * len(changed) // 8  # Set operations are that much quicker.
        return added(sorted(rest), host)

    def rewind(
        self, before: Mapping[int, set[int]], clean: Iterable[int]
    ) -> list[tuple[set[int], int]]:
        """Write the signals in terms of an earlier state, and of as few copies as may be.

        Args:
            before: The qubits of each signal in the state to which the caller will go back.
            clean: Qubits for the copies. One is taken for each.

        Returns:
            Each parity that the caller must first copy, and where to.
        """
        targets, copies = iter(clean), []
        rows = {ONE: ({ONE}, {ONE})}  # By its last qubit: a parity as it is, and as it will be.
        for signal in sorted(self.qubits, key=lambda a: (a not in before, len(self.qubits[a]), a)):
            parity = self.drop(signal)
            rest, known = set(parity), set[int]()
            while rest and (row := rows.get(max(rest))):
                rest ^= row[0]
                known ^= row[1]
                self.visits += 3
            if signal in before:
                later = set(before[signal])
            elif rest:
                later = {target := next(targets)}
                copies.append((parity, target))
            else:
                later = known
            if rest:
                rows[max(rest)] = rest, known ^ later
            self.hold(signal, later)
        return copies


def added(qubits: Iterable[int], target: int) -> list[Op]:
    """Return the gates that add a parity to a qubit."""
    return [
        Op("x", (target,), (), FRAME) if q == ONE else Op("cx", (q, target), (), FRAME)
        for q in qubits
    ]
