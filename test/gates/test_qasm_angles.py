import numpy as np
import pytest
from qiskit import qasm3
from qiskit.circuit import Parameter
from qiskit.quantum_info import Operator

from benchmarks.referee import as_circuit
from qiskit_fbdd import FBDDPhaseOracle

T, S = Parameter("t"), Parameter("s")
WRAPPERS = {
    "inverse": lambda gate: gate.inverse(),
    "control, inverse": lambda gate: gate.control().inverse(),
    "open controls, power": lambda gate: gate.control(2, ctrl_state=1).power(-3),
    "control twice": lambda gate: gate.inverse().control().control(),
    "in a gate": lambda gate: as_circuit(gate.control()).to_gate().inverse(),
    "decomposed": lambda gate: as_circuit(gate.control(2).inverse()).decompose(),
    "substituted": lambda gate: as_circuit(gate.control(2)).assign_parameters(
        {T: 0.5 - 2 * T} if gate.is_parameterized() else {}
    ),
}


@pytest.mark.parametrize("wrapper", WRAPPERS)
@pytest.mark.parametrize("options", [{}, {"max_ancillas": 0}, {"method": "paper"}], ids=str)
@pytest.mark.parametrize(("text", "angle"), [("a & b", T), ("~(a & b)", 2 * T - S)])
def test_angles_survive_openqasm_3(text, angle, options, wrapper):
    circuit = as_circuit(WRAPPERS[wrapper](FBDDPhaseOracle(text, angle, **options)))
    loaded = qasm3.loads(qasm3.dumps(circuit))
    got, wanted = (
        Operator(c.assign_parameters({p: {"t": 0.45, "s": 0.2}[p.name[0]] for p in c.parameters}))
        for c in (loaded, circuit)
    )
    assert np.allclose(got.data, wanted.data)


def test_the_inverse_of_a_controlled_oracle_has_the_opposite_phase():
    gate = FBDDPhaseOracle("a & b", T, max_ancillas=0).control().inverse()
    loaded = qasm3.loads(qasm3.dumps(as_circuit(gate))).assign_parameters([0.45])
    assert np.angle(Operator(loaded).data[7, 7]) == pytest.approx(-0.45)
