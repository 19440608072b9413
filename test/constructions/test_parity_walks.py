import numpy as np
from hypothesis import given

from qiskit_fbdd.circuits.blocks import parity_walks
from qiskit_fbdd.diagrams.core.bits import to_bits
from test.random_diagrams import seeds


def random_table(seed):
    rng = np.random.default_rng(seed)
    patterns = rng.choice(128, 20 + seed % 40, replace=False).tolist()
    return to_bits(patterns, 7), rng.normal(size=len(patterns))


@given(seeds)
def test_a_walk_gives_each_pattern_its_angle(seed):
    bits, angles = random_table(seed)
    steps, coefficients = parity_walks.solve(bits, angles)
    signs = np.cumprod([np.ones(len(angles)), *(1.0 - 2.0 * bits[steps])], axis=0)
    assert np.allclose(coefficients @ signs, angles, rtol=0, atol=1e-10)


@given(seeds)
def test_rounding_does_not_choose_the_walk(seed):
    """The order of the rows changes the rounding of each sum, as another processor would."""
    bits, angles = random_table(seed)
    steps, _ = parity_walks.solve(bits, angles)
    assert parity_walks.solve(bits[:, ::-1], angles[::-1])[0] == steps


def test_only_a_walk_that_stalls_reports_more_work():
    def reported(bits, angles):
        prices = []
        parity_walks.solve(bits, angles, spend=prices.append)
        return prices

    assert reported(*random_table(20)) == []
    # On strings of low weight many parities are dependent, so the first walk stalls.
    patterns = [x for x in range(1 << 10) if x.bit_count() <= 2]
    prices = reported(to_bits(patterns, 10), np.random.default_rng(0).normal(size=len(patterns)))
    assert prices
    assert min(prices) > parity_walks.steps_for(len(patterns) - 1) // 2


def test_a_walk_over_any_number_of_controls_has_a_price():
    length = parity_walks.estimate(2000, parity_walks.MAX_ROWS + 1)
    assert parity_walks.steps_for(length, 2000) > 10**15
