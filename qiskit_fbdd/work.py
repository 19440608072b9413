"""The price of work: the one table that turns counts of operations into the planner's steps.

The planner must give the same circuit on every run, so it never reads a clock. Code reports what
it is about to do in the units below, as in ``steps(visits=len(nodes), gates=cx)``, and the planner
shares out its effort by the result. A step is about a microsecond on the machine of the
benchmarks. ``python -m benchmarks.work`` shows where the prices have drifted from the clock.
"""

from __future__ import annotations

STEPS_PER_UNIT = {
    # One round of a plain Python loop: reading a node, a wire or a bit mask.
    "visits": 1.0,
    # Making one gate of a program, or counting its cost.
    "gates": 2.0,
    # Making one node of a weighted diagram, which is normalised and looked up.
    "weighted_nodes": 10.0,
    # Making one node of a Boolean diagram in OxiDD, with the operations that lead to it.
    "engine_nodes": 2.0,
    # One NumPy call on a small array, where the call itself is the cost.
    "array_calls": 5.0,
    # One entry of a large array, in an elementwise NumPy operation.
    "entries": 0.005,
    # One real floating-point operation in BLAS or LAPACK.
    "flops": 0.0002,
    # One CX that comes from decomposing a unitary matrix.
    "decomposed_cx": 150.0,
    # One CX that is routed on a coupling map.
    "routed_cx": 150.0,
}


def steps(**counts: float) -> int:
    """Return the price of some work, given its count in each unit of ``STEPS_PER_UNIT``."""
    return int(sum(STEPS_PER_UNIT[unit] * count for unit, count in counts.items()))


def svd_steps(rows: int, columns: int) -> int:
    """Return the price of a complex singular value decomposition, with the reshaping around it."""
    size = rows * columns
    return steps(array_calls=30, entries=17 * size, flops=8 * size * min(rows, columns))


def array_size(length: int) -> int:
    """Return the ``size`` of a form that is one array: the diagram nodes that it is worth.

    Python reads one node in the time that a few NumPy passes take for 16 entries.
    """
    return 1 + length // 16
