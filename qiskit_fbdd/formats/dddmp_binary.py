"""The nodes of a DDDMP file in binary mode.

A node is one byte of codes, then a number for each of its variable, its 1-child and its 0-child
whose code needs one. Nodes are numbered from 1, and node 1 is the terminal 1.
"""

from __future__ import annotations

from collections.abc import Iterator

from .source import Source

_TERMINAL, _ABSOLUTE, _RELATIVE, _PREVIOUS = range(4)
_ESCAPED = b"\0\n\r\x1a"
"""Byte ``k`` of these is written as 0 and then ``k``, so that text mode cannot change it."""
_MAX_NUMBER_BYTES = 5  # At seven bits each, enough for the format's 32-bit integers.


def nodes(
    source: Source, data: bytes, count: int, num_vars: int
) -> Iterator[tuple[None, int, int, int, int]]:
    """Yield each node as text mode has it: no line, its number, rank or value, and children."""
    stream = _Stream(source, data)
    ranks = [num_vars]
    for node in range(1, count + 1):
        codes = stream.byte()
        var_code, high_code, low_code = codes >> 5, codes >> 3 & 3, codes & 3
        if var_code == _TERMINAL:
            ranks.append(num_vars)
            yield None, node, 1, 0, 0
            continue
        var, high, low = map(stream.number, (var_code, high_code, low_code))
        high = node - high if high_code >= _RELATIVE else high
        low = node - low if low_code >= _RELATIVE else low
        if var_code > _PREVIOUS or not (0 < high < node and 0 < low < node):
            raise source.error(None, f"binary node {node} is damaged")
        ranks.append(var if var_code == _ABSOLUTE else min(ranks[high], ranks[low]) - var)
        yield None, node, ranks[node], high, -low if codes & 4 else low
    if bytes(stream.rest).split(maxsplit=1)[:1] != [b".end"]:
        raise source.error(None, f"there is no .end after the {count} binary nodes declared")


class _Stream:
    def __init__(self, source: Source, data: bytes) -> None:
        self._source, self.rest = source, iter(data)

    def byte(self) -> int:
        if value := self._raw():
            return value
        if (index := self._raw()) >= len(_ESCAPED):
            raise self._source.error(None, "the binary nodes are damaged: an escape is unknown")
        return _ESCAPED[index]

    def number(self, code: int) -> int:
        """Read seven bits a byte, highest first. A byte's lowest bit says that more follow."""
        if code not in (_ABSOLUTE, _RELATIVE):
            return 1
        value = 0
        for _ in range(_MAX_NUMBER_BYTES):
            byte = self.byte()
            value = value << 7 | byte >> 1
            if not byte & 1:
                return value
        raise self._source.error(None, "the binary nodes are damaged: a number is too long")

    def _raw(self) -> int:
        if (value := next(self.rest, None)) is None:
            raise self._source.error(None, "the file ends among its binary nodes")
        return value
