"""How long planning takes, beside Qiskit and on large inputs: ``python -m benchmarks.planning``."""

import random

from qiskit.circuit.library import StatePreparation

from qiskit_fbdd import LimitError, WFBDDStatePreparation

from . import referee, workloads
from .common import dense, publish, table, timed


def ours(n, amplitudes, count=referee.cx_count):
    try:
        gate = WFBDDStatePreparation(amplitudes, n, max_ancillas=0, normalize=True)
    except LimitError:
        return "`LimitError`"
    return f"{count(gate):,} CX"


def scattered(n, count):
    rng = random.Random(1)
    return n, {rng.getrandbits(n): complex(rng.gauss(0, 1), rng.gauss(0, 1)) for _ in range(count)}


if __name__ == "__main__":
    ours(*workloads.STATES["dense_8"]())  # Imports are not timed.
    rows = []
    for name in ("dicke_14_7", "h2o_fci"):
        result, seconds = timed(ours, *workloads.STATES[name]())
        _, theirs = timed(referee.lower, StatePreparation(dense(name)))
        rows.append([name, result, f"{seconds:.2f}", f"{theirs:.1f}", f"{theirs / seconds:.0f}"])
    for n, count in ((30, 1000), (40, 10_000)):
        result, seconds = timed(ours, *scattered(n, count), lambda gate: gate.resources().num_cx)
        rows.append([f"{count:,} random nonzeros, {n} qubits", result, f"{seconds:.1f}", "-", "-"])
    publish("planning", table(["State", "Result", "Seconds", "Qiskit's seconds", "Ratio"], rows))
