"""Decision-DNNF, and the free diagram that comes of chaining the parts of each AND.

The parts share no variable, so one can stand in for the 1-terminal of another. With the largest
part last, the diagram is at most quasi-polynomially larger (Beame et al., arXiv:1309.6815).
"""

from __future__ import annotations

from collections.abc import Generator, Iterable
from typing import Any, NamedTuple, TypeVar

from ..core.builder import Builder
from ..core.limits import LimitError
from ..table import NodeTable

T = TypeVar("T")

_VISITS_PER_NODE = 4  # A visit that adds no node is a repeat or a redundant test, and few are.


class Conjunction(NamedTuple):
    """Literals, numbered as in DIMACS, and decisions, no two of which share a variable."""

    literals: tuple[int, ...] = ()
    decisions: tuple[Decision, ...] = ()


class Decision:
    """``high if var else low``, where neither tests ``var``. It is hashed by identity."""

    __slots__ = ("high", "low", "size", "var")

    def __init__(self, var: int, low: Conjunction, high: Conjunction) -> None:
        self.var, self.low, self.high = var, low, high
        self.size: float = 1.0 + sum(
            len(side.literals) + sum(part.size for part in side.decisions) for side in (low, high)
        )
        """The nodes that it would have as a tree."""


def without_recursion(call: Generator[Any, Any, T]) -> T:
    """Return the value of a generator that yields the calls it makes and is sent their values."""
    stack, value = [call], None
    while stack:
        try:
            stack.append(stack[-1].send(value))
            value = None
        except StopIteration as stop:
            stack.pop()
            value = stop.value
    return value  # type: ignore[return-value]


def to_table(top: Conjunction | None, num_vars: int, max_nodes: int) -> NodeTable:
    """Return the free diagram of a conjunction, or of false for ``None``."""
    builder = Builder(num_vars, max_nodes)
    rows: dict[tuple[Decision, int], int] = {}

    def chain(conjunction: Conjunction, rest: int) -> Generator[Any, int, int]:
        for part in sorted(conjunction.decisions, key=lambda part: -part.size):
            if (key := (part, rest)) not in rows:
                if len(rows) > _VISITS_PER_NODE * max_nodes:
                    raise LimitError(
                        f"the diagram needs more than the limit of {max_nodes:,} nodes"
                    )
                low = yield chain(part.low, rest)
                high = yield chain(part.high, rest)
                rows[key] = builder.node(part.var, low, high)
            rest = rows[key]
        return _cube(builder, conjunction.literals, rest)

    return builder.table(0 if top is None else without_recursion(chain(top, 1)))


def _cube(builder: Builder, literals: Iterable[int], rest: int) -> int:
    for k in sorted(literals, key=abs, reverse=True):
        rest = builder.node(k - 1, 0, rest) if k > 0 else builder.node(-k - 1, rest, 0)
    return rest
