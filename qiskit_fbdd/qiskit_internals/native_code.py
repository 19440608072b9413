"""Running the compiled parts of Qiskit and Aer safely."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from qiskit.circuit import (
    QuantumCircuit,
)
from qiskit.providers import BackendV2
from qiskit.result import Result


def is_failure(error: BaseException) -> bool:
    """Return whether an error is an ``Exception`` or a panic in Qiskit's Rust, which is none."""
    return isinstance(error, Exception) or type(error).__name__ == "PanicException"


def run_on_aer(simulator: BackendV2, circuit: QuantumCircuit) -> Result:
    """Return ``simulator.run(circuit).result()``, and leave no thread behind.

    Threads do not survive a fork, so a child that uses its parent's pool of threads waits for ever.
    Aer 0.17 shares one pool among all jobs and ignores its ``executor`` option. So the job's body
    runs here, on a thread that ends with it and takes OpenMP's pool along.
    """
    body = getattr(simulator, "_execute_circuits_job", None)
    if body is not None:
        with suppress(TypeError), ThreadPoolExecutor(1) as executor:  # Its arguments may change.
            return executor.submit(body, [circuit], None, {}).result()
    return simulator.run(circuit).result()
