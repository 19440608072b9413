"""Two-qubit gates fitted to a state's vector: grown until it is close enough, and then pruned."""

from __future__ import annotations

import cmath
import math
from collections.abc import Generator, Iterator
from itertools import combinations, cycle
from typing import TypeVar

import numpy as np

from ...diagrams.analysis.approximation import MARGIN
from ..fitting import growth, layouts
from ..fitting.descent import descend
from ..fitting.pair_gates import Pair, PairGates, Sweeper, overlap
from ..plan import Ask, Plan
from ..search import Search

_T = TypeVar("_T")
_Work = Generator[Plan | None, None, _T]
"""Work that yields its plans, and ``None`` wherever it can pause."""

_MAX_QUBITS = 18
"""A sweep holds two vectors for each gate, and past this it takes a millisecond for each."""

_SLICE = 20_000
"""The steps between two pauses."""

_SINGLE_LOSS = 1e-6
"""Down to this loss, single precision measures it to a part in a thousand, at twice the speed."""

_PRUNED_SHARE = 0.55
"""Pruning seldom leaves less of a circuit, so growth stops once this share could not win."""

_GAIN = 5e-3
"""More gates help sooner than iterations that each take a smaller share off the loss."""

_HORIZON = 100
"""A cheaper circuit is given up if its descent would need more iterations than this."""

_TRIES = 3
"""Pruning ends after this many failures in a row."""

_PATIENCE = 12
"""The search ends after this many rounds without a cheaper circuit."""


def plans(search: Search) -> Iterator[Ask | Plan]:
    """Yield ever cheaper fits."""
    n = search.task.num_qubits
    if not 2 <= n <= _MAX_QUBITS or search.goal.fidelity + 2 * MARGIN >= 1:
        return
    yield Ask(2000 + (n * n << n) // 100)
    fit = _Fit(search)
    for plan in fit.run():
        if plan is not None:
            yield plan
        elif fit.sweeper.steps >= _SLICE:
            search.spend(int(fit.sweeper.steps) - _SLICE)
            fit.sweeper.steps = 0
            yield Ask(_SLICE)


class _Fit:
    """The search for one state's circuit."""

    def __init__(self, search: Search) -> None:
        self._search, self._rng = search, np.random.default_rng(0)
        self._wanted = -0.999 * math.log(search.goal.fidelity + MARGIN)
        target = search.vector / np.exp(1j * np.angle(search.vector[abs(search.vector).argmax()]))
        target = target.real if np.linalg.norm(target.imag) < 1e-10 else target
        if self._wanted > _SINGLE_LOSS:
            target = target.astype(np.complex64 if np.iscomplexobj(target) else np.float32)
        self.sweeper = Sweeper(np.ascontiguousarray(target))
        n, coupling = search.task.num_qubits, search.goal.coupling
        if coupling is not None and coupling.is_placed:
            self._bricks = self._pairs = list(coupling.among(range(n)).edge_list())
        else:
            self._bricks = layouts.correlated_line(self.sweeper)
            self._pairs = self._bricks if coupling else list(combinations(range(n), 2))

    def run(self) -> _Work[None]:
        """Fit from several starts, and then keep adding gates to the best and pruning it again."""
        layers = layouts.brick_layers(self._bricks)
        starts = [[], layers, layers[::-1]][:: -1 if self._search.goal.objective == "depth" else 1]
        found = []
        for start in starts:
            if (gates := (yield from self._grown(start))) is not None:
                found.append((yield from self._pruned(gates)))
        if not found:
            return
        best, failures = min(found, key=self._rank), 0
        while failures < _PATIENCE and self._search.could_win(best.cost.times(0.75)):
            gates, loss = best, self._wanted
            for _ in range(2):
                gates = self._widened(gates, loss)
                gates, loss = yield from descend(self.sweeper, gates, self._wanted / 4, _GAIN)
            failures += 1
            if loss <= self._wanted:
                gates = yield from self._pruned(gates)
                failures *= self._rank(gates) >= self._rank(best)
                best = min(gates, best, key=self._rank)

    def _grown(self, layers: list[list[Pair]]) -> _Work[PairGates | None]:
        """Add the layers in turn, or with none the best gates, until the fidelity is met."""
        gates, remaining = growth.product_state(self.sweeper, self._rng), cycle(layers)
        while True:
            gain = _GAIN / 3 if layers else _GAIN
            gates, loss = yield from descend(self.sweeper, gates, self._wanted, gain)
            if loss <= self._wanted:
                return gates
            if not self._pairs or not self._search.could_win(gates.cost.times(_PRUNED_SHARE)):
                return None
            layer = [(len(gates.cx), pair) for pair in next(remaining, [])]
            gates = self._widened(gates, loss, layer)

    def _widened(
        self, gates: PairGates, loss: float, places: list[tuple[int, Pair]] | None = None
    ) -> PairGates:
        number = 1 + len(gates.cx) // 14
        places = places or growth.best_places(self.sweeper, gates, self._pairs, number, self._rng)
        return growth.with_gates(gates, places, self._rng, 0.1 * math.sqrt(min(loss, 1)))

    def _pruned(self, gates: PairGates) -> _Work[PairGates]:
        """Take out CX for as long as the other gates can make up for them."""
        written = math.inf
        while True:
            if sum(gates.cx) < 0.95 * written:
                written = sum(gates.cx)
                yield from self._written(gates)
            options = sorted(growth.cheaper(self.sweeper, gates, self._rng), key=lambda o: o[0])
            for _, _, make in options[:_TRIES]:
                trial, loss = yield from descend(self.sweeper, make(), self._wanted, 0, _HORIZON)
                if loss <= self._wanted:
                    gates = trial
                    break
            else:
                yield from self._written(gates)
                return gates

    def _written(self, gates: PairGates) -> _Work[None]:
        """Yield the plan if it could win, with the fidelity of the very gates that it holds."""
        yield None
        if self._search.could_win(gates.cost):
            program = gates.program()
            reached = overlap(program, self._search.vector)
            self.sweeper.spend(3 * len(program.ops), 150 * len(program.ops))
            program.phase -= cmath.phase(reached)
            if abs(reached) ** 2 >= self._search.goal.fidelity + MARGIN:
                yield Plan(program, fidelity=min(abs(reached) ** 2, 1.0))

    def _rank(self, gates: PairGates) -> tuple[float, ...]:
        cost = gates.cost
        return (cost.depth, cost.cx) if self._search.goal.objective == "depth" else (cost.cx,)
