"""The reversible pebble game: an order of computing and undoing that holds few values at once.

A pebble is a qubit that holds a node's value. A move computes a node or undoes it, and needs all
the nodes that it reads. A run of nodes that does not fit is split, and only what later parts read
is kept from each (Bennett, SIAM J. Comput. 18, 766). The lengths of the parts follow Knill's
binomials (arXiv:math/9508218).
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

Reads = Mapping[int, Sequence[int]]


class TooFewPebbles(Exception):
    """No order was found within the budget."""


class _Run(NamedTuple):
    """Compute ``wanted`` through ``nodes``, with ``room`` pebbles. All else they read is there."""

    nodes: list[int]
    wanted: set[int]
    room: int
    backwards: bool = False
    uncomputes: bool = True
    """Whether to undo the nodes that are not wanted."""


_Part = _Run | list[int]
"""A run that is still to be split, or a list of moves."""


def moves(reads: Reads, wanted: Collection[int], budget: int) -> Iterator[tuple[list[int], int]]:
    """Yield moves that end with the wanted nodes held, a few at a time, and the nodes looked at.

    Args:
        reads: The nodes that each node reads.
        wanted: The nodes to hold at the end. Others may be held too.
        budget: The most nodes that may be held at once.

    Raises:
        TooFewPebbles: The budget is too small.
    """
    stack: list[_Part] = [_Run(_cone(reads, wanted, reads), {*wanted}, budget, uncomputes=False)]
    while stack:
        run = stack.pop()
        if not isinstance(run, _Run):
            yield run, 0
            continue
        parts: list[_Part]
        if len(run.nodes) <= run.room:
            parts = [
                run.nodes,
                [v for v in reversed(run.nodes) if run.uncomputes and v not in run.wanted],
            ]
        elif len(run.wanted) >= run.room:
            raise TooFewPebbles
        else:
            parts = _in_segments(reads, run) or _by_cones(reads, run)
            yield [], len(run.nodes)
        stack += map(_reversed, parts) if run.backwards else reversed(parts)


def _reversed(part: _Part) -> _Part:
    return part._replace(backwards=not part.backwards) if isinstance(part, _Run) else part[::-1]


def _cone(reads: Reads, tops: Collection[int], among: Collection[int]) -> list[int]:
    """Return the nodes ``among`` some that the tops need, depth first and latest input first."""
    order, seen = [], set()
    stack = [(v, False) for v in sorted(tops)]
    while stack:
        v, is_ready = stack.pop()
        if is_ready:
            order.append(v)
        elif v in among and v not in seen:
            seen.add(v)
            stack += [(v, True), *((u, False) for u in reads[v])]
    return order


def _in_segments(reads: Reads, run: _Run) -> list[_Part]:
    """Split a run into segments, if the values that pass between them leave room to work."""
    nodes, size = run.nodes, len(run.nodes)
    last = {u: k for k, v in enumerate(nodes) for u in reads[v]} | dict.fromkeys(run.wanted, size)
    ends = [last[v] for v in nodes]  # Where each value is last read.
    # The mean number of values that are computed and still to be read.
    passing = max(1, round(sum(end - k for k, end in enumerate(ends) if end < size) / size))
    # First try segments that fit as they are, and then longer ones that must be split again.
    for may_nest in (False, True):
        parts: list[_Part] = []
        undo: list[_Part] = []
        start, room, to_come = 0, run.room, len(run.wanted)
        while size - start > room > 1:
            # The wanted nodes of later segments are still held when this one is undone.
            free = room - min(to_come, room // 2) if run.uncomputes else room
            length = _length(size - start, free, passing) if may_nest else free
            stop = _segment_end(ends, start, length, room)
            kept = {nodes[k] for k in range(start, stop) if ends[k] >= stop}
            spare = kept - run.wanted  # Kept only for later segments, and undone after them.
            to_come -= len(kept) - len(spare)
            # A segment that does not fit is split again, and its parts pass values on too.
            needed = len(kept) + passing if stop - start > room else len(kept)
            if needed >= room:
                break
            parts.append(_Run(nodes[start:stop], kept, room))
            if run.uncomputes and spare:
                cone = _cone(reads, spare, set(nodes[start:stop]) - run.wanted)
                room_to_undo = room - len(kept - spare) - to_come
                undo.append(_Run(cone, spare, room_to_undo, backwards=True))
                if min(len(cone), len(spare) + passing) > room_to_undo:
                    break
            start, room = stop, room - len(kept)
        if size - start <= room:
            final = run._replace(nodes=nodes[start:], room=room, backwards=False)
            return [*parts, final, *undo[::-1]]
    return []


def _length(size: int, room: int, passing: int) -> int:
    """Return how many nodes to take first, so that each is recomputed as seldom as may be."""
    checkpoints, length = room // passing, room
    for depth in range(2, checkpoints + 2):
        reach = passing * math.comb(checkpoints, depth) + length
        if reach >= size:
            return min(length, (size + 1) // 2)
        length = reach
    return (size + 1) // 2


def _segment_end(ends: list[int], start: int, length: int, room: int) -> int:
    """Return the first end after which the rest fits, or else one that keeps few for its length."""
    change = [1] * length
    for end in ends[start : start + length]:
        if end - start < length:
            change[end - start] -= 1
    kept = list(accumulate(change))
    for stop, count in enumerate(kept, start + 1):
        if len(ends) - stop + count <= room:
            return stop
    return start + 1 + min(range(length // 2, length), key=lambda k: kept[k] / (k + 1))


def _by_cones(reads: Reads, run: _Run) -> list[_Part]:
    """Compute each wanted node from scratch, which shares nothing and so holds the least."""
    if len(run.wanted) == 1:
        *below, top = run.nodes
        inputs = set(below).intersection(reads[top])
        if len(inputs) >= run.room:
            raise TooFewPebbles
        undo = [_Run(below, inputs, run.room - 1, backwards=True)] if run.uncomputes else []
        return [_Run(below, inputs, run.room), [top], *undo]
    among, parts = set(run.nodes), list[_Part]()
    for held, v in enumerate(v for v in run.nodes if v in run.wanted):
        parts.append(_Run(_cone(reads, [v], among), {v}, run.room - held))
        among.remove(v)
    return parts
