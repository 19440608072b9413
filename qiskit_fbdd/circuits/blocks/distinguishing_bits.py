"""Tables of bit patterns, and the bits that are needed to distinguish their classes."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

_SAME_ANGLE = 1e-12
"""Angles that are closer differ only by rounding."""

_CLASS_KEY = np.uint64(0x9E3779B97F4A7C15)
"""Any odd number would do to mix a class into a hash. This is 2**64 over the golden ratio."""

_MAX_THOROUGH_ENTRIES = 1 << 20
"""The thorough search sorts rows squared times patterns hashes; this many take milliseconds."""

_MAX_UNHALVED = 16
"""A shorter block of rows is tried row by row: if most must stay, halving doubles the tries."""


@lru_cache(maxsize=64)
def _keys(count: int) -> np.ndarray:
    return np.random.default_rng(0).integers(2**64, size=count, dtype=np.uint64)


def _hash_terms(bits: np.ndarray) -> np.ndarray:
    """Return each bit's share of a random 64-bit linear hash of its column of ``bits``."""
    return bits * _keys(len(bits))[:, np.newaxis]


def distinct(bits: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return one index for each different pattern ``bits[:, k]``, and each pattern's group."""
    hashes = _hash_terms(bits).sum(axis=0)
    order = hashes.argsort(kind="stable")
    ordered, is_first = hashes[order], np.ones(len(order), dtype=bool)
    is_first[1:] = ordered[1:] != ordered[:-1]
    group = np.empty_like(order)
    group[order] = is_first.cumsum() - 1
    return order[is_first], group


def classes_of(angles: np.ndarray) -> np.ndarray:
    """Number the angles, giving those that differ only by rounding the same number."""
    order = angles.argsort()
    ordered, classes = angles[order], np.zeros(len(angles), dtype=np.uint64)
    classes[order[1:]] = (ordered[1:] - ordered[:-1] > _SAME_ANGLE).cumsum()
    return classes


def needed_bits(
    bits: np.ndarray, classes: np.ndarray, thorough: bool = True
) -> tuple[list[int], int]:
    """Return few rows of ``bits`` whose patterns determine the class, and the patterns' number.

    Args:
        bits: One row for each bit, and one column for each pattern.
        classes: A number for each pattern. Patterns of different classes must stay different.
        thorough: Whether to drop each time the row that merges the most patterns, if the table
            is small. Otherwise rows are dropped in their order.
    """
    if classes.min() == classes.max():
        return [], 1
    terms = _hash_terms(bits)
    # A row can go if no two classes then share a pattern: adding the class splits no pattern.
    marks = classes.astype(np.uint64) * _CLASS_KEY
    hashes, kept = terms.sum(axis=0), list(range(len(bits)))
    count, droppable = int(_count(hashes)), kept[:]
    if thorough and len(bits) ** 2 * max(len(classes), 256) < _MAX_THOROUGH_ENTRIES:
        while droppable:
            options = hashes - terms[droppable]
            counts, marked = _count(np.stack([options, options + marks])).tolist()
            allowed = [(c, row) for c, m, row in zip(counts, marked, droppable) if c == m]
            if not allowed:
                break
            count, best = min(allowed)
            hashes = hashes - terms[best]
            kept.remove(best)
            droppable = [row for _, row in allowed if row != best]
        return kept, count
    # Rows go in blocks, which are halved where they cannot all go.
    blocks, kept = [range(len(bits))], []
    while blocks:
        block = blocks.pop()
        option = hashes - terms[block.start : block.stop].sum(axis=0)
        if (fewer := int(_count(option))) == _count(option + marks):
            hashes, count = option, fewer
        elif len(block) == 1:
            kept.append(block.start)
        elif len(block) > _MAX_UNHALVED:
            half = len(block) // 2
            blocks += block[half:], block[:half]
        else:
            blocks += [range(k, k + 1) for k in block[::-1]]
    return kept, count


def _count(hashes: np.ndarray) -> np.ndarray:
    """Return the number of different values along the last axis."""
    ordered = np.sort(hashes, axis=-1)
    return (ordered[..., 1:] != ordered[..., :-1]).sum(axis=-1) + 1
