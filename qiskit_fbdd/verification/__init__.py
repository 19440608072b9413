"""Compares a gate's circuit with the state, function or matrix that the gate was asked for.

Read ``harness`` first. Its ``verify`` expands the gate to a ``flat_circuit``, looks up the check
for that kind of gate, and tries the check's methods, each within an ``allowance`` of work. The
first ``outcome`` that is free of doubt becomes the ``report``.

- ``checks``: one comparison for each kind of gate, built from the four folders below.
- ``simulators``: what the circuit does.
- ``expected``: what it should do.
- ``proof``: the comparison of an oracle on all inputs at once, by Boolean reasoning.
- ``sampling``: which inputs to try, where there are too many.

Nothing here may use a construction's code, or one fault could appear on both sides and pass.
"""
