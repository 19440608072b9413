"""Each private name of Qiskit is pinned, has a safe fallback, and is used in one module."""

import ast
import re
from pathlib import Path
from types import SimpleNamespace

import pytest
from qiskit import QuantumCircuit, qasm3, transpile
from qiskit.circuit import (
    AnnotatedOperation,
    CircuitInstruction,
    Gate,
    Parameter,
)
from qiskit.circuit.library import (
    BitFlipOracleGate,
    Initialize,
    PhaseOracleGate,
    StatePreparation,
    get_standard_gate_name_mapping,
)
from qiskit.dagcircuit import DAGCircuit
from qiskit.quantum_info import Operator, Statevector
from qiskit.transpiler import PassManager, Target
from qiskit.transpiler.passes import HLSConfig

from qiskit_fbdd import FBDDPhaseOracle, FBDDSynthesis, library
from qiskit_fbdd import qiskit_internals as internals
from qiskit_fbdd.qiskit_internals import appending, expressions, gate_fields, layouts
from qiskit_fbdd.transpiler.choosing.safety import GateContext, judge
from qiskit_fbdd.transpiler.plugin import SynthesisMethod
from qiskit_fbdd.transpiler.reading.readers import recognise

TRIALS = [
    appending._direct_append_works,
    gate_fields._export_hook_works,
    gate_fields._inverse_flag_works,
    expressions._formula_works,
    gate_fields._stored_definition_works,
    internals.can_add_qubits,
]
HOME = Path(internals.__file__).parent
DICKE = library.dicke(6, 2).to_statevector()
WIDE = "(a | b) & (c | d) & (e | ~f)"


@pytest.fixture(autouse=True)
def fresh_trials():
    for trial in TRIALS:
        trial.cache_clear()
    yield
    for trial in TRIALS:
        trial.cache_clear()


def after_init(monkeypatch, kind, change):
    """Imitate a release of Qiskit whose objects of one class differ by ``change``."""
    original = kind.__init__

    def init(self, *args, **kwargs):
        original(self, *args, **kwargs)
        change(self)

    monkeypatch.setattr(kind, "__init__", init)


def is_left_alone(gate):
    circuit = QuantumCircuit(gate.num_qubits).compose(gate)
    result = PassManager([FBDDSynthesis(replace_everywhere=True)]).run(circuit)
    return result.count_ops() == circuit.count_ops()


@pytest.mark.parametrize("trial", TRIALS)
def test_this_qiskit_passes_every_trial(trial):
    assert trial()


@pytest.mark.parametrize("change", ["none", "missing", "swapped"])
def test_every_standard_gate_is_appended_as_qiskit_would(change, monkeypatch):
    def swapped(kind, qubits, params):
        return CircuitInstruction.from_standard(kind, qubits[::-1], params)

    if change != "none":
        stand_in = SimpleNamespace(**{"from_standard": swapped} if change == "swapped" else {})
        monkeypatch.setattr(appending, "CircuitInstruction", stand_in)
    got, wanted, gates = QuantumCircuit(5), QuantumCircuit(5), []
    for name, gate in get_standard_gate_name_mapping().items():
        if isinstance(gate, Gate):
            gates.append((name, range(gate.num_qubits), tuple(gate.params)))
            wanted.append(gate, wanted.qubits[::-1][: gate.num_qubits])
    internals.append_standard_gates(got, got.qubits[::-1], gates)
    assert got == wanted and got.parameters == wanted.parameters
    assert appending._direct_append_works() == (change == "none")


def test_a_blank_copy_shares_nothing_that_changes():
    gate = FBDDPhaseOracle("a & b", 0.3, label="mine")
    before = Operator(gate)
    twin = internals.blank_copy(gate)
    assert twin == gate and twin.label is None and twin.params is not gate.params
    assert twin.definition is not gate.definition
    internals.set_params(twin, [0.6])
    assert Operator(twin) == before @ before
    assert (gate.params, gate.label, Operator(gate)) == ([0.3], "mine", before)


def test_openqasm_applies_an_angle_once():
    gate = FBDDPhaseOracle("a & b", 7 * Parameter("t"))
    assert qasm3.dumps(gate.to_circuit()).count("7*t") == 1


def test_a_lost_export_hook_is_announced(monkeypatch):
    monkeypatch.delattr(internals.ExportableGate, "_qasm_decomposition")
    with pytest.warns(UserWarning, match="bind its parameters"):
        internals.set_params(Gate("mine", 1, []), [2 * Parameter("t")])


