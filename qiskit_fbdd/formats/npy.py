"""A vector of amplitudes in NumPy's .npy format. Nothing is ever unpickled."""

from __future__ import annotations

import io
import math
from tokenize import TokenError

import numpy as np
from numpy.lib import format as npy_format

from ..diagrams.wfbdd import WFBDD
from .source import Options, Source

MAGIC = npy_format.MAGIC_PREFIX


def read(source: Source, options: Options) -> WFBDD:
    """Return the diagram of the vector."""
    file = io.BytesIO(source.data)
    # The header is read alone, because np.load allocates whatever size it claims.
    try:
        is_first_version = npy_format.read_magic(file) == (1, 0)
        reader = (
            npy_format.read_array_header_1_0
            if is_first_version
            else npy_format.read_array_header_2_0
        )
        shape, _, dtype = reader(file)
    except (ValueError, TypeError, IndexError, SyntaxError, TokenError, RecursionError) as error:
        raise source.error(None, f"not a valid .npy file: {error}") from None
    if dtype.kind not in "biufc":
        raise source.error(None, f"the array holds {dtype.name} values, not numbers")
    size, available = math.prod(shape), (len(source.data) - file.tell()) // dtype.itemsize
    if size != available:
        raise source.error(
            None, f"the header declares {size:,} entries, but there are {available:,}"
        )
    with source.naming_errors():
        vector = np.frombuffer(source.data, dtype, size, file.tell()).reshape(shape)
        return WFBDD.from_statevector(vector, normalize=options.normalize)
