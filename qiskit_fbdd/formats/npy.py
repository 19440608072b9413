"""A vector of amplitudes in NumPy's .npy format. Nothing is ever unpickled."""

from __future__ import annotations

import io
import math
import warnings
from tokenize import TokenError

import numpy as np
from numpy.lib import format as npy_format

from ..diagrams.wfbdd import WFBDD
from .source import Options, Source

MAGIC = npy_format.MAGIC_PREFIX

# NumPy reads the header as a Python literal, and lets whatever Python's parser raises through.
_PARSER_ERRORS = (SyntaxError, TokenError, RecursionError, MemoryError)


def read(source: Source, options: Options) -> WFBDD:
    """Return the diagram of the vector."""
    file = io.BytesIO(source.data)
    shape, dtype = _header(source, file)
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


def _header(source: Source, file: io.BytesIO) -> tuple[tuple[int, ...], np.dtype]:
    """Read the header alone, because ``np.load`` allocates whatever size it claims."""
    try:
        is_first_version = npy_format.read_magic(file) == (1, 0)
        reader = (
            npy_format.read_array_header_1_0
            if is_first_version
            else npy_format.read_array_header_2_0
        )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Old spellings in the header do no harm.
            shape, _, dtype = reader(file)
    except (ValueError, TypeError, IndexError, *_PARSER_ERRORS):
        raise source.error(
            None, "the .npy header is missing, damaged or cut short: write it with numpy.save"
        ) from None
    if not all(type(length) is int and 0 <= length < 2**63 for length in shape):
        raise source.error(None, f"the .npy header declares the impossible shape {shape}")
    return shape, dtype