@pytest.mark.parametrize("inverse", [False, True])
def test_the_inverse_flag_tells_the_direction(inverse):
    gate = StatePreparation([0.6, 0, 0.8j, 0], inverse=inverse).copy("renamed")
    assert internals.is_inverted(gate) is inverse
    forward = Operator(gate).adjoint() if inverse else Operator(gate)
    assert Statevector(forward.data[:, 0]) == Statevector([0.6, 0, 0.8j, 0])


@pytest.mark.parametrize(
    "change", [lambda g: delattr(g, "_inverse"), lambda g: setattr(g, "_inverse", "forward")]
)
def test_a_state_of_unknown_direction_is_left_alone(change, monkeypatch):
    assert not is_left_alone(StatePreparation(DICKE))
    gate_fields._inverse_flag_works.cache_clear()
    after_init(monkeypatch, StatePreparation, change)
    assert is_left_alone(StatePreparation(DICKE))
    assert (
        "version of Qiskit"
        in judge(recognise(StatePreparation(DICKE)), GateContext(True, 0)).reason
    )


@pytest.mark.parametrize("kind", [PhaseOracleGate, BitFlipOracleGate])
def test_an_oracles_formula(kind):
    assert internals.oracle_formula(kind("z & ~a")) == ("z & ~a", ("z", "a"))
    assert internals.oracle_formula(kind("z & ~a", ["a", "unused", "z"])) == ("z & ~a", ("a", "z"))


def reverse_the_qubits(gate):
    gate.definition = gate.definition.reverse_bits()


@pytest.mark.parametrize("kind", [PhaseOracleGate, BitFlipOracleGate])
@pytest.mark.parametrize(
    "change",
    [
        lambda gate: delattr(gate, "boolean_expression"),
        lambda gate: gate.boolean_expression.args.sort(),
        reverse_the_qubits,
    ],
)
def test_an_oracle_of_unknown_order_is_left_alone(kind, change, monkeypatch):
    assert not is_left_alone(kind(WIDE))
    expressions._formula_works.cache_clear()
    after_init(monkeypatch, kind, change)
    assert is_left_alone(kind(WIDE))


def plugin_options(circuit, read):
    """Return what ``read`` makes of the options in each call that Qiskit makes to a method."""
    seen = []

    class Spy(SynthesisMethod):
        def run(self, operation, coupling_map=None, target=None, qubits=None, **options):
            seen.append(read(options))

    config = HLSConfig(state_preparation=[Spy()], state_preparation_dg=[("fbdd", {})])
    transpile(circuit, basis_gates=["cx", "u"], hls_config=config, optimization_level=0)
    return seen


@pytest.mark.parametrize("used", range(5))
def test_a_plugin_is_told_which_qubits_are_zero(used):
    circuit = QuantumCircuit(5)
    circuit.h(used)
    circuit.prepare_state([0.5, 0.5, 0, 0, 0, 0.5, 0.5, 0], [4, 0, 2])
    assert plugin_options(circuit, lambda o: internals.hls_starts_from_zero(o, 3)) == [used % 2]


@pytest.mark.parametrize("controlled", [False, True])
def test_a_plugin_is_told_of_modifiers_and_methods(controlled):
    gate = StatePreparation([0.5, 0.5, 0, 0, 0, 0.5, 0.5, 0])
    circuit = QuantumCircuit(4).compose(gate.control(annotated=True) if controlled else gate)

    def read(options):
        names = ["state_preparation_dg", "initialize"]
        methods = [internals.hls_first_method(options, name) for name in names]
        return internals.hls_may_be_modified(options), methods

    assert plugin_options(circuit, read) == [(controlled, [("fbdd", {}), (None, {})])]


def test_a_plugin_can_see_the_whole_circuit():
    gate = StatePreparation([0.5, 0.5, 0, 0, 0, 0.5, 0.5, 0])
    circuit, calls = QuantumCircuit(4), []
    for operation in gate, gate.control(annotated=True), gate.power(-1):
        circuit.append(operation, range(operation.num_qubits))

    def read(run):
        calls.append(run)
        return len(calls)

    assert plugin_options(circuit, lambda _: internals.hls_once_per_circuit(read)) == [1, 1]
    assert calls[0].original == circuit and {"cx", "u"} <= calls[0].basis
    assert calls[0].circuit.count_ops()["state_preparation"] == 1
    assert internals.hls_once_per_circuit(read) is None


