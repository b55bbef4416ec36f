"""Reads the arrays of a MATLAB or NumPy file as columns. It never unpickles, so it runs no code from the file."""

from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from ..diagnostics import note
from ..errors import InputError
from .cells import split_unit
from .notes import report
from .sheet import Column, Sheet

SUFFIXES = (".mat", ".npy", ".npz")


def read_arrays(path: Path) -> Sheet:
    """Returns a column for each vector, and the columns `NAME[0]`, `NAME[1]`… for each matrix.

    Samples run along a matrix's longer axis. A short list of texts, such as joint names, is repeated in every row.
    A file with one matrix and nothing else gives columns without headings.
    """
    arrays = dict(_flattened("", _load(path)))
    usable = {
        name: a for name, a in arrays.items() if a.ndim in (1, 2) and a.size and a.dtype.kind in "biufUS"
    }
    cells_by_length: Counter[int] = Counter()
    for array in usable.values():
        cells_by_length[max(array.shape)] += array.size * (array.dtype.kind not in "US")
    if not cells_by_length.total():
        raise InputError(
            f"{path}: holds no vector or matrix of numbers. Save plain arrays, such as t, q and tau."
        )
    ((length, _),) = cells_by_length.most_common(1)

    columns: dict[str, Column] = {}
    used = []
    for name, array in usable.items():
        is_text = array.dtype.kind in "US"
        if is_text and array.ndim == 1 and len(array) < length:
            array = np.tile(array, (length, 1))
        if max(array.shape) != length:
            continue
        used.append(name)
        stem, unit = split_unit(name)
        for index, values in enumerate(np.atleast_2d(array.T if len(array) == length else array)):
            heading = name if array.ndim == 1 else f"{stem}[{index}]" + f" ({unit})" * bool(unit)
            columns[heading] = np.char.strip(values.astype(str)).tolist() if is_text else values.astype(float)
    if left := ", ".join(f"'{name}'" for name in arrays if name not in used):
        message = f"{left}: not used. Only plain vectors and matrices of {length} samples are read."
        report(note("unused_input", message), place=str(path))
    if len(used) == 1:
        return Sheet(path, [], list(columns.values()), title=used[0])
    return Sheet(path, list(columns), list(columns.values()))


def _load(path: Path) -> Mapping[str, object]:
    is_matlab = path.suffix.lower() == ".mat"
    try:
        with path.open("rb") as file:
            if is_matlab:
                from scipy.io import loadmat

                variables = loadmat(file, simplify_cells=True)
                return {name: value for name, value in variables.items() if not name.startswith("__")}
            loaded = np.load(file, allow_pickle=False)
            if isinstance(loaded, np.ndarray):
                return {"" if loaded.dtype.names else path.stem: loaded}
            return {name: _member(loaded, name) for name in loaded.files}
    except Exception as error:  # both libraries raise many kinds for a damaged file
        if isinstance(error, OSError) and error.strerror:
            raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
        problem = (
            "is damaged, or in MATLAB's format 7.3. Save it again with save(file, '-v7')."
            if is_matlab
            else "is damaged, or holds pickled objects, which could run code. Save plain arrays of numbers."
        )
        raise InputError(f"{path}: {problem}") from None


def _member(archive: Mapping[str, object], name: str) -> object:
    """Returns an array of an .npz file, or None if it is pickled."""
    try:
        return archive[name]
    except ValueError:
        return None


def _flattened(name: str, value: object) -> Iterator[tuple[str, np.ndarray]]:
    """Yields each array with its name. A structure's fields are named as in `log.q`."""
    if isinstance(value, np.ndarray) and value.dtype.names:
        value = {field: value[field] for field in value.dtype.names}
    if isinstance(value, Mapping):
        for field, inner in value.items():
            yield from _flattened(f"{name}.{field}" if name else field, inner)
        return
    array = np.squeeze(value) if isinstance(value, np.ndarray) else np.array(None)
    if array.dtype == object and all(isinstance(item, str) for item in array.flat):  # MATLAB's cell of texts
        array = array.astype(str)
    yield name, array
