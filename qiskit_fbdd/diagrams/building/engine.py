"""Boolean operations on ordered diagrams, carried out by OxiDD."""

from __future__ import annotations

import operator
import threading
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from ..core.bits import as_integer
from ..core.builder import Builder
from ..core.limits import LimitError
from ..table import NodeTable

Function = Any
"""An OxiDD function."""

_SHALLOW = 1000
_STACK_PER_VAR = 256


class Engine:
    """An OxiDD manager with a node limit, whose levels test the variables in ``order``."""

    def __init__(self, order: Sequence[int], max_nodes: int) -> None:
        from oxidd.bdd import BDDManager

        self._order = order
        self._level = {var: level for level, var in enumerate(order)}
        self._max_nodes = as_integer(max_nodes, "max_nodes", 1)
        capacity = min(self._max_nodes + 2, 1 << 28)
        self._manager = BDDManager(capacity, min(capacity, 1 << 18, 1 << min(len(order), 18)), 1)
        self._manager.add_vars(len(order))
        self.false, self.true = self._manager.false(), self._manager.true()

    def apply(self, operation: Callable[..., Function], *operands: Any) -> Function:
        """Return ``operation(*operands)``, or raise :class:`LimitError` at the node limit."""
        from oxidd.util import DDMemoryError

        for _ in range(2):
            try:
                return operation(*operands)
            except DDMemoryError:
                self._manager.gc()
        raise self._too_large()

    def node(self, var: int, low: Function, high: Function) -> Function:
        """Return ``high if var else low``."""
        return self.apply(lambda: self._manager.var(self._level[var]).ite(high, low))

    def cube(self, literals: Iterable[tuple[int, bool]], value: bool = True) -> Function:
        """Return the function that is ``value`` exactly where each variable has its bit."""
        result, other = (self.true, self.false) if value else (self.false, self.true)
        for var, bit in sorted(literals, key=lambda literal: -self._level[literal[0]]):
            result = self.node(var, other, result) if bit else self.node(var, result, other)
        return result

    def combine(self, operation: Callable[..., Function], operands: Iterable[Function]) -> Function:
        """Fold an associative, commutative operation, from the deepest top variable up.

        This order keeps the intermediate results small: on random 3-SAT with 50 variables it is
        hundreds of times faster than the order of the file.
        """
        result = self.true if operation is operator.and_ else self.false
        for operand in sorted(operands, key=lambda f: -(f.node_level() or 0)):
            result = self.apply(operation, result, operand)
        return result

    def function(self, table: NodeTable) -> Function:
        """Return the function of a diagram, which may be free or in another order."""
        return table.fold(self.false, self.true, lambda u, lo, hi: self.node(table.var[u], lo, hi))

    def table(self, function: Function, num_vars: int) -> NodeTable:
        """Return the diagram of a function."""
        builder = Builder(num_vars, self._max_nodes)
        root = builder.expand(
            function,
            {self.false: 0, self.true: 1},
            lambda f: (self._order[f.node_var()], *f.cofactors()[::-1]),
        )
        return builder.table(root)

    def _too_large(self) -> LimitError:
        return LimitError(
            f"the diagram needs more than the node limit of {self._max_nodes:,}: "
            "raise max_nodes, or number the variables so that related ones are close"
        )


def build(
    num_vars: int, order: Sequence[int], max_nodes: int, job: Callable[[Engine], Function]
) -> NodeTable:
    """Return the diagram of the function that ``job`` computes over the variables in ``order``."""

    def run() -> NodeTable:
        engine = Engine(order, max_nodes)
        return engine.table(job(engine), num_vars)

    if len(order) <= _SHALLOW:
        return run()
    # OxiDD recurses once for each level, and would crash the process on an ordinary stack.
    with ThreadPoolExecutor(1) as pool:
        previous = threading.stack_size((4 + (len(order) * _STACK_PER_VAR >> 20)) << 20)
        try:
            result = pool.submit(run)
        finally:
            threading.stack_size(previous)
        return result.result()