@pytest.mark.parametrize("value", ["missing", None, ()])
@pytest.mark.parametrize("key", ["input_qubits", "qubit_tracker", "hls_data"])
def test_a_plugin_without_an_option_keeps_the_circuit_right(key, value, monkeypatch):
    run = SynthesisMethod.run

    def changed(self, operation, **options):
        del options[key]
        return run(self, operation, **options, **{} if value == "missing" else {key: value})

    monkeypatch.setattr(SynthesisMethod, "run", changed)
    circuit = QuantumCircuit(9)
    circuit.ry(0.7, range(4))
    circuit.prepare_state(library.dicke(4, 1).to_statevector(), range(4))
    circuit.append(PhaseOracleGate("(a | b) & (c | d)").control(annotated=True), range(4, -1, -1))
    config = HLSConfig(state_preparation=["fbdd"], **{"Phase Oracle": ["fbdd"]})
    result = transpile(circuit, basis_gates=["cx", "u"], hls_config=config, optimization_level=0)
    assert Statevector(result).equiv(Statevector(circuit))


@pytest.mark.parametrize("key", [None, "_INPUT_INDICES", "_PERMUTATION"])
def test_qubits_are_added_only_if_the_layout_learns_of_them(key, monkeypatch):
    if key:
        monkeypatch.setattr(layouts, key, "renamed")
    circuit = QuantumCircuit(6).compose(PhaseOracleGate(WIDE))
    result = PassManager([FBDDSynthesis(add_qubits=True)]).run(circuit)
    assert "fbdd_phase_oracle" in result.count_ops()
    assert (result.num_qubits > 6) == (key is None)


UNDOCUMENTED = {
    "__dict__",
    "_qasm_decomposition",
    "boolean_expression",
    "device_insts",
    "from_standard",
    "hls_data",
    "input_qubits",
    "original_qubit_indices",
    "qubit_tracker",
    "virtual_permutation_layout",
}


def qiskit_names():
    """Return the private attributes of the Qiskit objects that the package handles."""
    state = StatePreparation([0, 1])
    gates = [state, state.control(annotated=False), Initialize([0, 1]), PhaseOracleGate("a")]
    others = [AnnotatedOperation(state, []), QuantumCircuit(1), DAGCircuit(), Target()]
    names = {name for thing in gates + others for name in dir(thing) if re.match("_[a-z]", name)}
    return names - {"_define"} | UNDOCUMENTED  # Qiskit documents `_define` as the way to subclass.


def private_uses(source, names):
    """Yield Qiskit's private names in a module, but for a plain class's own attributes."""
    tree = ast.parse(source)
    own = {
        node
        for kind in ast.walk(tree)
        if isinstance(kind, ast.ClassDef) and not re.search("Gate|Oracle|Ancillas", bases(kind))
        for node in ast.walk(kind)
        if isinstance(node, ast.Attribute) and ast.unparse(node.value) == "self"
    }
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute) and node not in own:
            yield from {node.attr} & names
        elif isinstance(node, ast.keyword):
            yield from {node.arg} & names
        elif isinstance(node, ast.Constant):
            yield from {node.value} & names
        elif isinstance(node, ast.FunctionDef):
            yield from {node.name} & UNDOCUMENTED
        elif isinstance(node, ast.Import | ast.ImportFrom):
            for alias in node.names:
                path = f"{getattr(node, 'module', None) or ''}.{alias.name}".lstrip(".")
                yield from re.findall(r"^qiskit(?:_aer)?(?:\.\w+)*\._[a-z].*", path)


def bases(kind):
    return " ".join(map(ast.unparse, kind.bases))


def test_the_search_for_private_names_finds_them():
    source = "".join(path.read_text("utf-8") for path in HOME.glob("*.py"))
    found = set(private_uses(source, qiskit_names()))
    assert found >= {"_data", "_inverse", "_standard_gate", "_qasm_decomposition", "hls_data"}
    source = "from qiskit._accelerate import x\nclass A(Gate):\n def f(self): self._params = []"
    assert set(private_uses(source, qiskit_names())) == {"qiskit._accelerate.x", "_params"}


def test_no_other_module_uses_a_private_name():
    names = qiskit_names()
    # The layers below `qiskit_internals` cannot import Qiskit, so their names are their own.
    paths = [
        path
        for path in HOME.parent.rglob("*.py")
        if path.parent != HOME
        and path.relative_to(HOME.parent).parts[0] not in ("diagrams", "formulas", "formats")
    ]
    uses = {(p.name, name) for p in paths for name in private_uses(p.read_text("utf-8"), names)}
    assert not uses
