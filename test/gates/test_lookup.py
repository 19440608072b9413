import pytest
from hypothesis import given, settings

from benchmarks import referee
from benchmarks.lookup import measure
from qiskit_fbdd import FBDD, WFBDD, DiagramLookup, library
from test.circuits import assert_maps
from test.random_diagrams import random_weighted_nodes, seeds


@pytest.mark.parametrize("layout", ["narrow", "wide"])
@settings(max_examples=8)
@given(seed=seeds)
def test_each_address_gives_its_row_of_the_graph(layout, seed):
    state = WFBDD.from_nodes(4, *random_weighted_nodes(seed, 4, 7))
    gate, graph = DiagramLookup(state, 5, layout=layout), state.graph
    a = gate.num_address_qubits
    output = referee.run(gate, dict.fromkeys(range(2**a), 1))
    assert sorted(x % 2**a for x in output) == list(range(2**a))
    for x, amplitude in output.items():
        node, word = x % 2**a, x >> a
        assert amplitude == pytest.approx(1) and word < 2**gate.num_word_qubits
        if 2 <= node < len(graph):
            (_, low, (_, w0)), (_, high, (_, w1)) = sorted(
                graph.out_edges(node), key=lambda e: e[2][0]
            )
            norm = (abs(w0) ** 2 + abs(w1) ** 2) ** 0.5 or 1
            assert gate.decode(word)[:3] == (graph[node], low, high)
            assert gate.decode(word)[3:] == pytest.approx([w0 / norm, w1 / norm], abs=0.71 / 15)
        else:
            assert word == 0


@pytest.mark.parametrize("layout", ["narrow", "wide"])
def test_the_word_is_added_to_what_is_there(layout):
    gate = DiagramLookup(FBDD.from_nodes(2, {"r": (1, 1, 0)}, "r"), layout=layout)
    assert gate.word("10") == 0b00011 and gate.decode("00011") == (1, 1, 0)
    assert_maps(gate, {0b10101_10: 1}, {0b10110_10: 1})
    assert_maps(DiagramLookup(FBDD.from_nodes(2, {}, 1), layout=layout), {5: 1}, {5: 1})


@pytest.mark.parametrize("layout", ["narrow", "wide"])
@pytest.mark.parametrize("n", [2, 6, 12])
def test_width_and_depth_are_within_the_bounds(layout, n):
    _, *pairs = measure(library.psi_delta(n, 0.5), layout)
    assert all(got <= bound for got, bound in pairs)


@pytest.mark.parametrize("options", [{"precision": 1}, {"precision": 54}, {"layout": "tall"}])
def test_bad_options(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        DiagramLookup(library.figure_1(), **options)
