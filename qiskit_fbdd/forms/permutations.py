"""A permutation of n-bit strings as at most 2n - 1 flips, each of one bit by a function of others.

This is the decomposition into Young subgroups of De Vos and Van Rentergem, Advances in Mathematics
of Communications 2, 183 (2008). One flip before and one after a permutation can always make it
keep a given bit. What is left is then treated in the same way for the next bit.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np


class Flip(NamedTuple):
    """Flips bit ``target`` of each string ``x`` for which ``where[x]`` holds."""

    target: int
    where: np.ndarray
    """It has an entry for every string, and does not depend on the target bit."""


def as_flips(images: np.ndarray, order: Sequence[int]) -> list[Flip]:
    """Return flips that, one after the other, take each string ``x`` to ``images[x]``.

    Args:
        images: A permutation of the numbers under ``2**n``.
        order: The ``n`` bits, from the one that is flipped first and last to the middle one.
    """
    strings = np.arange(len(images))
    first: list[Flip] = []
    last: list[Flip] = []
    for bit in order:
        before = _flips_before(images, bit)
        images = images[strings ^ before << bit]
        after = np.empty_like(before)
        after[images] = (images ^ strings) >> bit & 1
        images = images ^ after[images] << bit
        first.append(Flip(bit, before))
        last.append(Flip(bit, after))
    middle = Flip(order[-1], first.pop().where ^ last.pop().where)
    return [flip for flip in [*first, middle, *reversed(last)] if flip.where.any()]


def _flips_before(images: np.ndarray, bit: int) -> np.ndarray:
    """Return where to flip a bit first, so that one more flip at the end can give it back.

    Each string gets the value that its bit will have between the two flips. Two strings that
    differ in this bit alone need opposite values, and so do two whose images do. These conditions
    form cycles of even length, and each cycle starts at a string that is not flipped.
    """
    sources, mask = np.argsort(images), 1 << bit
    between = np.full(len(images), -1)
    for start in range(len(images)):
        x, value = start, start >> bit & 1
        while between[x] < 0:
            between[x], between[x ^ mask] = value, 1 - value
            x = sources[images[x ^ mask] ^ mask]
    return between ^ np.arange(len(images)) >> bit & 1
