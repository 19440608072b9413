"""Matrix product states with narrower bonds, as cheap as a fidelity allows.

A bond is paid for by the qubit, so ranks are powers of two. A rate for each CX shares the loss
among the cuts; then single bonds are halved while the fidelity holds. Sweeps re-optimise the
tensors (Verstraete and Cirac, arXiv:cond-mat/0407066).
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Generator, Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ...diagrams.analysis.approximation import MARGIN
from ...work import steps
from . import mps
from .mps import Site, bond_bits
from .ranks import cheapest_ranks, staircase_cx

_BISECTIONS = 9
"""These find the rate of loss per CX within about 3%."""

_SWEEPS = 2
"""Round trips of re-optimisation. The first brings nearly all of the gain."""

_BEST_REFIT_GAIN = 1.5
"""Re-optimising seldom divides the loss by more than this."""

_FIRST_SHARES = (1.0, 0.1)
"""The shares of the loss that are spent on all cuts at once, at one rate of loss per CX. That is
quick, but counts a Schmidt value that spans many cuts at each; halving single bonds does not."""

_MAX_SINGLE_CUTS = 32
_MAX_SINGLE_STEPS = 300_000
"""Halving single bonds takes a sweep for each, which is quadratic. So past both this many
entangled cuts and this much work, all ranks are chosen together."""


class Truncation(NamedTuple):
    """A unit state whose overlap with the wanted one is ``sqrt(fidelity)``."""

    sites: list[Site]
    fidelity: float

    @property
    def ranks(self) -> list[int]:
        """The bond after each site, of which no more than twice the next can be in use."""
        bonds = [site.tensor.shape[1] for site in reversed(self.sites)]
        return [*accumulate(bonds, lambda after, bond: min(bond, 2 * after))][::-1]

    @property
    def cx(self) -> int:
        """About what its staircase costs."""
        return sum(map(_cut_cx, self.ranks))


def truncations(sites: Sequence[Site], fidelity: float) -> Iterator[int | Truncation]:
    """Yield ever cheaper states in canonical form, and the steps of the work before it is done."""
    if (loss := 1 - fidelity - MARGIN) <= 0:
        return
    best = Truncation(list(sites), 1.0).cx
    for share in _FIRST_SHARES:
        found = yield from _at_one_rate(sites, share * loss)
        cuts = sum(rank > 1 for rank in found.ranks)
        if cuts > max(_MAX_SINGLE_CUTS, _MAX_SINGLE_STEPS / _sweep_steps(sites, found.ranks)):
            found = yield from _chosen_together(sites, found, loss)
            if found.cx < best:
                yield from _finished(sites, found, fidelity)
            return
        for is_halved in (False, True):
            if is_halved:
                found = yield from _halved(sites, found, loss)
            if found.cx < best and (is_halved or share == 1):
                best = found.cx
                yield from _finished(sites, found, fidelity)


def _finished(
    sites: Sequence[Site], found: Truncation, fidelity: float
) -> Iterator[int | Truncation]:
    """Yield the state re-optimised and in canonical form, with its fidelity measured afresh."""
    yield (2 * _SWEEPS + 3) * _sweep_steps(sites, found.ranks)
    narrow = mps.canonical(_optimised(sites, found.sites).sites)
    if (overlap := mps.overlap(sites, narrow)).real ** 2 >= fidelity + MARGIN / 2:
        yield Truncation(narrow, min(1.0, overlap.real**2))


def trimmed(sites: Sequence[Site]) -> list[Site]:
    """Drop Schmidt values of a total norm of ``mps.ROUNDING`` where that takes a qubit off a bond.

    A smooth function's values fall steadily, so some bond is often just over a power of two.
    """
    spectra = _schmidt_weights(sites)
    ranks, allowed = [len(weights) for weights in spectra], mps.ROUNDING**2
    for k in sorted(range(len(ranks)), key=lambda k: -ranks[k]):
        half = max(1, (1 << bond_bits(ranks[k])) // 2)
        if (loss := spectra[k][half:].sum()) <= allowed:
            ranks[k], allowed = half, allowed - loss
    return mps.canonical(_cut_to(sites, ranks, rounding=0).sites, rounding=0)


def _cut_cx(rank: int) -> int:
    """A site that is fitted to a bond of 2, 4 or 8 takes about 2, 8 or 32 CX."""
    return 4 ** bond_bits(rank) // 2


def _at_one_rate(sites: Sequence[Site], loss: float) -> Generator[int, None, Truncation]:
    """Find the highest loss per CX at which all the cuts together lose at most ``loss``."""
    best = Truncation(list(sites), 1.0)
    low, high = loss / (best.cx + 1), 1.0
    for _ in range(_BISECTIONS):
        rate = math.sqrt(low * high)

        def rank(_: int, weights: np.ndarray, rate: float = rate) -> int:
            ranks = [1 << bits for bits in range(bond_bits(len(weights)) + 1)]
            return min(ranks, key=lambda r: weights[r:].sum() + rate * _cut_cx(r))

        yield _sweep_steps(sites, best.ranks)
        found = yield from _improved(sites, _cut(sites, rank), loss)
        if 1 - found.fidelity <= loss:
            best, low = found, rate
        else:
            high = rate
    return best


def _halved(
    sites: Sequence[Site], best: Truncation, loss: float
) -> Generator[int, None, Truncation]:
    """Take a qubit off the bond that loses least for each CX, until none can go."""
    # A bond's loss per CX changes little with the others, so it is measured again only when due.
    queue = [(0.0, k) for k, rank in enumerate(best.ranks) if rank > 1]
    while queue:
        _, k = heapq.heappop(queue)
        if (ranks := best.ranks)[k] == 1:
            continue
        ranks[k] = 1 << bond_bits(ranks[k]) - 1
        yield _sweep_steps(sites, ranks)
        found = _cut_to(sites, ranks)
        found = yield from _improved(sites, found, loss)
        if 1 - found.fidelity <= loss:
            rate = (best.fidelity - found.fidelity) / (best.cx - found.cx)
            if not queue or rate <= queue[0][0]:
                best = found
            heapq.heappush(queue, (rate, k))
    return best


def _chosen_together(
    sites: Sequence[Site], best: Truncation, loss: float
) -> Generator[int, None, Truncation]:
    """As :func:`_at_one_rate`, but a bond's cost depends on its neighbours. Time is linear."""
    yield _sweep_steps(sites, [site.tensor.shape[1] for site in sites])
    weights = _schmidt_weights(sites)
    # The best rate is near the mean loss per CX.
    low, high = (factor * loss / staircase_cx(best.ranks) for factor in (1 / 30, 30))
    for _ in range(_BISECTIONS):
        ranks = cheapest_ranks(weights, rate := math.sqrt(low * high))
        yield steps(array_calls=4 * len(sites)) + _sweep_steps(sites, ranks)
        found = _cut_to(sites, ranks)
        found = yield from _improved(sites, found, loss)
        if 1 - found.fidelity <= loss:
            best, low = min(best, found, key=lambda each: staircase_cx(each.ranks)), rate
        else:
            high = rate
    return best


