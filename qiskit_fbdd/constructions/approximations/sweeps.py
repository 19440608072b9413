"""Two-qubit gates fitted to a state's vector: grown until it is close enough, and then pruned."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Generator, Iterator
from functools import partial
from itertools import chain, combinations, cycle, repeat
from typing import TypeVar

import numpy as np

from ...diagrams.analysis.approximation import MARGIN
from ...forms.vectors.dense import DenseVector
from ...planning.offers import Ask
from ...planning.rules import Accuracy, Construction, Example
from ...planning.search import Search
from ...planning.task import STATES, Plan
from ...work import steps
from .. import samples
from ..fitting import growth, layouts
from ..fitting.descent import StoppingRule, descend
from ..fitting.pair_gates import Pair, PairGates, Sweeper, overlap

_T = TypeVar("_T")
_Work = Generator[Plan | None, None, _T]
"""Work that yields its plans, and ``None`` wherever it can pause."""

_Growth = Callable[[PairGates, float], PairGates]
"""From a circuit and its loss to a longer one."""

MAX_QUBITS = 18
"""A sweep holds two vectors for each gate, and past this it takes a millisecond for each."""

_SLICE = steps(array_calls=4000)
"""The work between two pauses: a few iterations, so that the effort is never far overdrawn."""

_SINGLE_LOSS = 1e-6
"""Down to this loss, single precision measures it to a part in a thousand, at twice the speed."""

_PRUNED_SHARE = 0.55
"""Pruning seldom leaves less of a circuit, so growth stops once this share could not win."""

_REFINED_SHARE = 0.75
"""The same for all the later rounds of adding and pruning."""

_DROP_RATIO = 1.3
"""A way to grow is dropped once it needs this many times another's cost for the same loss."""

_FOR_GATES = StoppingRule(window=8, least_gain=5e-3)
_FOR_LAYERS = StoppingRule(window=20, least_gain=2e-3)
"""A whole layer is a dearer remedy than a few gates, so a descent gets longer before the next."""

_FOR_PRUNING = StoppingRule(window=8, horizon=100)
"""Most removals fail, so a descent that will not soon recover the fidelity is ended early."""

_GATES_PER_NEW = 14
"""A circuit grows by one gate for this many that it has, which keeps the rounds few."""

_WRITTEN_ERROR = 1e-5
"""A gate this near to one of fewer CX is written as that one, which loses 1e-10 of fidelity."""

_TRIES = 3
"""Pruning ends after this many failures in a row, as the options are tried best first."""

_IDLE_ROUNDS = 12
"""The search ends after this many rounds without a cheaper circuit: later gains are rare."""


def plans(search: Search[DenseVector]) -> Iterator[Ask | Plan]:
    """Yield ever cheaper fits."""
    n = search.task.num_qubits
    if not 2 <= n <= MAX_QUBITS or search.goal.fidelity + 2 * MARGIN >= 1:
        return
    yield Ask(steps(array_calls=400, entries=2 * n * n << n))
    fit = _Fit(search)
    for plan in fit.run():
        if plan is not None:
            yield plan
        elif fit.sweeper.steps >= _SLICE:
            search.spend(fit.sweeper.steps - _SLICE)
            fit.sweeper.steps = 0
            yield Ask(_SLICE)


