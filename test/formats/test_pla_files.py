"""PLA files, read as the espresso program reads them."""

import pytest

from qiskit_fbdd import load
from qiskit_fbdd.cli import main

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        (".i 2\n.o 1\n.type r\n0- 3\n", [1, 3]),
        (".i 2\n.o 1\n.type dr\n00 3\n10 2\n01 ~\n", [2, 3]),
        (".i 2\n.o 1\n10 4\n01 3\n?1 1\n", [1]),
        ("Half adder, 2nd try\n---\n.i 2\ncarry\n.o 1\n11 1\n", [3]),
        (".i 2\n.o 1\n.pair 1 (0 1)\n.phase 0\n10 1#why\n", [1]),
        (".i 2\n.o 1\n#.phase 1\n10 1\n", [1]),
    ],
)
def test_rows(read, text, wanted):
    assert sorted(read(text).solutions()) == wanted


def test_a_complemented_output(read):
    text = ".i 1\n.o 2\n#.phase 10\n1 11\n"
    assert list(read(text, output=0).solutions()) == [1]
    with pytest.warns(UserWarning, match=r"line 3: '#.phase 10' marks output 1 as complemented"):
        assert list(read(text, output=1).solutions()) == [1]


@pytest.mark.parametrize(
    ("listed", "names"),
    [
        ("RD# WR#", ("RD#", "WR#")),
        ("RD# WR# # active low", ("RD#", "WR#")),
        ("#1 #2", ("#1", "#2")),
        ("a b #inputs", ("a", "b")),
        ("a b# the inputs", ("a", "b")),
        ("a\n  b#", ("a", "b#")),
    ],
)
def test_names(read, listed, names):
    assert read(f".i 2\n.o 1\n.ilb {listed}\n11 1\n").var_names == names


def test_too_few_names(read):
    with pytest.warns(UserWarning, match=r"line 3: .ob names only 1 of the 2"):
        assert list(read(".i 1\n.o 2\n.ob f\n1 10\n0 01\n", output="o1").solutions()) == [0]
    with pytest.warns(UserWarning, match=r".ilb names only 1 of the 2"):
        assert read(".i 2\n.o 1\n.ilb i1\n11 1\n").var_names == ("i1", "i1_")


def test_an_unknown_keyword(read):
    with pytest.warns(UserWarning, match="line 3: the unknown keyword '.author'"):
        assert read(".i 1\n.o 1\n.author me\n1 1\n").count() == 1


def test_a_mistyped_row_is_no_list_of_names(read):
    with pytest.raises(ValueError, match="line 4: expected a row"):
        read(".i 2\n.o 3\n.ob f\n1x 101\n00 100\n", output=0)


def test_a_row_is_no_title(read):
    with pytest.raises(ValueError, match="line 2: a row comes before"):
        read(".i 2\n11 1\n.o 1\n00 1\n")


@pytest.mark.parametrize(("output", "count"), [(0, 1), (1, 2), (22, 4)])
def test_a_number_is_an_index_before_it_is_a_name(tmp_path, capsys, output, count):
    path = tmp_path / "f.pla"
    path.write_text(".i 2\n.o 3\n.ob 1 0 22\n00 100\n1- 010\n-- 001\n")
    assert load(path, output).count() == count
    assert main(["info", str(path), "--output", str(output)]) == 0
    assert f"solutions: {count}\n" in capsys.readouterr().out
    assert load(path, "0").count() == 2


def test_public_files(public_data):
    rows = (public_data / "EXPECTED_MORE.tsv").read_text().splitlines()
    counts = {row.split("\t")[0]: row.split("\t")[3].split(",") for row in rows}
    for k in (0, 14, 22):
        assert load(public_data / "pla/test3.pla", k).count() == int(counts["pla/test3.pla"][k])
        with pytest.warns(UserWarning, match="names only 15 of the 23"):
            function = load(public_data / "pla/newxcpla1.pla", k)
        assert function.count() == int(counts["pla/newxcpla1.pla"][k])
