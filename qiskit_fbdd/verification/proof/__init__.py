"""A proof that an oracle is right on every input, without simulating each of them.

``miter`` (for Boolean functions) and ``sums`` (for costs) lead it, in three stages:

1. ``tracing`` follows each qubit as a Boolean function of the input, in a graph of ``logic``, with
   the help of ``superposition``. The angles that it meets are collected by ``phases``.
2. ``sweeping`` and ``relations`` merge the gates of that graph that equal the function's own.
3. ``solver`` or ``enumeration`` looks for an input on which the two still differ.
"""
