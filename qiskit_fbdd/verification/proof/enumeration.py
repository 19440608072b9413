"""Simulation of a graph on every input. Dense arithmetic on few variables suits no solver."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...diagrams.core.bits import members
from .. import allowance
from .logic import Logic

_MAX_VARS = 30
"""With more variables, even a small graph would take longer than a check may."""

_VARS_AT_ONCE = 18
"""A signal's values then take 32 KiB, which outweighs the call to NumPy and stays in the cache."""

_WORK_PER_GATE = 5
"""Microseconds for that many values."""


class Enumeration:
    """The search for an input on which one of some literals holds, by trying them all."""

    def __init__(self, logic: Logic, literals: Sequence[int]) -> None:
        self._logic, self._literals, self._gates = logic, literals, logic.cone(literals)
        self._variables = self._variables_read()
        self._num_rounds = 1 << max(len(self._variables) - _VARS_AT_ONCE, 0)
        self.work = float("inf")
        """What :meth:`satisfying_input` spends at most."""
        if len(self._variables) <= _MAX_VARS:
            self.work = _WORK_PER_GATE * len(self._gates) * self._num_rounds

    def satisfying_input(self) -> int | None:
        """Return such an input, or ``None`` if there is none."""
        logic, count = self._logic, min(len(self._variables), _VARS_AT_ONCE)
        rows = np.arange(max(1 << count, 8))
        columns = [np.packbits(rows >> k & 1) for k in range(count)]
        zeros = np.zeros(len(rows) // 8, dtype=np.uint8)
        last_reader = {a >> 1: signal for signal in self._gates for a in logic.inputs[signal]}
        last_reader.update((a >> 1, -1) for a in self._literals)
        for high in range(self._num_rounds):
            allowance.spend(self.work / self._num_rounds)
            values = dict.fromkeys(range(1 + logic.num_vars), zeros)
            for k, x in enumerate(self._variables):
                if k < count:
                    values[1 + x] = columns[k]
                elif high >> k - count & 1:
                    values[1 + x] = ~zeros
            for signal in self._gates:
                a, b = logic.inputs[signal]
                left = ~values[a >> 1] if a & 1 else values[a >> 1]
                right = ~values[b >> 1] if b & 1 else values[b >> 1]
                values[signal] = left ^ right if logic.is_xor[signal] else left & right
                for read in (a >> 1, b >> 1):
                    if last_reader[read] == signal:
                        values.pop(read, None)
            for a in self._literals:
                if (where := ~values[a >> 1] if a & 1 else values[a >> 1]).any():
                    row = high << count | int(np.unpackbits(where).argmax())
                    return sum((row >> k & 1) << x for k, x in enumerate(self._variables))
        return None

    def _variables_read(self) -> list[int]:
        """Return the variables that matter. One that cancels out of an XOR does not."""
        logic, read = self._logic, 0
        # By signal, the variables that it XORs, beside some ANDs.
        linear: dict[int, int] = {}

        def of(literal: int) -> int:
            signal = literal >> 1
            return linear.get(signal, 0) if signal > logic.num_vars else 1 << signal >> 1

        for signal in self._gates:
            left, right = map(of, logic.inputs[signal])
            if logic.is_xor[signal]:
                linear[signal] = left ^ right
            elif (read := read | left | right).bit_count() > _MAX_VARS:
                break
        for a in self._literals:
            read |= of(a)
        return members(read)