class _Fit:
    """The search for one state's circuit."""

    def __init__(self, search: Search[DenseVector]) -> None:
        self._search, self._rng = search, np.random.default_rng(0)
        # It aims a little under the allowed loss, which leaves room for rounding.
        self._wanted = -0.999 * math.log(search.goal.fidelity + MARGIN)
        values = search.form.values
        target = values / np.exp(1j * np.angle(values[abs(values).argmax()]))
        target = target.real if np.linalg.norm(target.imag) < 1e-10 else target
        if self._wanted > _SINGLE_LOSS:
            target = target.astype(np.complex64 if np.iscomplexobj(target) else np.float32)
        self.sweeper = Sweeper(np.ascontiguousarray(target))
        n, coupling = search.task.num_qubits, search.goal.coupling
        if placed := search.goal.placed_coupling:
            self._neighbours = self._pairs = list(placed.among(range(n)).edge_list())
        else:
            self._neighbours = layouts.correlated_line(self.sweeper)
            self._pairs = self._neighbours if coupling else list(combinations(range(n), 2))

    def run(self) -> _Work[None]:
        """Take the best of the first fits, and keep adding gates to it and pruning it again."""
        found = yield from self._first_fits()
        if not found:
            return
        best, failures = min(found, key=self._rank), 0
        while failures < _IDLE_ROUNDS and self._search.could_win(best.cost.times(_REFINED_SHARE)):
            gates, loss = best, self._wanted
            for _ in range(2):
                gates = self._with_best_gates(gates, loss)
                gates, loss = yield from descend(self.sweeper, gates, self._wanted / 4, _FOR_GATES)
            failures += 1
            if loss <= self._wanted:
                gates = yield from self._pruned(gates)
                if self._rank(gates) < self._rank(best):
                    failures = 0
                best = min(gates, best, key=self._rank)

    def _first_fits(self) -> _Work[list[PairGates]]:
        """Grow a circuit in each way, the cheapest next, and prune those that get close enough."""
        start = growth.product_state(self.sweeper, self._rng)
        start, loss = yield from descend(self.sweeper, start, self._wanted, _FOR_LAYERS)
        if loss <= self._wanted:
            return [(yield from self._pruned(start))]
        if not self._pairs:
            return []
        growing, found = [(start, loss, strategy) for strategy in self._strategies()], []
        passed: list[tuple[float, float]] = []  # The size and the loss of each circuit so far.
        while growing:
            growing.sort(key=lambda entry: self._rank(entry[0]))
            gates, loss, strategy = growing.pop(0)
            size = self._rank(gates)[0]
            if loss <= self._wanted:
                found.append((yield from self._pruned(gates)))
            elif self._search.could_win(gates.cost.times(_PRUNED_SHARE)) and not any(
                _DROP_RATIO * other + self.sweeper.num_qubits < size and lower < loss
                for other, lower in passed
            ):
                grow, stop = next(strategy)
                gates = grow(gates, loss)
                gates, loss = yield from descend(self.sweeper, gates, self._wanted, stop)
                growing.append((gates, loss, strategy))
                passed.append((self._rank(gates)[0], loss))
        return found

    def _strategies(self) -> list[Iterator[tuple[_Growth, StoppingRule]]]:
        """Return the ways to grow: by staircases, by single gates, by both, or by brick layers."""
        stair, single = (self._with_staircase, _FOR_LAYERS), (self._with_best_gates, _FOR_GATES)
        if self._search.goal.objective != "depth":
            return [repeat(stair), repeat(single), chain([stair], repeat(single))]
        layers = sorted(layouts.brick_layers(self._neighbours), key=len, reverse=True)
        bricks = [(partial(self._with_layer, layer), _FOR_LAYERS) for layer in layers]
        return [cycle(bricks), cycle(bricks[::-1]), repeat(stair)]

    def _with_staircase(self, gates: PairGates, loss: float) -> PairGates:
        inwards = layouts.inwards(self._neighbours)
        return growth.with_staircase(self.sweeper, gates, inwards, self._rng)

    def _with_layer(self, layer: list[Pair], gates: PairGates, loss: float) -> PairGates:
        places = [(len(gates.cx), pair) for pair in layer]
        return growth.with_gates(gates, places, self._rng, growth.START_ANGLE)

    def _with_best_gates(self, gates: PairGates, loss: float) -> PairGates:
        number = 1 + len(gates.cx) // _GATES_PER_NEW
        places = growth.best_places(self.sweeper, gates, self._pairs, number, self._rng)
        angle = growth.START_ANGLE * math.sqrt(min(loss, 1))
        return growth.with_gates(gates, places, self._rng, angle)

    def _pruned(self, gates: PairGates) -> _Work[PairGates]:
        """Take out CX for as long as the other gates can make up for them."""
        written = math.inf
        while True:
            if sum(gates.cx) < 0.95 * written:  # Writing is slow, but the effort may end any time.
                written = sum(gates.cx)
                yield from self._written(gates)
            options = sorted(growth.cheaper(self.sweeper, gates, self._rng), key=lambda o: o[0])
            for _, make in options[:_TRIES]:
                trial, loss = yield from descend(self.sweeper, make(), self._wanted, _FOR_PRUNING)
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
            program = gates.program(_WRITTEN_ERROR)
            reached = overlap(program, self._search.form.values)
            self.sweeper.spend(3 * len(program.ops), decomposed_cx=len(program.ops))
            program.phase -= cmath.phase(reached)
            if abs(reached) ** 2 >= self._search.goal.fidelity + MARGIN:
                yield Plan(program, fidelity=min(abs(reached) ** 2, 1.0))

    def _rank(self, gates: PairGates) -> tuple[float, ...]:
        cost = gates.cost
        return (cost.depth, cost.cx) if self._search.goal.objective == "depth" else (cost.cx,)


SWEEPS = Construction(
    name="sweeps",
    summary="Dense states of up to 18 qubits, on any coupling map.",
    kinds=STATES,
    reads=DenseVector,
    run=plans,
    accuracy=Accuracy.APPROXIMATE,
    cx="As few as a numerical fit needs; more `effort` finds fewer",
    ancillas="0",
    reference="Shirakawa, Ueda and Yunoki, arXiv:2112.14524",
    example=Example(lambda: samples.random_state(5), {"fidelity": 0.9, "effort": 0.1}),
)
