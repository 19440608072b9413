"""Random free diagrams as plain dictionaries, and their meaning worked out by brute force."""

import numpy as np
from hypothesis import strategies as st

seeds = st.integers(0, 2**32 - 1)


def random_nodes(seed, num_vars, size):
    """Return ``(nodes, root)`` of an unreduced free diagram, with skips and irrelevant nodes."""
    rng = np.random.default_rng(seed)
    nodes, below, root = {}, {0: set(), 1: set()}, 1
    for name in range(2, 2 + 4 * size):
        pool = [u for u in below if len(below[u]) < num_vars]
        low, high = (pool[-1 - min(rng.geometric(0.25), len(pool)) + 1] for _ in range(2))
        if rng.random() < 0.3:
            low = int(rng.integers(2))
        if rng.random() < 0.5:
            low, high = high, low
        free = sorted(set(range(num_vars)) - below[low] - below[high])
        if free:
            var = int(rng.choice(free))
            nodes[name] = (var, low, high)
            below[name] = below[low] | below[high] | {var}
            if len(reachable(nodes, root)) <= len(reachable(nodes, name)) <= size:
                root = name
    return {u: nodes[u] for u in sorted(reachable(nodes, root))}, root


def reachable(nodes, root):
    found, stack = set(), [root]
    while stack:
        if (u := stack.pop()) in nodes and u not in found:
            found.add(u)
            stack += nodes[u][1:3]
    return found


def random_weighted_nodes(seed, num_vars, size):
    """As ``random_nodes``, with admissible weights: raw, complex, repeated and zero."""
    rng = np.random.default_rng(seed)
    plain, root = random_nodes(seed, num_vars, size)
    nodes, accepts = {}, {0: False, 1: True}
    for name, (var, low, high) in plain.items():
        accepts[name] = accepts[low] or accepts[high]
        pair = rng.normal(size=2) + 1j * rng.normal(size=2)
        kind = rng.integers(6)
        if kind == 0:
            pair[:] = 1
        elif kind == 1:
            pair[1] = pair[0]
        if accepts[name]:
            pair *= [accepts[low], accepts[high]]
            if kind == 2 and pair.all():
                pair[rng.integers(2)] = 0
        nodes[name] = (var, low, high, *map(complex, pair))
    if not accepts[root]:
        return random_weighted_nodes(seed + 1, num_vars, size)
    return nodes, root


def truth_table(num_vars, nodes, root):
    def evaluate(x, u=root):
        while u in nodes:
            u = nodes[u][1 + (x >> nodes[u][0] & 1)]
        return u

    return np.array([evaluate(x) for x in range(2**num_vars)], dtype=bool)


def path_values(num_vars, nodes, root, definition_6=False):
    """Equation 1 for every input, or the amplitudes of Definition 6."""
    values = []
    for x in range(2**num_vars):
        u, value = root, 2 ** (-num_vars / 2) if definition_6 else 1
        while u in nodes:
            var, low, high, w0, w1 = nodes[u]
            if definition_6:
                value *= np.sqrt(2) / (np.hypot(abs(w0), abs(w1)) or 1)
            u, value = (high, value * w1) if x >> var & 1 else (low, value * w0)
        values.append(value * u)
    return np.array(values, dtype=complex)
