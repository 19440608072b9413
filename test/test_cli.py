import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from qiskit import qasm3, qpy
from qiskit.quantum_info import Statevector

from qiskit_fbdd import WFBDDStatePreparation, load, verify
from qiskit_fbdd.cli import circuits, main
from qiskit_fbdd.formats.loading import Content
from test.circuits import assert_bit_flip_oracle, assert_prepares, needs_qpy_ancillas

SAMPLES = Path(__file__).parents[1] / "samples"
TIMETABLE, ADDER = SAMPLES / "timetable.cnf", SAMPLES / "adder.pla"


@pytest.fixture
def run(capsys):
    def run(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


def test_prepare_writes_openqasm(run, tmp_path):
    status, out, err = run("prepare", TIMETABLE, "-o", tmp_path / "state.qasm")
    assert (status, err) == (0, "")
    for line in ("solutions: 12", "nodes: ", "qubits: ", "CX: ", "depth: ", "verification: passed"):
        assert line in out
    wanted = dict.fromkeys(load(TIMETABLE).solutions(), 12**-0.5)
    assert_prepares(qasm3.load(str(tmp_path / "state.qasm")), wanted)


@needs_qpy_ancillas
def test_oracle_writes_qpy(run, tmp_path):
    assert run("oracle", ADDER, "--output", "cout", "--bit-flip", "-o", tmp_path / "f.qpy")[0] == 0
    with open(tmp_path / "f.qpy", "rb") as file:
        assert_bit_flip_oracle(qpy.load(file)[0], [x.bit_count() > 1 for x in range(8)])


def test_a_public_formula(run, public_data):
    status, out, _ = run("prepare", public_data / "cnf" / "uf20-01.cnf")
    assert status == 0 and "solutions: 8\n" in out and "exhaustive" in out


def test_the_users_own_words_are_not_reworded_as_flags(run, tmp_path):
    (path := tmp_path / "max_nodes_effort=2.cnf").write_text("p cnf 1 1\n1 coupling_map 0\n")
    assert f"{path}, line 2: expected a literal, found 'coupling_map'" in run("info", path)[2]
    path.write_text(TIMETABLE.read_text())
    error = run("info", path, "--max-nodes", "5")[2]
    assert path.name in error and "raise --max-nodes" in error


def test_the_objective_is_printed(run, tmp_path):
    (path := tmp_path / "and.cnf").write_text("p cnf 4 4\n1 0\n2 0\n3 0\n4 0\n")
    status, out, _ = run("oracle", path, "--objective", "t")
    assert status == 0 and "\nT: 16 (and 0 rotations)\n" in out
    assert "\nT in the measured form: 8 (and 0 rotations)\n" in out
    (path := tmp_path / "ghz.json").write_text('{"0000": 0.6, "1111": 0.8}')
    assert "\ndepth: 2\n" in run("prepare", path, "--objective", "depth")[1]


def test_a_budget(run):
    status, out, _ = run("oracle", TIMETABLE, "--max-ancillas", "0", "--theta", "0.5")
    assert status == 0 and "qubits: 12 (0 ancillas)" in out


@pytest.mark.parametrize(
    "option", [["--max-ancillas", "3"], ["--method", "auto"], ["--effort", "2"]]
)
def test_a_search_keeps_the_formula(run, option, monkeypatch):
    monkeypatch.delattr(Content, "diagram")
    status, out, _ = run("oracle", SAMPLES / "majority.aag", *option)
    assert status == 0 and out.startswith("formula: 1 output\nvariables: 3\nmethod: ")


@pytest.mark.parametrize("option", [[], ["--effort", "1"], ["--method", "node", "--effort", "2"]])
def test_no_search_builds_the_diagram(run, option):
    out = run("oracle", TIMETABLE, *option)[1]
    assert out.startswith(run("info", TIMETABLE)[1] + "method: node\n")


def test_the_node_limit_keeps_the_formula(run):
    status, out, err = run("oracle", TIMETABLE, "--max-nodes", "5")
    assert (status, err) == (0, "") and out.startswith("formula: ") and "passed" in out


def test_a_bit_flip_of_every_output(run, tmp_path):
    status, out, _ = run("oracle", ADDER, "--bit-flip", "-o", tmp_path / "adder.qasm")
    assert status == 0 and out.startswith("formula: 2 outputs\n")
    circuit = qasm3.load(str(tmp_path / "adder.qasm"))
    for x in range(32):
        state = Statevector.from_int(x, 1 << circuit.num_qubits).evolve(circuit)
        assert state.data[x ^ (x % 8).bit_count() << 3] == pytest.approx(1)


def test_expressions(run, tmp_path):
    path = tmp_path / "f.qasm"
    status, out, _ = run("oracle", "-e", "b & ~a", "--bit-flip", "-o", path)
    assert status == 0 and "\ninput qubits: 0=b 1=a\ntarget qubits: 2=o0\n" in out
    assert_bit_flip_oracle(qasm3.load(str(path)), [False, True, False, False])
    assert "solutions: 3\n" in run("info", "-e", "a & b", "-e", "a | b", "--output", "1")[1]


def test_the_order_of_the_qubits_is_printed(run):
    out = run("oracle", ADDER, "--bit-flip")[1]
    assert "\ninput qubits: 0=a 1=b 2=cin\ntarget qubits: 3=sum 4=cout\n" in out
    assert "\ntarget qubits: 3=cout\n" in run("oracle", ADDER, "--bit-flip", "--output", "1")[1]


def test_depth_is_that_of_resources(run):
    depth = WFBDDStatePreparation(load(TIMETABLE)).resources().depth
    assert re.findall(".*depth.*", run("prepare", TIMETABLE)[1]) == [f"depth: {depth}"]


def test_a_hint_is_given_only_where_a_search_is_cheaper(run):
    plain, searched = run("prepare", TIMETABLE)[1], run("prepare", TIMETABLE, "--method", "auto")[1]
    before, after = (int(re.search("\nCX: (.*)", out)[1]) for out in (plain, searched))
    assert after <= int(re.search(r"hint: --method auto.* (\d+) CX", plain)[1]) < before
    assert "hint" not in searched + run("prepare", TIMETABLE, "--method", "node")[1]


def test_refusals_name_the_flags_that_pad_and_flatten(run, tmp_path):
    np.save(path := tmp_path / "image.npy", np.array([[0, 0.6, 0], [0.8, 0, 0]]))
    assert "--flatten" in run("prepare", path)[2]
    assert "--pad" in run("prepare", path, "--flatten")[2]
    assert run("prepare", path, "--flatten", "--pad", "-o", tmp_path / "f.qasm")[0] == 0
    assert_prepares(qasm3.load(str(tmp_path / "f.qasm")), {1: 0.6, 3: 0.8})


@pytest.mark.parametrize(
    ("method", "flags", "status", "message"),
    [
        ("inconclusive", [], 1, "error: the check was inconclusive.*not written.*--allow-incon"),
        ("inconclusive", ["--allow-inconclusive"], 0, "warning: the check was inconclusive"),
        ("statevector", ["--allow-inconclusive"], 1, "error: the circuit failed.*not written"),
    ],
)
def test_a_check_that_does_not_pass(run, tmp_path, monkeypatch, method, flags, status, message):
    changes = {"passed": False, "method": method, "reason": "too wide"}
    monkeypatch.setattr(circuits, "verify", lambda gate: replace(verify(gate), **changes))
    result, out, err = run("oracle", "-e", "a & b", "-o", tmp_path / "f.qasm", *flags)
    assert result == status and re.search(message, err)
    assert ("too wide" in out) == (method == "inconclusive")
    assert (tmp_path / "f.qasm").exists() == (status == 0)


def test_info_and_draw(run):
    assert "variables: 3\nnodes: 5\nsolutions: 4" in run("info", ADDER, "--output", "0")[1]
    assert 'label="cin"' in run("draw", ADDER, "--output", "sum")[1]


def test_a_count_of_many_digits(run, tmp_path):
    (tmp_path / "wide.cnf").write_text("p cnf 20000 0\n")
    assert run("info", tmp_path / "wide.cnf")[1].endswith(f"{pow(2, 20000, 10**9):09}\n")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["prepare", "missing.cnf"], "missing.cnf: No such file"),
        (["prepare", "never.cnf"], "unsatisfiable"),
        (["prepare", ADDER], "--output with one of 0 (sum), 1 (cout)"),
        (["prepare", TIMETABLE, "--max-nodes", "5"], "node limit"),
        (["prepare", TIMETABLE, "--method", "magic"], "unknown method"),
        (["prepare", TIMETABLE, "-o", "out.txt"], "must end in .qasm or .qpy"),
        (["prepare", TIMETABLE, "-o", "nowhere/out.qpy"], "nowhere/out.qpy: No such file"),
        (["oracle", SAMPLES / "w_state.csv"], "needs a Boolean function"),
        (["oracle", ADDER], "--output with one of 0 (sum), 1 (cout)"),
        (["oracle", TIMETABLE, "--method", "node", "--max-nodes", "5"], "node limit"),
        (["draw", TIMETABLE, "-o", "out.bmp"], "cannot draw"),
        ([], "required"),
        (["oracle"], "FILE -e/--expression is required"),
        (["oracle", "a & b"], "put -e before it"),
        (["oracle", "-e", "a &"], "--expression: "),
        (["oracle", "-e", "a", "-e", "b"], "--bit-flip"),
        (["oracle", ADDER, "-e", "a"], "not allowed with"),
    ],
)
def test_bad_input_gets_one_line(run, arguments, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("never.cnf").write_text("p cnf 1 2\n1 0\n-1 0\n")
    status, out, err = run(*arguments)
    assert (status, out, err.count("\n")) == (2, "", 1) and message in err
    assert [path.name for path in tmp_path.iterdir()] == ["never.cnf"]
