"""One rule says what may be replaced, and both the stage and the methods obey it."""

from dataclasses import replace

import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import Initialize, PhaseOracleGate, StatePreparation
from qiskit.transpiler.passes import HLSConfig

from qiskit_fbdd import library
from qiskit_fbdd.transpiler import replacements
from qiskit_fbdd.transpiler.choosing import choice
from qiskit_fbdd.transpiler.choosing.safety import GateContext, Permission, Refusal, judge
from qiskit_fbdd.transpiler.reading.readers import recognise

DICKE = library.dicke(6, 2).to_statevector()
STATE, ORACLE = StatePreparation(DICKE), PhaseOracleGate("a & b | c")
FRESH, USED = GateContext(from_zero=True, num_clean=5), GateContext(from_zero=False, num_clean=5)
SHARED = replace(USED, everywhere=True, num_clean_everywhere=2)


@pytest.mark.parametrize(
    ("gate", "context", "verdict"),
    [
        (ORACLE, USED, Permission(5)),
        (ORACLE, SHARED, Permission(5)),
        (ORACLE, replace(USED, max_ancillas=3), Permission(3)),
        (ORACLE, replace(USED, may_be_modified=True), Permission(0)),
        (Initialize(DICKE), USED, Permission(5)),
        (STATE, FRESH, Permission(5)),
        (STATE, replace(FRESH, everywhere=True), Permission(5)),
        (STATE, SHARED, Permission(2, is_shared=True)),
        (STATE.inverse(), SHARED, Permission(2, is_shared=True)),
    ],
)
def test_permissions(gate, context, verdict):
    assert judge(recognise(gate), context) == verdict


@pytest.mark.parametrize(
    ("gate", "context", "reason", "remedy"),
    [
        (STATE, USED, "not provably |0>", "replace_everywhere=True"),
        (STATE.inverse(), FRESH, "inverse", "replace_everywhere=True"),
        (STATE.inverse(annotated=False).copy("renamed"), FRESH, "inverse", "state_preparation_dg"),
        (STATE, replace(USED, everywhere=True), "out of reach", "WFBDDStatePreparation"),
        (ORACLE, replace(FRESH, may_be_routed=True), "routed", "init_method='fbdd'"),
        (Initialize(DICKE), replace(FRESH, is_native=True), "natively", "WFBDDStatePreparation"),
    ],
)
def test_a_refusal_names_its_reason_and_a_way_out(gate, context, reason, remedy):
    refusal = judge(recognise(gate), context)
    assert reason in refusal.reason and remedy in refusal.remedy
    assert str(refusal) == f"{refusal.reason} {refusal.remedy}"


@pytest.mark.parametrize("kind", [StatePreparation, Initialize])
@pytest.mark.parametrize("arguments", [("0",), ("+-",), ("01rl",), (1, 1), (5, 3)])
def test_labels_and_integers_are_no_requests(kind, arguments):
    assert recognise(kind(*arguments)) is None


@pytest.mark.parametrize(
    "options", [{"init_method": "fbdd"}, {"hls_config": HLSConfig(state_preparation=["fbdd"])}]
)
def test_both_routes_obey_the_rule(options, monkeypatch):
    circuit = QuantumCircuit(6).compose(STATE)

    def cost(**more):
        result = transpile(circuit, basis_gates=["cx", "u"], optimization_level=0, **more)
        return result.count_ops()["cx"]

    assert cost(**options) < cost()
    for module in (choice, replacements):
        monkeypatch.setattr(module, "judge", lambda request, context: Refusal("No.", "None."))
    assert cost(**options) == cost()
