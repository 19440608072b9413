"""Long lists of rows in little memory. As Python objects, rows take thirty times their text."""

from __future__ import annotations

import marshal
import zlib
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice, starmap
from typing import Generic, TypeVar

T = TypeVar("T")
U = TypeVar("U")

_CELLS_PER_BATCH = 2048
"""Enough to compress well, and few enough that looking at the first row is quick."""


class Lazy(Generic[T]):
    """Items that are made again each time that they are read."""

    def __init__(self, make: Callable[[], Iterable[T]], length: int) -> None:
        self._make, self._length = make, length

    def __iter__(self) -> Iterator[T]:
        return iter(self._make())

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, index: int) -> T:
        """Return an item, in time that grows with its place."""
        return next(islice(self, index % len(self), None))

    def map(self, function: Callable[[T], U]) -> Lazy[U]:
        """Return a function of each item."""
        return Lazy(lambda: map(function, self), len(self))

    def without_first(self, count: int) -> Lazy[T]:
        """Return the items from one place on."""
        return Lazy(lambda: islice(self, count, None), len(self) - count)

    def preceded_by(self, first: list[T]) -> Lazy[T]:
        """Return these items with some others before them."""
        return Lazy(lambda: chain(first, self), len(first) + len(self)) if first else self


def compressed(
    rows: Iterable[tuple[int, list[str]]], make: Callable[[int, list[str]], T]
) -> Lazy[T]:
    """Read rows once, each a line's number and its cells, and keep them compressed."""
    batches: list[bytes] = []
    batch, cells, length = [], 0, 0
    for line, row in rows:
        batch.append((line, row))
        cells, length = cells + len(row), length + 1
        if cells >= _CELLS_PER_BATCH:
            batches.append(zlib.compress(marshal.dumps(batch), 1))
            batch, cells = [], 0

    def decompressed() -> Iterator[T]:
        for data in batches:
            yield from starmap(make, marshal.loads(zlib.decompress(data)))
        yield from starmap(make, batch)

    return Lazy(decompressed, length)
