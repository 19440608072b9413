from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from qiskit_fbdd import FBDD, LimitError, load
from qiskit_fbdd.cli import main
from qiskit_fbdd.formats import nnf
from qiskit_fbdd.formats.source import Options, Source

SAMPLE = Path(__file__).parents[2] / "samples" / "options.nnf"
C2D = "nnf 8 7 3\nL 1\nL -1\nL 2\nL -3\nA 2 0 2\nA 2 1 3\nO 1 2 4 5\nA 1 6\n"


def read(text, **options):
    return nnf.read(Source("f.nnf", text.encode()), Options(**options))


def test_both_dialects():
    expected = FBDD.from_cnf([[1, -2], [1, -3], [-1, 2, 3], [4, 5], [-4, -5]])
    assert set(load(SAMPLE).solutions()) == set(expected.solutions())
    assert set(read(C2D).solutions()) == {0b000, 0b010, 0b011, 0b111}


@pytest.mark.parametrize(
    ("text", "count"),
    [("nnf 1 0 2\nA 0", 4), ("nnf 1 0 2\nO 0 0", 0), ("t 1 0", 1), ("o 1 0\nf 2 0\n1 2 0", 0)],
)
def test_constants(text, count):
    assert read(text).count() == count


def test_the_content_decides_without_the_extension(tmp_path):
    for text in (C2D, SAMPLE.read_text()):
        (tmp_path / "out").write_text(text)
        assert load(tmp_path / "out") == read(text)


def test_num_vars(capsys):
    assert load(SAMPLE, num_vars=7).count() == 4 * load(SAMPLE).count() == 32
    assert main(["info", str(SAMPLE), "--num-vars", "7"]) == 0
    assert "32" in capsys.readouterr().out
    with pytest.raises(ValueError, match="variable 5 exceeds the 4"):
        load(SAMPLE, num_vars=4)
    with pytest.raises(ValueError, match="declares 3 variables, not 4"):
        read(C2D, num_vars=4)
    with pytest.raises(ValueError, match="only for decision-DNNF"):
        load(SAMPLE.with_name("timetable.cnf"), num_vars=40)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("nnf 3 2 2\nL 1\nL 2\nO 0 2 0 1", "line 4: the OR is not a decision"),
        ("o 1 0\nt 2 0\n1 2 1 0\n1 2 2 0", "line 1: the OR is not a decision"),
        ("nnf 3 2 1\nL 1\nL -1\nA 2 0 1", "line 4: the parts of the AND share a variable"),
        ("nnf 2 1 1\nL 1\nA 1 1", "line 3: a child is not one of the nodes above"),
        (C2D[:-6], "has 7 nodes, but the header declares 8"),
        ("o 1 0\no 2 0\n1 2 0\n2 1 0", "cycle"),
        ("o 1 0\nt 2 0", "check that the file is whole"),
        ("o 1 0\nt 2 0\n1 2 3", "line 3: the line must end at its first 0"),
        ("o 1 0\n1 2 0", "declared node"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


def test_a_deep_file_and_the_node_limit():
    n = 3000
    nodes = "".join(f"o {k} 0\n{k} {k + 1} -{k} 0\n{k} {n + 1} {k} 0\n" for k in range(1, n))
    text = f"{nodes}f {n} 0\nt {n + 1} 0"
    assert read(text).count() == 2 ** (n - 1) - 1
    with pytest.raises(LimitError):
        read(text, max_nodes=100)


@given(st.sampled_from([C2D, SAMPLE.read_text()]), st.data())
def test_a_damaged_file_is_refused_or_gives_a_free_diagram(text, data):
    lines = [line.split() for line in text.splitlines()]
    for _ in range(data.draw(st.integers(1, 3))):
        words = data.draw(st.sampled_from(lines))
        at = data.draw(st.integers(0, len(words)))
        new = st.sampled_from([*"012345oatfLAO", "-1", "-2", "-4", "nnf", "9" * 20, ""])
        words[at : at + data.draw(st.integers(0, 1))] = [data.draw(new)]
    diagram = None
    with suppress(ValueError):
        diagram = read("\n".join(map(" ".join, lines)))
    assert diagram is None or FBDD.from_graph(diagram.graph, diagram.num_vars) == diagram
