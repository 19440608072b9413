"""Everything private or undocumented in Qiskit that qiskit-fbdd relies on.

No module outside this package may use such a name. Each use here is checked against Qiskit's public
behaviour, most by a small trial that runs once. If the check fails, the function takes the slow
public route or answers "unknown", and its caller leaves the gate alone.
``test/test_qiskit_internals.py`` pins each use, so a change in Qiskit shows there first.
"""

from .appending import append_standard_gates
from .expressions import Expression, SimulatedOracle, expression_formula, oracle_formula
from .gate_fields import (
    ExportableGate,
    blank_copy,
    has_unbound_angle,
    is_inverted,
    set_params,
    stored_definition,
)
from .high_level_synthesis import (
    SynthesisRun,
    hls_first_method,
    hls_may_be_modified,
    hls_once_per_circuit,
    hls_starts_from_zero,
    hls_user_options,
)
from .layouts import can_add_qubits, record_added_qubits
from .native_code import is_failure, run_on_aer

__all__ = [
    "ExportableGate",
    "Expression",
    "SimulatedOracle",
    "SynthesisRun",
    "append_standard_gates",
    "blank_copy",
    "can_add_qubits",
    "expression_formula",
    "has_unbound_angle",
    "hls_first_method",
    "hls_may_be_modified",
    "hls_once_per_circuit",
    "hls_starts_from_zero",
    "hls_user_options",
    "is_failure",
    "is_inverted",
    "oracle_formula",
    "record_added_qubits",
    "run_on_aer",
    "set_params",
    "stored_definition",
]
