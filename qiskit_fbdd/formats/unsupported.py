"""Formats that cannot be read here, recognised so that a refusal can name them and a way out."""

from __future__ import annotations

_UNPACK = "unpack it, or use gzip, xz or bzip2"
_SAVE_ARRAY = "save the amplitudes with numpy.save"
_TO_BLIF = "convert it to BLIF or AIGER, as Yosys and ABC can"

BINARY = {
    rb"\xd0\xcf\x11\xe0": "an Excel workbook: save the table as CSV",
    rb"\x28\xb5\x2f\xfd": f"packed with zstd: {_UNPACK}",
    # LZMA has no signature, but its header starts with the settings that all its tools use.
    rb"\x5d\0(\0|[\x10\x20\x40\x80]\0\0)": f"packed with lzma: {_UNPACK}",
    rb"LZIP\x01": f"packed with lzip: {_UNPACK}",
    rb"\x04\x22\x4d\x18": f"packed with lz4: {_UNPACK}",
    rb"\x1f\x9d": f"packed with compress: {_UNPACK}",
    rb"7z\xbc\xaf": "a 7z archive: unpack it",
    rb"Rar!\x1a": "a RAR archive: unpack it",
    rb"(?s).{257}ustar(\0| {2}\0)": "a tar archive: unpack it",
    rb"\x89HDF": f"in HDF5: {_SAVE_ARRAY}",
    rb"MATLAB [0-9.]+ MAT-file": f"a MATLAB file: {_SAVE_ARRAY}",
    rb"PAR1\x15": "a Parquet table: save it as CSV",
    rb"\x80[\x02-\x05]": f"a pickle, which is never opened: {_SAVE_ARRAY}, or a diagram with save",
    rb"QISKIT[\x01-\x1f]": "a circuit in QPY: open it with qiskit.qpy.load",
}
"""A pattern for the first bytes, and what to say after "the file is"."""

TEXT = {
    r"\.numvars\s": "a reversible circuit in RevLib's .real format: give its function as a PLA",
    r"\.v\s": "a reversible circuit in the .tfc or .qc format: give its function as a PLA",
    r"OPENQASM\s+[0-9]": "a circuit in OpenQASM: open it with qiskit.qasm2 or qiskit.qasm3",
    r"endmodule\b": f"Verilog: {_TO_BLIF}",
    r"INPUT\(\S+\)": f"an ISCAS .bench netlist: {_TO_BLIF}",
    r"INORDER\s*=": f"an .eqn netlist: {_TO_BLIF}",
    r"\((?:set-logic|declare-fun|declare-const)\s": "SMT-LIB: convert it to DIMACS CNF",
    r"\*\s*#variable=": "a pseudo-Boolean problem in OPB: convert it to DIMACS CNF",
}
"""A pattern for the start of some line, and what to say after "the file is"."""
