"""Basis states as users write them: integers, or bitstrings with qubit 0 rightmost."""

from __future__ import annotations

import operator
from collections.abc import Collection, Iterator, Sequence
from functools import cache
from typing import SupportsIndex, TypeVar, cast

import numpy as np

from .limits import MAX_VARS, LimitError

K = TypeVar("K")


def as_integer(value: object, what: str, minimum: int | None = 0) -> int:
    """Return ``value`` as a Python integer of at least ``minimum``, or name it in an error.

    Args:
        value: What the user passed.
        what: How an error names it, such as ``"max_nodes"``.
        minimum: The least value allowed, or ``None`` for any.
    """
    try:
        number = operator.index(cast(SupportsIndex, value))
    except TypeError:
        raise TypeError(f"{what} must be an integer, not {value!r}") from None
    if minimum is not None and number < minimum:
        raise ValueError(f"{what} must be at least {minimum}, not {number}")
    return number


def as_num_vars(value: object, what: str = "num_vars") -> int:
    """Return a valid number of variables."""
    number = as_integer(value, what)
    if number > MAX_VARS:
        raise LimitError(f"{what} is {number:,}, over the limit of {MAX_VARS:,} variables")
    return number


def as_index(x: int | str, num_vars: int) -> int:
    """Return the integer whose bit ``i`` is the value of variable ``i`` in ``x``."""
    if isinstance(x, str):
        if x.strip("01"):
            raise ValueError(f"bitstring {x!r} holds a character other than 0 and 1")
        if len(x) != num_vars:
            raise ValueError(f"bitstring {x!r} has {len(x)} bits, but {num_vars} are expected")
        return int(x or "0", 2)
    index = as_integer(x, "a basis state that is not a bitstring")
    if index >> num_vars:
        raise ValueError(f"a basis state of {index.bit_length()} bits does not fit in {num_vars}")
    return index


def without_spaces(key: K) -> K | str:
    """Return a key of measured counts without the spaces that part its registers."""
    return key.replace(" ", "") if isinstance(key, str) else key


def num_bits(keys: Collection[object]) -> int:
    """Return the length of the first bitstring, or else the fewest bits that hold each integer."""
    for key in keys:
        if isinstance(key, str):
            return len(key)
    return max(1, *(as_integer(x, "a key that is not a bitstring").bit_length() for x in keys))


def subsets(mask: int) -> Iterator[int]:
    """Yield every integer whose bits all lie in ``mask``, in ascending order."""
    yield (chosen := 0)
    while chosen := (chosen - mask) & mask:
        yield chosen


def members(mask: int) -> list[int]:
    """Return the positions of the bits that are set."""
    return [k for k, bit in enumerate(reversed(bin(mask))) if bit == "1"]


def ones(mask: int) -> Iterator[int]:
    """As :func:`members`, in a time that follows the bits set and not the width."""
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


@cache
def variable_tables(num_vars: int) -> tuple[int, ...]:
    """Return the truth table of each variable: bit ``x`` is its value on input ``x``."""
    everywhere = (1 << (1 << num_vars)) - 1
    return tuple(everywhere // ((1 << (1 << k)) + 1) << (1 << k) for k in range(num_vars))


def to_bits(values: Sequence[int], width: int) -> np.ndarray:
    """Return an array whose entry ``[q, k]`` is bit ``q`` of ``values[k]``."""
    raw = b"".join(x.to_bytes(width // 8 + 1, "little") for x in values)
    packed = np.frombuffer(raw, dtype=np.uint8).reshape(len(values), -1)
    return np.unpackbits(packed, axis=1, count=width, bitorder="little").T.copy()


def to_integers(bits: np.ndarray) -> list[int]:
    """Undo :func:`to_bits`."""
    packed = np.packbits(bits.T, axis=1, bitorder="little")
    return [int.from_bytes(row.tobytes(), "little") for row in packed]
