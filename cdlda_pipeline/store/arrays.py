"""Dense and sparse arrays in one `.npz` file. Nothing is pickled."""

from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

_SPARSE_PARTS = ("data", "indices", "indptr", "shape")


def save_arrays(path: Path, /, **arrays: np.ndarray | sparse.csr_array) -> None:
    """Save arrays by name."""
    plain: dict[str, Any] = {}
    for name, array in arrays.items():
        if sparse.issparse(array):
            plain |= {f"{name}:{part}": getattr(array, part) for part in _SPARSE_PARTS}
        else:
            plain[name] = array
    np.savez(path, allow_pickle=False, **plain)


def load_arrays(path: Path) -> dict[str, Any]:
    """The arrays that `save_arrays` was given."""
    with np.load(path, allow_pickle=False) as plain:
        arrays = {name: plain[name] for name in plain.files if ":" not in name}
        for name in {name.partition(":")[0] for name in plain.files} - set(arrays):
            *parts, shape = (plain[f"{name}:{part}"] for part in _SPARSE_PARTS)
            arrays[name] = sparse.csr_array(tuple(parts), shape=tuple(shape))
    return arrays
