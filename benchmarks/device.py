"""The transpiler stage beside Qiskit's default on a device: ``python -m benchmarks.device``."""

import subprocess
import sys
from statistics import geometric_mean

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.exceptions import QiskitError
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import hellinger_fidelity
from qiskit.transpiler import CouplingMap
from qiskit_aer import AerSimulator

from . import workloads
from .common import dense, publish, table, timed

BACKEND = GenericBackendV2(57, coupling_map=CouplingMap.from_heavy_hex(5), seed=1)
PIPELINES = {"Default": None, "fbdd": "fbdd"}


def routed(vector, init_method):
    circuit = QuantumCircuit(len(vector).bit_length() - 1)
    circuit.prepare_state(vector)
    circuit.measure_all()
    try:
        return transpile(circuit, BACKEND, init_method=init_method, seed_transpiler=1)
    except (QiskitError, ValueError):  # Qiskit's own synthesis fails on some states.
        return None


def gate_counts():
    rows, ratios = [], []
    for name, make in workloads.STATES.items():
        if make()[0] <= 14:
            runs = [timed(routed, dense(name), method) for method in PIPELINES.values()]
            theirs, ours = (c and c.count_ops()["cx"] for c, _ in runs)
            ratios += [theirs / ours] if theirs else []
            ratio = f"{ratios[-1]:.2f}" if theirs else "-"
            seconds = " / ".join(f"{s:.1f}" for _, s in runs)
            rows.append([name, f"{theirs:,}" if theirs else "fails", f"{ours:,}", ratio, seconds])
    rows.append(["Geometric mean", "", "", f"{geometric_mean(ratios):.1f}", ""])
    publish("device", table(["State", *PIPELINES, "Ratio", "Seconds"], rows))


def noise(n=8, k=2, shots=2000):
    _, amplitudes = workloads.dicke(n, k)
    ideal = {format(x, f"0{n}b"): abs(a) ** 2 for x, a in amplitudes.items()}
    vector = np.array([amplitudes.get(x, 0) for x in range(2**n)])
    simulator, rows = AerSimulator.from_backend(BACKEND, seed_simulator=1), []
    for label, method in PIPELINES.items():
        circuit = routed(vector, method)
        counts = simulator.run(circuit, shots=shots).result().get_counts()
        valid = sum(count for key, count in counts.items() if key in ideal) / shots
        fidelity = hellinger_fidelity(counts, ideal)
        rows.append([label, circuit.count_ops()["cx"], f"{valid:.1%}", f"{fidelity:.3f}"])
    publish(
        "noise",
        table(["Stage", "Two-qubit gates", "Shots with two ones", "Hellinger fidelity"], rows),
    )


def import_time():
    script = (
        "import time, qiskit.transpiler.preset_passmanagers.plugin; start = time.perf_counter(); "
        "import qiskit_fbdd.transpiler.plugin; print(time.perf_counter() - start)"
    )
    seconds = min(float(subprocess.check_output([sys.executable, "-c", script])) for _ in range(3))
    publish("import", f"Loading the plugins adds {1000 * seconds:.0f} ms to a first `transpile`.")


if __name__ == "__main__":
    import_time()
    noise()
    gate_counts()
