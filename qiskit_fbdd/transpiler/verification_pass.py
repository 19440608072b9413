"""The pass that runs ``verify`` on every diagram gate of a circuit."""

from __future__ import annotations

from qiskit.circuit import Gate
from qiskit.converters import dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import AnalysisPass, TranspilerError

from ..verification.harness import VERIFIABLE, verify
from ..verification.report import VerificationReport
from .reading.nesting import occurrences


class FBDDVerification(AnalysisPass):
    """Verifies each diagram gate, and lists the reports in ``property_set["fbdd_reports"]``.

    It looks inside users' gates and control flow; of a controlled gate it checks the base gate.
    Run it before the gates are expanded: straight after :class:`FBDDSynthesis`, or in the
    ``pre_init`` stage. A gate that fails raises ``TranspilerError``. By default, so does one whose
    check is inconclusive, with a message that says so.

    Args:
        samples: The most inputs that a sampled check picks, as in :func:`verify`.
        seed: Seeds the choice of inputs.
        effort: Scales the work that each check may do, as in :func:`verify`.
        allow_inconclusive: Whether to go on past a gate that could be shown neither right nor
            wrong. Its report is listed, with the verdict ``"inconclusive"``.

    Example:
        >>> from qiskit import QuantumCircuit
        >>> from qiskit.transpiler import PassManager
        >>> from qiskit_fbdd import FBDDPhaseOracle, FBDDVerification
        >>> manager = PassManager([FBDDVerification()])
        >>> gate = FBDDPhaseOracle("a & ~b")
        >>> _ = manager.run(QuantumCircuit(gate.num_qubits).compose(gate))
        >>> [report.verdict for report in manager.property_set["fbdd_reports"]]
        ['passed']
    """

    def __init__(
        self,
        *,
        samples: int = 4096,
        seed: int = 0,
        effort: float = 1.0,
        allow_inconclusive: bool = False,
    ) -> None:
        super().__init__()
        self._samples, self._seed, self._effort = samples, seed, effort
        self._allow_inconclusive = allow_inconclusive

    def run(self, dag: DAGCircuit) -> None:
        """Record one report for each use of a diagram gate, in the circuit's order.

        Args:
            dag: The circuit, which is not changed.

        Raises:
            TranspilerError: A gate fails, or its check is inconclusive and that is not allowed.
        """
        reports: list[VerificationReport] = []
        self.property_set["fbdd_reports"] = reports
        checked: list[tuple[Gate, VerificationReport]] = []
        circuit = dag_to_circuit(dag, copy_operations=False)
        for gate in occurrences(circuit, lambda operation: isinstance(operation, VERIFIABLE)):
            same = (r for g, r in checked if g == gate and g.definition == gate.definition)
            if (report := next(same, None)) is None:
                report = verify(gate, samples=self._samples, seed=self._seed, effort=self._effort)
                checked.append((gate, report))
            reports.append(report)
            name = gate.label or gate.name
            if report.verdict == "failed":
                raise TranspilerError(f"'{name}' {report}")
            if report.verdict == "inconclusive" and not self._allow_inconclusive:
                raise TranspilerError(
                    f"'{name}' was shown neither right nor wrong: the check is {report}. "
                    "To go on regardless, use FBDDVerification(allow_inconclusive=True)"
                )
