"""How gates, time and memory grow with the diagram: ``python -m benchmarks.scaling``.

Every figure is a ratio within this run. Times are the best of three.
"""

import gc
import time
import tracemalloc
from math import isqrt

import numpy as np
from qiskit import QuantumCircuit

from qiskit_fbdd import FBDD, WFBDD, FBDDPhaseOracle, WFBDDStatePreparation, library

from .common import publish, table


def seconds(job, repeats=3):
    times = []
    for _ in range(repeats):
        gc.collect()
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return min(times)


def peak_bytes(job):
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def lattice(size):
    return library.dicke(2 * isqrt(size), isqrt(size))


def free(size):
    return library.h_function(isqrt(size * 2 // 9) + 1)


def deep(size, width=20):
    n = size // width
    nodes = {
        (i, r): (i, *((i + 1, s % width) if i + 1 < n else int(s == 0) for s in (r, r + 1)))
        for i in range(n)
        for r in range(width)
    }
    return FBDD.from_nodes(n, nodes, (0, 0))


def append_cx(count):
    circuit = QuantumCircuit(2)
    for _ in range(count):
        circuit.cx(0, 1)


def measure(make, gate_class, size):
    diagram = make(size)
    gate = gate_class(diagram)
    gates = len(gate.definition)
    batch = round(100_000 / size)
    whole = lambda: gate_class(diagram).definition  # noqa: E731
    return {
        "nodes": diagram.num_nodes,
        "gates": gates,
        # Small cases run ten at a time, so that both sizes meet the same noise.
        "time": seconds(lambda: [whole() for _ in range(batch)]) / batch,
        "memory": peak_bytes(whole),
        "define": seconds(gate._define, 1),
        "append": seconds(lambda: append_cx(gates), 1),
    }


def main():
    rows = []
    for name, make, gate_class in [
        ("Dicke state", lattice, WFBDDStatePreparation),
        ("h, state", free, WFBDDStatePreparation),
        ("h, oracle", free, FBDDPhaseOracle),
        ("weight modulo 20, state", deep, WFBDDStatePreparation),
    ]:
        small, large = (measure(make, gate_class, size) for size in (10_000, 101_000))
        per_tenfold = 10 * small["nodes"] / large["nodes"]
        cells = [
            f"{small['nodes']:,} to {large['nodes']:,}",
            " to ".join(f"{row['gates'] / row['nodes']:.1f}" for row in (small, large)),
            *(f"{large[key] / small[key] * per_tenfold:.1f}" for key in ("time", "memory")),
            *(f"{large[key] / large['append']:.2f}" for key in ("define", "time")),
        ]
        rows.append([name, *cells])
    header = ["Family", "Nodes", "Gates a node", "Time for ten times the nodes", "Memory likewise"]
    publish("scaling", table([*header, "Definition / `cx`", "Plan and definition / `cx`"], rows))
    rows = []
    for name, make in [
        ("Dicke, 12 ones", lambda: library.dicke(24, 12).to_statevector().real.copy()),
        ("psi_delta, complex", lambda: library.psi_delta(24, 0.5).to_statevector() * 1j),
        ("uniform range, float32", lambda: np.float32(np.arange(2**24) < 12_345_678)),
    ]:
        vector = make()
        job = lambda v=vector: WFBDD.from_statevector(v, normalize=True)  # noqa: E731
        rows.append([name, f"{seconds(job, 1):.1f}", f"{peak_bytes(job) / vector.nbytes:.2f}"])
    publish("vectors", table(["24-qubit vector", "Seconds", "Extra memory / the vector's"], rows))


if __name__ == "__main__":
    main()
