"""A fitted circuit's shape: where a gate would gain most, and where one is missed least."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from ...circuits.two_qubits import kron
from .layouts import covering
from .pair_gates import CZ, Pair, PairGates, Sweeper, adjoint

START_ANGLE = 0.1
"""How far from the identity new gates start: enough to leave a saddle, and soon made up for."""

_ANYWHERE = 10
"""So far from the identity that a random one-qubit gate is spread nearly evenly."""

_CUTS = 5
"""Where all pairs are tried for a new gate: both ends, and a few random places, as each is dear."""

_STARTS, _ROUNDS = 4, 4
"""The random starts, and the rounds of each, in the search for a gate's cheaper replacement.

A rough answer will do, since a descent follows.
"""


def product_state(sweeper: Sweeper, rng: np.random.Generator) -> PairGates:
    """Return local gates that prepare about the likeliest basis state."""
    likeliest = int(np.argmax(abs(sweeper.target)))
    bits = [likeliest >> q & 1 for q in range(sweeper.num_qubits)]
    return near_basis_state(bits, np.result_type(sweeper.target, float), rng)


def near_basis_state(bits: Sequence[int], dtype: np.dtype, rng: np.random.Generator) -> PairGates:
    """Return local gates that prepare about these bits."""
    factors = [np.eye(2)[:: -1 if bit else 1] for bit in bits]
    pairs = covering(len(bits))
    matrices = [kron(factors[a], factors[b] if a < b else np.eye(2)) for a, b in pairs]
    nudges = _random_unitaries(rng, (2, len(pairs)), dtype, START_ANGLE)
    return PairGates(pairs, kron(*nudges) @ np.array(matrices), [0] * len(pairs))


def with_gates(
    gates: PairGates, places: Sequence[tuple[int, Pair]], rng: np.random.Generator, size: float
) -> PairGates:
    """Add two CX at each place, as a gate within about ``size`` of the identity.

    Symmetry often makes the identity itself a saddle point.
    """
    dtype = gates.matrices.dtype
    for at, pair in sorted(places, reverse=True):
        first, second = _near_identity(rng, (), dtype, size)
        if dtype.kind == "c":
            gates = gates.inserted(at, pair, second, 1).inserted(at, pair, first, 1)
        else:
            gates = gates.inserted(at, pair, second @ first, 2)
    return gates


def with_layer(
    gates: PairGates, layer: Sequence[Pair], rng: np.random.Generator, size: float
) -> PairGates:
    """As :func:`with_gates`, for many gates at the end of the circuit."""
    first, second = _near_identity(rng, (len(layer),), gates.matrices.dtype, size)
    if gates.matrices.dtype.kind == "c":
        pairs = [pair for pair in layer for _ in range(2)]
        matrices, cx = np.stack([first, second], axis=1).reshape(-1, 4, 4), 1
    else:
        pairs, matrices, cx = list(layer), second @ first, 2
    return PairGates(
        gates.pairs + pairs, np.vstack([gates.matrices, matrices]), gates.cx + [cx] * len(pairs)
    )


def _near_identity(
    rng: np.random.Generator, shape: tuple[int, ...], dtype: np.dtype, size: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return two gates of one CX each, of which the second nearly undoes the first."""
    frame = kron(*_random_unitaries(rng, (2, *shape), dtype, _ANYWHERE))
    return kron(*_random_unitaries(rng, (2, *shape), dtype, size)) @ CZ @ frame, adjoint(frame) @ CZ


