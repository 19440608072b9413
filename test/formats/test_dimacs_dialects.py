"""XOR lines, DNF, and the model counting competition's pcnf and wcnf."""

from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qiskit_fbdd import load, load_formula

SAMPLES = Path(__file__).parents[2] / "samples"
LITERALS = st.lists(st.sampled_from([1, 2, 3, 4, -1, -2, -3, -4]), max_size=5)


def holds(x, literals):
    return [(x >> abs(k) - 1 & 1) == (k > 0) for k in literals]


@pytest.mark.filterwarnings("ignore:.*projection is ignored")
@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.booleans(), st.lists(LITERALS, max_size=4), st.lists(LITERALS, max_size=3))
def test_against_brute_force(tmp_path_factory, is_dnf, clauses, parities):
    parities = [] if is_dnf else parities
    lines = [f"p {'dnf' if is_dnf else 'cnf'} 4 {len(clauses) + len(parities)}", "c p show 2 3 0"]
    for start, listed in (("", clauses), ("x", parities)):
        lines += [start + " ".join(map(str, [*literals, 0])) for literals in listed]
    path = tmp_path_factory.getbasetemp() / "formula"
    path.write_text("\n".join(lines))
    inner, outer = (all, any) if is_dnf else (any, all)
    wanted = [
        x
        for x in range(16)
        if outer(inner(holds(x, c)) for c in clauses)
        and all(sum(holds(x, p)) % 2 for p in parities)
    ]
    assert sorted(load(path).solutions()) == wanted
    assert list(filter(load_formula(path).evaluate, range(16))) == wanted
    assert set(load(path, project=True).solutions()) == {x >> 1 & 3 for x in wanted}


def test_the_samples():
    assert sorted(load(SAMPLES / "parity_checks.xcnf").solutions()) == [0b0001, 0b0111, 0b1010]
    assert sorted(load(SAMPLES / "two_of_three.dnf").solutions()) == [3, 5, 6, 7]


@pytest.mark.parametrize("count", [1, 2])
@pytest.mark.parametrize("line", ["x1 -2 0", "x 1 -2 0", "X-1 2 0", "x 1\n-2 0"])
def test_xor_lines_counted_in_the_header_or_not(read, count, line):
    assert list(read(f"p cnf 2 {count}\n{line}\n1 0\n").solutions()) == [3]


@pytest.mark.parametrize("name", ["f.pcnf", "f"])
@pytest.mark.parametrize("header", ["p pcnf 3 2 1", "p pcnf 3 2"])
def test_pcnf(read, header, name):
    text = f"{header}\nvp 3 0\n1 2 0\n-3 0\n"
    with pytest.warns(UserWarning, match="projection is ignored"):
        assert read(text, name).count() == 3
    assert list(read(text, name, project=True).solutions()) == [0]


@pytest.mark.parametrize("name", ["f.wcnf", "f"])
def test_wcnf_for_counting(read, name):
    with pytest.warns(UserWarning, match="line 3.*weights are ignored"):
        assert read("p wcnf 2 1\n1 2 0\nw 1 0.25 0\n", name).count() == 3
    assert read("p wcnf 2 1\n-1 2 0\n", name).count() == 3


@pytest.mark.parametrize("name", ["f.wcnf", "f.cnf", "f"])
@pytest.mark.parametrize(
    "text", ["p wcnf 3 2 9\n9 1 2 0\n1 -3 0\n", "p wcnf 3 2\n2 1 0\n1 -3 0\n", "2 -1 0\nh 1 2 0\n"]
)
def test_maxsat_is_refused_by_name(read, text, name):
    with pytest.raises(ValueError, match=r"line 1: .*MaxSAT"):
        read(text, name)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("comment", ["c ind 2 is free", "c ind 0 comes first", "c w 2 is wide"])
def test_comments_that_start_like_directives(read, comment):
    assert read(f"{comment}\np cnf 2 1\n1 0\n", project=True).count() == 2


def test_a_comment_after_a_projection(read):
    assert read("c ind 1 0 # inputs\np cnf 2 1 c small\n1 0\n", project=True).num_vars == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p dnf 2 1\nx 1 2 0\n", "line 2: expected a literal"),
        ("p cnf 2 3\nx 1 2 0\n1 0\n", "ends after 2 of the 3"),
        ("p cnf 2 1\nx 1 2 0\nx 1 0\n", "more than the 1 clauses"),
        ("p cnf 2 1\n1 0\nx", "XOR line with no literals"),
        ("p cnf 2 2\n1\nx 2 0\n", "line 3: expected a literal"),
        ("c ind 1 0 and 2\np cnf 2 0\n", "line 1: expected a variable to project on"),
        ("p qcnf 2 1\n1 0\n", "expected the header"),
    ],
)
def test_errors(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text)
