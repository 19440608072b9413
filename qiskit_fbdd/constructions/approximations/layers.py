"""Layers of two-qubit gates fitted to a matrix product state, one more until it is close enough.

Bricks have a depth that does not grow with the chain, and suit short correlations. A staircase
passes along the whole chain, so it also carries the long correlations of a critical state.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...circuits.cost import Cost
from ...circuits.program import Program
from ...circuits.two_qubits import kron
from ...diagrams.analysis.approximation import MARGIN
from ...forms.matrix_products import mps
from ...forms.matrix_products.mps import MatrixProduct, Site
from ...planning.offers import Ask, Result
from ...planning.rules import Accuracy, Construction, Example
from ...planning.search import Search
from ...planning.task import STATES, Plan
from ...work import steps, svd_steps
from .. import samples
from ..fitting import growth, window
from ..fitting.descent import StoppingRule, descend
from ..fitting.pair_gates import CZ, Pair, PairGates
from ..states.staircase import in_map_order
from .sweeps import MAX_QUBITS

_MAX_LAYERS = 10
"""Each layer doubles the window, and past this an iteration takes tenths of a second."""

_SLOWDOWN = 1.7
"""Later layers gain less, so it takes about this many times as many as the last one suggests."""

_MAX_ENTRIES = 1 << 24
"""The numbers that one contraction may keep: 128 MB if they are real."""

_DROPPED_SHARE = 0.01
"""The share of the loss that goes on narrowing the bonds, which makes a fit far quicker."""

_FOR_LAYERS = StoppingRule(window=10, least_gain=1e-3, horizon=150)
"""A descent that is not on course for the wanted loss makes way for the next layer."""

_FOR_PRUNING = StoppingRule(window=8, horizon=60)
"""A smaller batch is a cheap remedy, so a descent that will not soon recover is ended early."""

_FIRST_BATCH = 8
"""One gate in this many loses a CX at once. Each failure halves the batch."""


@dataclass
class _Growing:
    """A circuit of one layout, with its loss before any layer and after each."""

    layers: Sequence[list[Pair]]
    """The layout, which repeats."""
    gates: PairGates
    losses: list[float]

    def layer(self, later: int = 0) -> list[Pair]:
        """Return the next layer, or a later one."""
        return self.layers[(len(self.losses) - 1 + later) % len(self.layers)]

    def forecast(self, wanted: float) -> Cost | None:
        """Return the cost if the loss keeps falling at its last rate; ``None`` if out of reach.

        The rate slows with depth, so this is about the least that the layout can cost.
        """
        needed, period = 1.0, len(self.layers)
        if len(self.losses) > period + 1:
            rate = math.log(self.losses[-1 - period] / self.losses[-1]) / period
            needed = max(1, math.log(self.losses[-1] / wanted) / max(rate, 1e-9))
        if len(self.losses) - 1 + _SLOWDOWN * (needed - 1) + 1 > _MAX_LAYERS:
            return None
        pairs = [pair for later in range(int(needed)) for pair in self.layer(later)]
        cx = self.gates.cx + [2] * len(pairs)
        return replace(self.gates, pairs=self.gates.pairs + pairs, cx=cx).cost


def plans(search: Search[MatrixProduct]) -> Iterator[Result]:
    """Yield ever cheaper fits, along the coupling map if the state can be put in its order."""
    if search.task.num_qubits < 2 or search.goal.fidelity + 2 * MARGIN >= 1:
        return
    sites = (yield from in_map_order(search)) or search.form.sites
    yield Ask(2 * sum(svd_steps(2 * t.shape[1], t.shape[2]) for _, t in sites))
    yield from _Fit(search, sites).run()


class _Fit:
    """The search for one chain's circuit. Until it is written, qubit k is site k."""

    def __init__(self, search: Search[MatrixProduct], sites: Sequence[Site]) -> None:
        self._search, self._sites, self._rng = search, sites, np.random.default_rng(0)
        loss = -math.log(search.goal.fidelity + MARGIN)
        # The two errors can add up to more than their sum, so half as much again is set aside.
        self._wanted = (1 - 1.5 * _DROPPED_SHARE) * loss
        narrow = mps.canonical(sites, math.sqrt(_DROPPED_SHARE * min(loss, 1)))
        tensors = [t / np.exp(1j * np.angle(t.flat[abs(t).argmax()])) for _, t in narrow]
        is_real = all(abs(tensor.imag).max() < 1e-9 for tensor in tensors)
        self._tensors = [tensor.real for tensor in tensors] if is_real else tensors
        self._window = window.Window(self._tensors)

    def run(self) -> Iterator[Result]:
        """Add layers to whichever layout promises most, and prune those that get close enough."""
        search = self._search
        start = growth.near_basis_state(self._likely_bits(), self._tensors[0].dtype, self._rng)
        start, loss = yield from self._descended(start, _FOR_LAYERS)
        if loss <= self._wanted:
            yield from self._written(start)
            return
        line = [(k + 1, k) for k in range(len(self._sites) - 1)]
        layouts = [[line]]
        if search.goal.objective == "depth" and len(line) > 1:
            layouts.append([line[::2], line[1::2]])
        growing = [_Growing(layers, start, [loss]) for layers in layouts]
        while True:
            forecasts = [(each.forecast(self._wanted), each) for each in growing]
            hopeful = [(cost, each) for cost, each in forecasts if cost and search.could_win(cost)]
            if not hopeful:
                return
            best = min(hopeful, key=lambda entry: search.goal.rank(entry[0]))[1]
            gates = growth.with_layer(best.gates, best.layer(), self._rng, growth.START_ANGLE)
            self._window.spend(0, array_calls=4 * len(gates.cx))
            self._window.arrange(gates.pairs)
            if self._window.entries > _MAX_ENTRIES:
                growing = [each for each in growing if each is not best]
                continue
            best.gates, loss = yield from self._descended(gates, _FOR_LAYERS)
            best.losses.append(loss)
            if loss <= self._wanted:
                growing = [each for each in growing if each is not best]
                yield from self._pruned(best.gates)

    def _likely_bits(self) -> list[int]:
        """Return the likelier value of each qubit, given those before it."""
        bond, bits = np.ones(1), []
        for tensor in self._tensors:
            norms = np.linalg.norm(branches := tensor @ bond, axis=1)
            bits.append(int(norms.argmax()))
            bond = branches[bits[-1]] / norms.max()
        return bits

    def _descended(
        self, gates: PairGates, stop: StoppingRule
    ) -> Generator[Ask, None, tuple[PairGates, float]]:
        """Descend, and ask before each iteration for as many steps as the last one took."""
        descent = descend(self._window, gates, self._wanted, stop)
        while True:
            try:
                next(descent)
            except StopIteration as finished:
                return finished.value
            price, self._window.steps = self._window.steps, 0
            yield Ask(price)

    def _pruned(self, gates: PairGates) -> Iterator[Result]:
        """Write the circuit, and take CX out in batches while the other gates make up for them."""
        yield from self._written(gates)
        batch = max(1, int(np.count_nonzero(gates.cx)) // _FIRST_BATCH)
        while batch and any(gates.cx):
            trial, loss = yield from self._descended(self._cheaper(gates, batch), _FOR_PRUNING)
            if loss <= self._wanted:
                gates = trial
                yield from self._written(gates)
            else:
                batch //= 2

    def _cheaper(self, gates: PairGates, count: int) -> PairGates:
        """Take one CX out of each of the gates that miss it least."""
        wanted = self._window.evaluated(gates.pairs, gates.matrices).environments() @ gates.matrices
        cx, matrices = np.array(gates.cx), gates.matrices.copy()
        losses, replacements = np.full(len(cx), np.inf), matrices.copy()
        for left, core in enumerate([np.eye(4), CZ]):
            if (which := cx == left + 1).any():
                found = growth.best_replacements(wanted[which], left, self._rng)
                losses[which], after, before = found
                replacements[which] = kron(*after) @ core @ kron(*before)
        self._window.spend(0, array_calls=480 + 20 * len(cx))
        chosen = np.argsort(losses, kind="stable")[: min(count, np.count_nonzero(cx))]
        cx[chosen] -= 1
        matrices[chosen] = replacements[chosen]
        return PairGates(gates.pairs, matrices, cx.tolist())

    def _written(self, gates: PairGates) -> Iterator[Result]:
        """Yield the plan if it could win, with the fidelity of the very gates that it holds."""
        if not self._search.could_win(gates.cost):
            return
        yield Ask(steps(decomposed_cx=sum(gates.cx) + len(self._sites)))
        on_line, program = gates.program(), Program()
        reached = window.overlap(on_line, self._sites)
        program.extend(on_line, [site.qubit for site in self._sites])
        program.phase -= cmath.phase(reached)
        if abs(reached) ** 2 >= self._search.goal.fidelity + MARGIN:
            yield Plan(program, fidelity=min(abs(reached) ** 2, 1.0))


LAYERS = Construction(
    name="layers",
    summary="Long chains, such as ground states. With short correlations, the depth stays small.",
    kinds=STATES,
    reads=MatrixProduct,
    run=plans,
    suits=lambda search: search.task.num_qubits > MAX_QUBITS,  # Up to there, `sweeps` is better.
    accuracy=Accuracy.APPROXIMATE,
    cx="At most n for each layer of bricks, and 2 n for each staircase",
    ancillas="0",
    reference="Lin, Dilip, Green, Smith and Pollmann, arXiv:2008.10322",
    example=Example(
        lambda: samples.thermal_chain(24, 0.2),
        {"fidelity": 0.99, "objective": "depth", "max_ancillas": 0, "effort": 0.1},
    ),
)