def best_places(
    sweeper: Sweeper, gates: PairGates, pairs: Sequence[Pair], count: int, rng: np.random.Generator
) -> list[tuple[int, Pair]]:
    """Return places on disjoint pairs at which one more gate, optimised alone, would gain most."""
    states, _ = sweeper.forward(gates.pairs, gates.matrices)
    pulled = sweeper.backward(gates.pairs, gates.matrices, sweeper.target)
    first, last = gates.cx.count(0) - 1, len(states) - 1
    cuts = sorted({first, last, *rng.integers(first, last + 1, _CUTS - 2).tolist()})
    flat = [
        [side[k].take(sweeper.move(gates.pairs[k], None)) for k in cuts]
        for side in (pulled, states)
    ]
    both = np.array(flat)
    environments = np.array(
        [sweeper.environments(*both.take(sweeper.move(None, p), 2, mode="wrap")) for p in pairs]
    ).astype(gates.matrices.dtype)
    values = np.linalg.svd(environments, compute_uv=False)
    if environments.dtype.kind != "c":
        values[..., -1] *= np.sign(np.linalg.det(environments))
    gains = values.sum(axis=2) - abs(np.trace(environments, axis1=2, axis2=3))
    sweeper.spend(1.2 * gains.size, array_calls=40 + 1.6 * gains.size)
    places: list[tuple[int, Pair]] = []
    for index in np.argsort(-gains, axis=None, kind="stable").tolist():
        pair = pairs[index // len(cuts)]
        if all(set(pair).isdisjoint(other) for _, other in places):
            places.append((cuts[index % len(cuts)] + 1, pair))
            if len(places) == count:
                break
    return places


def cheaper(
    sweeper: Sweeper, gates: PairGates, rng: np.random.Generator
) -> Iterator[tuple[float, Callable[[], PairGates]]]:
    """Yield ways to take CX out of one gate: the loss that each adds, and how to make it."""
    states, end = sweeper.forward(gates.pairs, gates.matrices)
    pulled = sweeper.backward(gates.pairs, gates.matrices, sweeper.target)
    wanted = (
        sweeper.environments(pulled, states) @ gates.matrices / np.vdot(end, sweeper.target).conj()
    )
    for cx in (0, 1):
        if not (which := [k for k, had in enumerate(gates.cx) if had > cx]):
            continue
        losses, after, before = best_replacements(wanted[which], cx, rng)
        sweeper.spend(0, array_calls=240 + 20 * len(which))
        for k, loss, last, first in zip(which, losses, after.swapaxes(0, 1), before.swapaxes(0, 1)):
            if cx:
                yield loss, partial(gates.replaced, k, kron(*last) @ CZ @ kron(*first))
            else:
                yield loss, partial(gates.without, k, *(last @ first))


def best_replacements(
    wanted: np.ndarray, cx: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Find the gates of no CZ, or of one, that have the most overlap with each of ``wanted``.

    Returns their losses, and the one-qubit gates after and before, as ``[high or low, gate]``.
    """
    core, shape = CZ if cx else np.eye(4), (2, _STARTS, len(wanted))
    after, before = (_random_unitaries(rng, shape, wanted.dtype, _ANYWHERE) for _ in range(2))
    for _ in range(_ROUNDS):
        after = _aligned(wanted @ adjoint(core @ kron(*before)), after)
        before = _aligned(adjoint(kron(*after) @ core) @ wanted, before)
    kept = abs((wanted.conj() * (kron(*after) @ core @ kron(*before))).sum(axis=(2, 3))) ** 2
    best, each = kept.argmax(axis=0), np.arange(len(wanted))
    return 1 - kept[best, each], after[:, best, each], before[:, best, each]


def _aligned(wanted: np.ndarray, factors: np.ndarray) -> np.ndarray:
    """Improve two one-qubit gates in turn, for the overlap of their product with ``wanted``."""
    tensor = wanted.reshape(*wanted.shape[:-2], 2, 2, 2, 2)
    high = _nearest_unitary(np.einsum("...abcd,...bd->...ac", tensor, factors[1].conj()))
    low = _nearest_unitary(np.einsum("...abcd,...ac->...bd", tensor, high.conj()))
    return np.array([high, low])


def _nearest_unitary(matrices: np.ndarray) -> np.ndarray:
    """Return the polar factor of each 2 by 2 matrix, in closed form."""
    matrices = matrices + 1e-30 * np.eye(2)
    det = matrices[..., 0, 0] * matrices[..., 1, 1] - matrices[..., 0, 1] * matrices[..., 1, 0]
    sign = np.exp(1j * np.angle(det)) if det.dtype.kind == "c" else np.copysign(1, det)
    cofactors = matrices[..., ::-1, ::-1].conj() * [[1, -1], [-1, 1]]
    total = matrices + sign[..., None, None] * cofactors
    return total / np.linalg.norm(total[..., :1, :], axis=-1, keepdims=True)


def _random_unitaries(
    rng: np.random.Generator, shape: tuple[int, ...], dtype: np.dtype, size: float
) -> np.ndarray:
    """Return an array of random one-qubit gates, within about ``size`` of the identity."""
    noise = rng.normal(size=(2, *shape, 2, 2))
    return _nearest_unitary(
        np.eye(2) + size * (noise[0] + 1j * noise[1] if dtype.kind == "c" else noise[0])
    )


def with_staircase(
    sweeper: Sweeper, gates: PairGates, inwards: Sequence[Pair], rng: np.random.Generator
) -> PairGates:
    """Start the circuit with gates that make what it still misses, as far as bond 2 allows.

    Undone, each is the least rotation that disentangles its leaf (Ran, arXiv:1908.07958).
    """
    at = gates.cx.count(0)
    if gates.matrices.dtype.kind == "c":  # Such a rotation would take a third CX.
        for pair in inwards:
            gates = with_gates(gates, [(at, pair)], rng, START_ANGLE / 2)
        return gates
    _, start = sweeper.forward(gates.pairs[:at], gates.matrices[:at])
    missed = sweeper.backward(gates.pairs, gates.matrices, sweeper.target)[at - 1]
    source = gates.pairs[at - 1]
    for pair in inwards:
        missed, source = missed.take(sweeper.move(source, pair)).astype(float), pair
        rows = start.take(sweeper.move(None, pair)).astype(float)
        rank = 1 if pair == inwards[-1] else 2
        had = rows @ rows.T
        if rank == 2:
            had = kron(np.trace(had.reshape(2, 2, 2, 2), 0, 1, 3), np.eye(2))
        kept = np.linalg.eigh(missed @ missed.T)[1][:, -rank:]
        wanted = kept @ kept.T
        left, _, right = np.linalg.svd(wanted @ had + (np.eye(4) - wanted) @ (np.eye(4) - had))
        left[:, -1] *= np.sign(np.linalg.det(left @ right))
        gates, missed = gates.inserted(at, pair, left @ right, 2), (left @ right).T @ missed
        sweeper.spend(4, array_calls=40)
    return gates