def _schmidt_weights(sites: Sequence[Site]) -> list[np.ndarray]:
    """Return the squared Schmidt values of the cut after each site."""
    _, centres = mps.cuts(sites)
    return [np.linalg.svd(centre, compute_uv=False) ** 2 for centre in centres[1:]]


def _cut_to(
    sites: Sequence[Site], ranks: Sequence[int], rounding: float = mps.ROUNDING
) -> Truncation:
    """Keep at most ``ranks[k]`` Schmidt values after site ``k``."""
    return _cut(sites, lambda k, _: ranks[k], rounding)


def _cut(
    sites: Sequence[Site], rank: Callable[[int, np.ndarray], int], rounding: float = mps.ROUNDING
) -> Truncation:
    """Keep at each cut in turn as many Schmidt values as ``rank`` says, given their squares."""
    carried, kept, fidelity = np.ones((1, 1)), [], 1.0
    for k, (x, tensor) in enumerate(sites):
        block = (carried @ tensor.swapaxes(1, 2)).reshape(-1, tensor.shape[1])
        basis, values, rest = np.linalg.svd(block, full_matrices=False)
        weights = values[values > rounding] ** 2
        weights = weights[: rank(k, weights)]
        count, mass = len(weights), float(weights.sum())
        kept.append(Site(x, basis[:, :count].reshape(2, -1, count).swapaxes(1, 2)))
        carried = values[:count, np.newaxis] * rest[:count] / math.sqrt(mass)
        fidelity *= mass
    kept[-1] = Site(x, kept[-1].tensor * carried)
    return Truncation(kept, fidelity)


def _improved(
    sites: Sequence[Site], start: Truncation, loss: float
) -> Generator[int, None, Truncation]:
    """Re-optimise a state if that may bring it within ``loss``."""
    if not loss < 1 - start.fidelity < _BEST_REFIT_GAIN * loss:
        return start
    yield 2 * _SWEEPS * _sweep_steps(sites, start.ranks)
    return _optimised(sites, start.sites)


def _optimised(sites: Sequence[Site], start: Sequence[Site]) -> Truncation:
    """Replace each tensor in turn by the best one. The start has isometries towards site 0."""
    wanted = [site.tensor for site in sites]
    sides = [np.ones((1, 1))]
    for tensor, (_, mine) in zip(wanted[:-1], start):
        sides.append((mine.conj() @ sides[-1] @ tensor.swapaxes(1, 2)).sum(axis=0))
    for _ in range(2 * _SWEEPS):
        # Each pass runs the other way, which is the same work on the mirrored chain.
        wanted = [tensor.swapaxes(1, 2) for tensor in reversed(wanted)]
        behind, found = [np.ones((1, 1))], []
        for tensor, ahead in zip(wanted, reversed(sides)):
            block = (behind[-1] @ tensor.swapaxes(1, 2)).reshape(-1, tensor.shape[1])
            basis = np.linalg.qr(block @ ahead.T)[0]
            found.append(basis.reshape(2, -1, basis.shape[1]).swapaxes(1, 2))
            behind.append(basis.conj().T @ block)
        sides, overlap = behind[:-1], behind[-1].item()
    found[-1] = found[-1] * overlap / abs(overlap)
    return Truncation([Site(x, t) for (x, _), t in zip(sites, found)], abs(overlap) ** 2)


def _sweep_steps(sites: Sequence[Site], ranks: Sequence[int]) -> int:
    """Count one pass that narrows the bonds to these ranks."""
    entries = flops = 0
    for (_, tensor), rank in zip(sites, ranks):
        _, bond_out, bond_in = tensor.shape
        entries += 33 * rank * bond_out
        flops += 17 * rank * bond_out * (rank + bond_in)
    return steps(array_calls=13 * len(sites), entries=entries, flops=flops)
