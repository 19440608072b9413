"""Reading a file's bytes, and decompressing them if need be, up to a limit on their size."""

from __future__ import annotations

import io
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

from ..diagrams.core.limits import LimitError
from . import unsupported
from .quoting import first_few, shorten

SUFFIXES = (".gz", ".xz", ".bz2")

_INPUT_STEP = 1 << 14
"""The bytes fed to a decompressor at once: few, since it copies those left at a stream's end."""
_OUTPUT_STEP = 1 << 18
"""The bytes read or decompressed between two checks of the limit."""
_XZ_MEMORY = 1 << 30
"""A header can ask for 4 GiB of dictionary, where ``xz -9`` needs 65 MiB."""
_OTHER_ZIP = "a zip archive, but no whole .npz: unpack it, or save a workbook as CSV"
# Besides its own error, zipfile lets through whatever a damaged field leads to.
_ZIP_ERRORS = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    RuntimeError,
    OverflowError,
    ValueError,
)


def unpacked(name: str, limit: int) -> bytes:
    """Return a file's content, out of gzip, xz or bzip2, and out of an .npz with one array."""
    with open(name, "rb") as file:
        _check_size(name, os.fstat(file.fileno()).st_size, limit)
        data = _joined(name, iter(partial(file.read, _OUTPUT_STEP), b""), limit)
    for kind, (mark, unpack) in _PACKERS.items():
        if re.match(mark, data):
            try:
                data = _joined(name, unpack(data), limit)
            except (EOFError, OSError, zlib.error) as error:
                cause = f"the {kind} data is damaged or cut short: {error}"
                raise ValueError(f"{name}: {cause}") from None
            except ImportError:
                cause = f"this Python was built without {kind}: unpack the file"
                raise ValueError(f"{name}: {cause}") from None
            break
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _only_array(name, data, limit)
    for mark, kind in unsupported.BINARY.items():
        if re.match(mark, data):
            raise ValueError(f"{name}: the file is {kind}")
    return data


def _gzip(data: bytes) -> Iterator[bytes]:
    import gzip

    return iter(partial(gzip.GzipFile(fileobj=io.BytesIO(data)).read, _OUTPUT_STEP), b"")


def _xz(data: bytes) -> Iterator[bytes]:
    import lzma

    try:
        yield from _streams(data, partial(lzma.LZMADecompressor, lzma.FORMAT_XZ, _XZ_MEMORY))
    except lzma.LZMAError as error:
        raise OSError(error) from None


def _bzip2(data: bytes) -> Iterator[bytes]:
    import bz2

    return _streams(data, bz2.BZ2Decompressor)


_PACKERS = {
    "gzip": (rb"\x1f\x8b", _gzip),
    "xz": (rb"\xfd7zXZ", _xz),
    "bzip2": (rb"BZh[1-9](1AY|\x17rE)", _bzip2),
}


def _streams(data: bytes, new_decompressor: Callable[[], Any]) -> Iterator[bytes]:
    """Unpack one stream after another. LZMAFile and BZ2File would drop a damaged later one."""
    file, pending = io.BytesIO(data), b""
    while pending := pending or file.read(_INPUT_STEP):
        if not (pending := pending.lstrip(b"\0")):  # Padding between streams.
            continue
        decompressor = new_decompressor()
        yield decompressor.decompress(pending, _OUTPUT_STEP)
        while not decompressor.eof:
            more = file.read(_INPUT_STEP) if decompressor.needs_input else b""
            piece = decompressor.decompress(more, _OUTPUT_STEP)
            if not (more or piece or decompressor.eof):
                raise EOFError("it ends before its end marker")
            yield piece
        pending = decompressor.unused_data


def _only_array(name: str, data: bytes, limit: int) -> bytes:
    """Return the .npy file in an .npz archive."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except _ZIP_ERRORS:
        raise ValueError(f"{name}: the file is {_OTHER_ZIP}") from None
    members = archive.infolist()
    if not all(member.filename.endswith(".npy") for member in members):
        raise ValueError(f"{name}: the file is {_OTHER_ZIP}")
    if len(members) != 1:
        cause = f"the archive holds {len(members)} arrays"
        if members:
            names = (shorten(member.filename.removesuffix(".npy")) for member in members)
            cause += f" ({first_few(names, 5)})"
        raise ValueError(f"{name}: {cause}: save the amplitudes alone")
    _check_size(name, members[0].file_size, limit)
    # NumPy writes no other method, and zipfile unpacks the others without a bound.
    if members[0].compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError(f"{name}: the array is packed in an unusual way: save it with numpy.savez")
    try:
        with archive.open(members[0]) as file:
            return _joined(name, iter(partial(file.read, _OUTPUT_STEP), b""), limit)
    except _ZIP_ERRORS:
        raise ValueError(f"{name}: the .npz data is damaged, cut short or encrypted") from None


def _joined(name: str, pieces: Iterable[bytes], limit: int) -> bytes:
    content = io.BytesIO()
    for piece in pieces:
        content.write(piece)
        _check_size(name, content.tell(), limit)
    return content.getvalue()


def _check_size(name: str, size: int, limit: int) -> None:
    if size > limit:
        raise LimitError(f"{name}: the content is over the limit of {limit >> 20} MiB")
