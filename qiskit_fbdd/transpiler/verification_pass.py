"""The pass that runs the harness on every diagram gate of a circuit."""

from __future__ import annotations

from qiskit.circuit import Gate
from qiskit.converters import dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import AnalysisPass, TranspilerError

from ..verification.harness import VERIFIABLE, verify
from ..verification.report import VerificationReport
from .nesting import occurrences


class FBDDVerification(AnalysisPass):
    """Verifies each diagram gate, and lists the reports in ``property_set["fbdd_reports"]``.

    It looks inside users' gates and control flow; of a controlled gate it checks the base gate.
    Run it before the gates are expanded: straight after :class:`FBDDSynthesis`, or in the
    ``pre_init`` stage. It raises ``TranspilerError`` if a gate fails.

    Args:
        samples: As in :func:`verify`.
        seed: As in :func:`verify`.
    """

    def __init__(self, *, samples: int = 4096, seed: int = 0) -> None:
        super().__init__()
        self._samples, self._seed = samples, seed

    def run(self, dag: DAGCircuit) -> None:
        """Record one report for each use of a diagram gate, in the circuit's order."""
        reports: list[VerificationReport] = []
        self.property_set["fbdd_reports"] = reports
        checked: list[tuple[Gate, VerificationReport]] = []
        circuit = dag_to_circuit(dag, copy_operations=False)
        for gate in occurrences(circuit, lambda operation: isinstance(operation, VERIFIABLE)):
            same = (r for g, r in checked if g == gate and g.definition == gate.definition)
            if (report := next(same, None)) is None:
                report = verify(gate, samples=self._samples, seed=self._seed)
                checked.append((gate, report))
            reports.append(report)
            if not report.passed:
                raise TranspilerError(f"'{gate.label or gate.name}' {report}")
