"""The sizes past which input is refused."""

MAX_VARS = 1_000_000
"""Variables in one diagram."""

MAX_NODES = 4_000_000
"""The default cap on the nodes that a builder may hold at once."""

MAX_DENSE_VARS = 30
"""Variables in a function that returns a dense array."""


class LimitError(ValueError):
    """The input needs more variables, nodes, gates or bytes than a stated limit allows."""
