import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks import workloads
from qiskit_fbdd import LimitError, library


@pytest.mark.parametrize("n", [1, 2, 3, 4])
def test_h_function(n):
    size, h = workloads.h_function(n)
    diagram = library.h_function(n)
    assert diagram.num_vars == size
    assert all(diagram.evaluate(x) == h(x) for x in range(2**size))


def test_h_is_free_and_small():
    diagram = library.h_function(100)
    assert diagram.num_nodes <= 3 * (2 * 100**2 + 2 * 100) + 3
    assert not diagram.is_ordered


@pytest.mark.parametrize("name", ["psi_delta", "dicke"])
@pytest.mark.parametrize("n", [1, 5, 8])
def test_states(name, n):
    argument = 0.5 if name == "psi_delta" else n // 2
    _, wanted = getattr(workloads, name)(n, argument)
    got = getattr(library, name)(n, argument).to_statevector()
    np.testing.assert_allclose(got, [wanted.get(x, 0) for x in range(2**n)], atol=1e-13)


def test_psi_delta_in_the_hundreds():
    state = library.psi_delta(300, 0.5)
    assert state.num_nodes == 300 * 301 // 2
    assert state.amplitude(0b11) / state.amplitude(0) == pytest.approx(0.25 / 44850)


@given(st.lists(st.booleans(), min_size=1, max_size=9))
def test_symmetric_functions(values):
    n = len(values) - 1
    diagram = library.symmetric_function(n, np.flatnonzero(values))
    assert all(diagram.evaluate(x) == values[x.bit_count()] for x in range(2**n))


def test_figures():
    for x in range(16):
        a, b, c, d = (x >> i & 1 for i in range(4))
        assert (
            library.figure_1().evaluate(x) == a & c & d | ~a & (b & d | ~b & ~c | b & ~c & ~d) & 1
        )
        assert library.figure_3().evaluate(x) == ~a & (~b & c | b & d) | a & (~c & d | b & c)
    assert not library.figure_1().is_ordered and not library.figure_3().is_ordered


def test_bad_arguments():
    with pytest.raises(ValueError, match="impossible with 3 bits"):
        library.dicke(3, 4)
    with pytest.raises(ValueError, match="delta"):
        library.psi_delta(3, 0)
    with pytest.raises(LimitError):
        library.h_function(10**5)
