"""Decision-DNNF, and the free diagram that comes of chaining the parts of each AND.

The parts share no variable, so one can stand in for the 1-terminal of another. With the largest
part last, the diagram is at most quasi-polynomially larger (Beame et al., arXiv:1309.6815).
"""

from __future__ import annotations

from collections.abc import Generator, Iterable
from typing import Any, NamedTuple, TypeAlias, TypeVar

from ..core.builder import Builder
from ..core.limits import LimitError
from ..table import NodeTable

T = TypeVar("T")

Call: TypeAlias = Generator["Call[T]", T, T]
"""A recursive call: it yields the calls that it makes, and is sent their values."""

_VISITS_PER_NODE = 4  # A visit that adds no node is a repeat or a redundant test, and few are.


class Conjunction(NamedTuple):
    """An AND of literals, numbered as in DIMACS, of decisions and of other conjunctions.

    No two of them share a variable.
    """

    literals: tuple[int, ...] = ()
    decisions: tuple[Decision, ...] = ()
    parts: tuple[Conjunction, ...] = ()
    """They are referred to, since copying them along a chain of ANDs takes quadratic memory."""
    size_of_parts: float = 0

    @classmethod
    def of(cls, parts: Iterable[Conjunction], literals: tuple[int, ...]) -> Conjunction:
        """Return the AND of some conjunctions and literals."""
        kept = tuple(part for part in parts if part.size)
        if len(kept) == 1 and not literals:
            return kept[0]
        return cls(literals, (), kept, sum(part.size for part in kept))

    @property
    def size(self) -> float:
        """The nodes that it would have as a tree."""
        return len(self.literals) + sum(part.size for part in self.decisions) + self.size_of_parts

    def flat(self) -> Conjunction:
        """Return the same AND, of literals and decisions alone."""
        if not self.parts:
            return self
        literals: list[int] = []
        decided: list[Decision] = []
        stack = [self]
        while stack:
            top = stack.pop()
            literals += top.literals
            decided += top.decisions
            stack += reversed(top.parts)
        return Conjunction(tuple(literals), tuple(decided))


class Decision:
    """``low or high``, which hold ``var`` as a negative and a positive literal.

    It is hashed by identity.
    """

    __slots__ = ("high", "low", "size", "var")

    def __init__(self, var: int, low: Conjunction, high: Conjunction) -> None:
        self.var, self.low, self.high = var, low, high
        self.size: float = low.size + high.size - 1.0
        """The nodes that it would have as a tree, where one stands for both those literals."""


def without_recursion(call: Call[T]) -> T:
    """Return the value of a generator that yields the calls it makes and is sent their values."""
    stack = [call]
    value: Any = None  # A call that has not started is sent None.
    while stack:
        try:
            stack.append(stack[-1].send(value))
            value = None
        except StopIteration as stop:
            stack.pop()
            value = stop.value
    return value


def to_table(top: Conjunction | None, num_vars: int, max_nodes: int) -> NodeTable:
    """Return the free diagram of a conjunction, or of false for ``None``.

    Raises:
        LimitError: It needs more than ``max_nodes`` nodes.
    """
    builder = Builder(num_vars, max_nodes)
    rows: dict[tuple[Decision, int], int] = {}

    def chain(conjunction: Conjunction, rest: int, decided: int) -> Call[int]:
        """Return the node of ``conjunction and rest``, without the variable ``decided`` above."""
        conjunction = conjunction.flat()
        for part in sorted(conjunction.decisions, key=lambda part: -part.size):
            if (key := (part, rest)) not in rows:
                if len(rows) > _VISITS_PER_NODE * max_nodes:
                    raise LimitError(
                        f"the diagram needs more than the limit of {max_nodes:,} nodes"
                    )
                low = yield chain(part.low, rest, part.var)
                high = yield chain(part.high, rest, part.var)
                rows[key] = builder.node(part.var, low, high)
            rest = rows[key]
        return _cube(builder, (k for k in conjunction.literals if abs(k) - 1 != decided), rest)

    return builder.table(0 if top is None else without_recursion(chain(top, 1, -1)))


def _cube(builder: Builder, literals: Iterable[int], rest: int) -> int:
    for k in sorted(literals, key=abs, reverse=True):
        rest = builder.node(k - 1, 0, rest) if k > 0 else builder.node(-k - 1, rest, 0)
    return rest
