"""Rotations whose angle depends on other qubits, known only on the patterns that occur."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..program import CORE, FRAME, Op, Unsolved
from . import parity_walks
from .distinguishing_bits import classes_of, distinct, needed_bits
from .parity_walks import Spend


def multiplexed_ry(
    target: int,
    wires: Sequence[int],
    bits: np.ndarray,
    angles: np.ndarray,
    spend: Spend | None = None,
) -> list[Op]:
    """Return gates that apply ``Ry(angles[k])`` where the ``wires`` hold ``bits[:, k]``.

    The walk is not closed. So on a target in ``|1>`` each CZ whose control is set also
    contributes a sign, which :func:`leftover_signs` gives.

    Args:
        target: The qubit that is rotated.
        wires: The qubits that may control it. Only those that the angle depends on are used.
        bits: One row for each wire, and one column for each pattern that occurs.
        angles: One for each pattern. Any other pattern gets an arbitrary angle.
        spend: Is told the price of work that ``parity_walks.steps_for`` does not foresee.

    Raises:
        Unsolved: No walk gives the angles accurately enough.
    """
    return walk_gates("ry", target, *_solve(wires, bits, angles, spend, closed=False))


def multiplexed_rz(
    target: int,
    wires: Sequence[int],
    bits: np.ndarray,
    angles: np.ndarray,
    spend: Spend | None = None,
) -> list[Op]:
    """Return gates that apply ``Rz(angles[k])`` where the ``wires`` hold ``bits[:, k]``.

    The walk is closed, so no sign is left over. The arguments are those of :func:`multiplexed_ry`.
    """
    return walk_gates("rz", target, *_solve(wires, bits, angles, spend, closed=True))


def walk_gates(
    rotation: str, target: int, wires: Sequence[int], walk: parity_walks.Walk
) -> list[Op]:
    """Return the gates of a walk, from its far end to mask 0.

    Args:
        rotation: ``"ry"``, with a CZ for each move, or ``"rz"``, with a CX and the way back too.
        target: The qubit that is rotated.
        wires: The qubit of each bit of the masks.
        walk: The moves and the angles.
    """
    moves, angles = walk
    flip = "cz" if rotation == "ry" else "cx"
    # A flip with no partner is not undone, so one for each such bit is a core gate.
    odd = parity_walks.way_back(moves)
    ops: list[Op] = []
    if rotation == "rz":
        ops += [Op(flip, (wires[move], target), (), FRAME) for move in sorted(odd)]
        odd.clear()
    for k in reversed(range(len(angles))):
        if abs(angles[k]) > 1e-15:  # Anything less is the rounding error of a zero.
            ops.append(Op(rotation, (target,), (angles[k],)))
        if k:
            move = moves[k - 1]
            ops.append(Op(flip, (wires[move], target), (), CORE if move in odd else FRAME))
            odd.discard(move)
    return ops


def leftover_signs(ops: Sequence[Op], wires: Sequence[int], bits: np.ndarray) -> np.ndarray:
    """Return the sign that :func:`multiplexed_ry` puts on ``|1>`` first, for each pattern."""
    unpaired = [wires.index(op.qubits[0]) for op in ops if op.name == "cz" and op.role is CORE]
    return 1 - 2 * (bits[unpaired].sum(axis=0, dtype=int) & 1)


def cost(bits: np.ndarray, angles: np.ndarray, thorough: bool = True) -> int:
    """Return about how many CX a multiplexed rotation takes.

    Args:
        bits: One row for each control, and one column for each pattern that occurs.
        angles: One for each pattern.
        thorough: Whether to search longer for controls that can be dropped.
    """
    kept, count = needed_bits(bits, classes := classes_of(angles), thorough)
    if classes.max() == 1 and not np.ptp(np.bitwise_xor.reduce(bits[kept]) ^ classes):
        return len(kept)  # The angle follows one parity.
    return max(parity_walks.estimate(len(kept), count), len(kept))


def _solve(
    wires: Sequence[int], bits: np.ndarray, angles: np.ndarray, spend: Spend | None, closed: bool
) -> tuple[list[int], parity_walks.Walk]:
    if not len(angles):
        return [], ([], [])
    kept, _ = needed_bits(bits, classes_of(angles))
    first, group = distinct(bits[kept])
    if np.abs(angles[first][group] - angles).max() > 1e-10:
        raise Unsolved  # A long chain of nearly equal angles fell into one class.
    walk = parity_walks.solve(bits[kept][:, first], angles[first], closed, spend)
    return [wires[k] for k in kept], walk


def directions(pairs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return angles such that ``Rz(phi) Ry(theta)|0>`` is parallel to each column of ``pairs``.

    ``theta`` carries the sign, so that ``phi`` is 0 for all real pairs.
    """
    w0, w1 = pairs
    theta = 2 * np.arctan2(np.abs(w1), np.abs(w0))
    if not pairs.imag.any():
        signs_differ = np.sign(w0.real) * np.sign(w1.real) < 0
        return np.where(signs_differ, -theta, theta), np.zeros(len(theta))
    relative = np.where((w0 != 0) & (w1 != 0), np.angle(w1) - np.angle(w0), 0)
    # Round to a multiple of pi. With the usual 0.5, rounding errors would decide a phase of i.
    half_turns = np.floor(relative / np.pi + 0.4321)
    return np.where(half_turns % 2, -theta, theta), relative - np.pi * half_turns


def remainder(pairs: np.ndarray, theta: np.ndarray, phi: np.ndarray) -> np.ndarray:
    """Return the factor by which each pair differs from ``Rz(phi) Ry(theta)|0>``."""
    phase = np.exp(0.5j * phi)
    return pairs[0] * np.cos(theta / 2) * phase + pairs[1] * np.sin(theta / 2) / phase
