"""Sparse matrices that `scipy.sparse.save_npz` wrote."""

import io
import math
import zipfile

import numpy as np
from scipy import sparse

from ..._graph.convert.assemble import Stored
from ..._graph.convert.request import Request
from ..limits import ensure_plausible
from ..tables.grid import from_sparse
from .unpack import damage_reported, is_archive


def read_npz(data: bytes, request: Request) -> Stored:
    if not is_archive(data):
        raise ValueError("this is not an npz archive, as scipy.sparse.save_npz writes it")
    with damage_reported("npz"):
        size = _checked_size(data)
        matrix = sparse.load_npz(io.BytesIO(data))  # it never unpickles
    ensure_plausible(max(matrix.shape), size)
    if matrix.dtype.kind not in "biuf":
        raise ValueError(f"the entries must be real numbers, not {matrix.dtype}")
    # SciPy's compiled code trusts the indices.
    with damage_reported("npz"):
        if hasattr(matrix, "indptr"):
            matrix.check_format(full_check=True)
            if (matrix.indptr[1:] < matrix.indptr[:-1]).any():
                raise ValueError("the npz data is damaged: its row pointers fall")
        matrix = matrix.astype(np.float64)
    return from_sparse(matrix, range(matrix.shape[0]), request)


def _checked_size(data: bytes) -> int:
    """The unpacked size. NumPy allocates whatever the header of an array declares."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "format.npy" not in archive.namelist():
            raise ValueError("this archive holds no matrix from scipy.sparse.save_npz")
        for member in archive.infolist():
            with archive.open(member) as stream:
                old = np.lib.format.read_magic(stream) == (1, 0)
                read = np.lib.format.read_array_header_1_0 if old else None
                shape, _, dtype = (read or np.lib.format.read_array_header_2_0)(stream)
            if not 0 <= math.prod(shape) * max(dtype.itemsize, 1) <= member.file_size:
                raise ValueError(f"{member.filename} declares more entries than it holds")
        return sum(member.file_size for member in archive.infolist())
