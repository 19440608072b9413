"""DIMACS, PLA and DDDMP."""

from pathlib import Path

import pytest
from oxidd.bcdd import BCDDManager
from oxidd.bdd import BDDManager

from qiskit_fbdd import load

SAMPLES = Path(__file__).parents[2] / "samples"
MULTIPLEXER = (SAMPLES / "multiplexer.dddmp").read_text()


def solutions(function):
    return sorted(function.solutions())


@pytest.mark.parametrize(
    "body", ["1 -2 0\n2 0\n", "1\n-2 0\n2 0\n", "1 -2 0 2 0", "1 -2 0 c why\n2 2 0\n%\n0\n"]
)
def test_clause_layouts_and_unused_variables(read, body):
    assert solutions(read("p cnf 3 2\n" + body)) == [0b011, 0b111]


def test_a_last_clause_without_its_zero(read):
    with pytest.warns(UserWarning, match="line 3.*no closing 0"):
        assert solutions(read("p cnf 2 2\n1 -2 0\n2")) == [3]


def test_empty_and_tautological_clauses(read):
    assert read("p cnf 2 1\n0\n").count() == 0
    assert read("p cnf 2 1\n1 -1 0\n").count() == read("p cnf 2 0\n").count() == 4


def test_projection_and_weights(read):
    text = "p cnf 3 2\nc p show 1 3 0\n1 2 0\n-2 3 0\n"
    with pytest.warns(UserWarning, match="line 2.*projection is ignored"):
        assert read(text).count() == 4
    assert solutions(read(text, project=True)) == [1, 2, 3]
    with pytest.warns(UserWarning, match="line 2.*weights are ignored"):
        read("p cnf 1 1\nc p weight 1 0.3 0\n1 0\n")


def test_pla_outputs():
    adder = SAMPLES / "adder.pla"
    assert solutions(load(adder, output=0)) == [1, 2, 4, 7]
    assert solutions(load(adder, output="cout")) == [3, 5, 6, 7]
    assert load(adder, output=1).var_names == ("a", "b", "cin")
    for output in (None, 2, -1, "carry"):
        with pytest.raises(ValueError, match=r"0 \(sum\), 1 \(cout\)"):
            load(adder, output=output)


@pytest.mark.parametrize(
    ("kind", "wanted"), [("fd", [1, 2, 3]), ("esop", [1, 2]), ("r", [1, 2, 3]), ("dr", [2])]
)
def test_pla_types(read, kind, wanted):
    assert solutions(read(f".i 2\n.o 1\n.type {kind}\n1- 1\n-1|1\n00 0\n1-\n-\n")) == wanted


def test_dddmp_levels_names_and_complements(read):
    chosen = read(MULTIPLEXER, output="chosen")
    assert chosen.var_names == ("low", "high", "select")
    assert solutions(chosen) == [0b001, 0b011, 0b110, 0b111]
    assert read(MULTIPLEXER, output=1) == ~chosen


@pytest.mark.parametrize("kind", [BDDManager, BCDDManager])
def test_dddmp_written_by_oxidd(tmp_path, kind):
    manager = kind(1000, 1000, 1)
    a, b, c = map(manager.var, manager.add_vars(3))
    manager.set_var_order([2, 0, 1])
    manager.export_dddmp(tmp_path / "f.dddmp", [(a & ~b) ^ c], ascii=True)
    assert solutions(load(tmp_path / "f.dddmp")) == [1, 4, 6, 7]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("f.cnf", "p cnf 2 1\n3 0\n", "line 2: literal 3 exceeds the 2 variables"),
        ("f.cnf", "p cnf 2 3\n1 0\n2", "line 3: the file ends after 2 of the 3"),
        ("f.cnf", "p cnf 2 1\n1 0\n2 0\n", "line 3: more clauses"),
        ("f.cnf", "p cnf 2 1\n1 x 0\n", "line 2: expected a literal, found 'x'"),
        ("f.cnf", "1 2 0\n", "line 1: expected the header"),
        ("f.cnf", "p cnf 2 0\nc ind 3 0\n", "line 2: projected variable 3"),
        ("f.cnf", "p cnf 2 0\nc p show 1,2 0\n", "line 2: expected a variable to project on"),
        ("f.cnf", "p cnf 2 0\nc ind -1 0\n", "line 2: expected a variable to project on"),
        ("f.pla", ".i 2\n.o 1\n.p 2\n11 1\n", "line 4: the file has 1 rows, but .p declares 2"),
        ("f.pla", ".i 2\n.o 1\n1 1\n11 1\n", "line 3: the row does not have the 3 columns"),
        ("f.pla", ".i 2\n.o 1\n1x 1\n", "line 3: expected a row"),
        ("f.pla", ".i 2\n.o 1\n11", "line 3: the row is cut short"),
        ("f.pla", ".o 1\n11 1\n", "line 2: the header has no .i"),
        ("f.pla", ".i 2\n.o 1\n.ilb a\n", "line 3: .ilb has 1 entries"),
        ("f.pla", ".mv 3 1 4 2\n", "line 1: '.mv' is not supported"),
        ("f", MULTIPLEXER.replace(".end", ""), "line 18: the file ends before .end"),
        ("f", MULTIPLEXER.replace("0 2 3", "0 2 9"), "line 18: child 9"),
        ("f", MULTIPLEXER.replace("select 0", "select 1"), "line 18: .* out of order"),
        ("f", MULTIPLEXER.replace(".nnodes 4", ".nnodes 5"), "line 19: 4 nodes"),
        ("f", MULTIPLEXER.replace("mode A", "mode B"), "binary node"),
    ],
)
def test_errors_name_the_line(read, name, text, message):
    with pytest.raises(ValueError, match=message):
        read(text, name, output=0)
