"""What a circuit costs, in every measure that a goal can ask for."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain

from .program import AND, CX_PAIRS, SCALED, UNAND, UNPREPARE, Op

T_PER_ROTATION = 126
"""What Qiskit spends on a rotation that is no multiple of pi/4."""

_FIXED_T = {"rccx": 4, AND: 4, UNAND: 4, "ccx": 7, "ch": 2, "t": 1, "tdg": 1}
_ON_GRID = 1e-12
"""An angle this close to a multiple of pi/4 is that multiple, as Qiskit's synthesis has it."""


@dataclass(frozen=True)
class Cost:
    """Counts for a circuit expanded into CX and one-qubit gates, before any optimisation."""

    cx: int = 0
    depth: int = 0
    """The layers of two-qubit gates."""
    t: int = 0
    rotations: int = 0
    """The rotations by an angle that is no multiple of pi/4."""
    ancillas: int = 0
    crowding: int = 0
    """By how many the qubit with the most partners exceeds the two neighbours of a line."""
    measured_away: int = 0
    """The part of :attr:`all_t` that is saved by undoing ANDs with measurements."""

    @property
    def all_t(self) -> int:
        """The T gates, with those that the rotations take."""
        return self.t + T_PER_ROTATION * self.rotations

    @classmethod
    def of(cls, ops: Sequence[Op], ancillas: int = 0) -> Cost:
        """Count a list of gates. An angle that is still open counts as a rotation."""
        t = rotations = measured_away = 0
        for (name, params, role), times in Counter([(n, p, r) for n, _, p, r in ops]).items():
            before = t + T_PER_ROTATION * rotations
            t += times * _FIXED_T.get(name, 0)
            for angle in _angles(name, params) if params else ():
                eighths = None if role is SCALED else eighth_turns(angle)
                if eighths is None:
                    rotations += times
                else:
                    t += times * (eighths % 2)
            if name in (UNAND, UNPREPARE):
                measured_away += t + T_PER_ROTATION * rotations - before
        pairs = [
            (qubits[first], qubits[second])
            for name, qubits, _, _ in ops
            if len(qubits) > 1
            for first, second in CX_PAIRS[name]
        ]
        partners = Counter(chain.from_iterable({frozenset(pair) for pair in set(pairs)}))
        crowding = max([2, *partners.values()]) - 2
        return cls(len(pairs), _depth(pairs), t, rotations, ancillas, crowding, measured_away)

    @classmethod
    def of_rotations(cls, cx: int, ancillas: int = 0) -> Cost:
        """Estimate a run of multiplexed rotations: one after each CX, and little in parallel."""
        return cls(cx, cx * 2 // 3, 0, cx // 2, ancillas)

    def beside(self, other: Cost) -> Cost:
        """Return the least that two parts of one circuit cost together."""
        return Cost(
            self.cx + other.cx,
            max(self.depth, other.depth),
            self.t + other.t,
            self.rotations + other.rotations,
            self.ancillas + other.ancillas,
            measured_away=self.measured_away + other.measured_away,
        )

    def times(self, share: float) -> Cost:
        """Return a share of the gates, on the same qubits."""
        cx, depth, t, rotations = (
            int(share * count) for count in (self.cx, self.depth, self.t, self.rotations)
        )
        away = min(int(share * self.measured_away), t + T_PER_ROTATION * rotations)
        return Cost(cx, depth, t, rotations, self.ancillas, measured_away=away)


def eighth_turns(angle: float) -> int | None:
    """Return ``k`` if the angle is ``k`` times pi/4."""
    k = round(angle * 4 / math.pi)
    return k if abs(angle - k * math.pi / 4) < _ON_GRID else None


def _angles(name: str, params: tuple[float, ...]) -> Iterable[float]:
    """Return the angles of the rotations in Qiskit's expansion of a gate."""
    if name == "cp":
        return [params[0] / 2] * 3
    if name == "cu":
        theta, phi, lam, gamma = params
        total = (lam + phi) / 2
        return gamma, total, (lam - phi) / 2, theta / 2, total, theta / 2, phi
    return params


def _depth(pairs: Sequence[tuple[int, int]]) -> int:
    layer: defaultdict[int, int] = defaultdict(int)
    for a, b in pairs:
        layer[a] = layer[b] = (layer[a] if layer[a] > layer[b] else layer[b]) + 1
    return max(layer.values(), default=0)
