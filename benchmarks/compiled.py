"""The fast peers: C++ at -O3 for this processor, and Numba."""

import ctypes
import functools
import subprocess
import tempfile
from pathlib import Path

import numba
import numpy as np


@functools.cache
def library() -> ctypes.CDLL:
    with tempfile.TemporaryDirectory() as folder:
        source, built = Path(__file__).with_name("peers.cpp"), Path(folder, "peers.so")
        flags = ["-O3", "-march=native", "-std=c++17", "-shared", "-fPIC"]
        subprocess.run(["g++", *flags, source, "-o", built], check=True)
        peers = ctypes.CDLL(str(built))
    pointer, whole = ctypes.c_void_p, ctypes.c_int64
    for function, loss in ((peers.greedy_whole, whole), (peers.greedy_float, ctypes.c_double)):
        function.argtypes, function.restype = [pointer, pointer, whole, whole, pointer], loss
    peers.plain_table.argtypes, peers.plain_table.restype = [pointer] * 3 + [whole], whole
    return peers


def cpp_heap(values: np.ndarray, deadlines: np.ndarray, t: int) -> tuple[float, np.ndarray]:
    greedy = library().greedy_float if values.dtype.kind == "f" else library().greedy_whole
    sequence = np.empty(len(values), np.int64)
    loss = greedy(values.ctypes.data, deadlines.ctypes.data, len(values), t, sequence.ctypes.data)
    return loss, sequence


def plain_table(values: np.ndarray, durations: np.ndarray, deadlines: np.ndarray) -> int:
    order = np.argsort(deadlines)
    columns = [column[order] for column in (values, durations, deadlines)]
    return library().plain_table(*(column.ctypes.data for column in columns), len(order))


def numba_union_find(values: np.ndarray, deadlines: np.ndarray, t: int) -> tuple[float, np.ndarray]:
    # NumPy's vectorised argsort is much faster than Numba's own.
    return _union_find(np.argsort(-values), values, deadlines, t)


@numba.njit
def _union_find(
    order: np.ndarray, values: np.ndarray, deadlines: np.ndarray, t: int
) -> tuple[float, np.ndarray]:
    n = len(values)
    slots = min(n, deadlines.max() // t)
    parent = np.arange(slots + 1, dtype=np.int32)
    owner = np.full(slots + 1, -1, np.int32)
    on_time = np.zeros(n, np.bool_)
    free = slots
    for row in order:
        if free == 0:
            break
        slot = min(slots, deadlines[row] // t)
        while parent[slot] != slot:
            parent[slot] = parent[parent[slot]]
            slot = parent[slot]
        if slot > 0:
            parent[slot], owner[slot], on_time[row] = slot - 1, row, True
            free -= 1
    sequence, placed, loss = np.empty(n, np.int64), 0, values[0] * 0
    for row in owner:
        if row >= 0:
            sequence[placed] = row
            placed += 1
    for row in range(n):
        if not on_time[row]:
            sequence[placed] = row
            placed += 1
            loss += values[row]
    return loss, sequence


@numba.njit(parallel=True)
def floor(values: np.ndarray, deadlines: np.ndarray, sequence: np.ndarray) -> float:
    """Reads the input and writes a sequence once, on all cores: no solver can do less."""
    bits = values.view(np.int64)
    for row in numba.prange(len(values)):
        sequence[row] = bits[row] ^ deadlines[row]
    return 0.0


@numba.njit
def grouped_losses(
    order: np.ndarray, keys: np.ndarray, values: np.ndarray, limits: np.ndarray, longest: int
) -> np.ndarray:
    """The loss of each group, given the rows by group and then by falling value."""
    losses, parent = np.zeros(keys.max() + 1, np.int64), np.arange(longest + 1)
    current = -1
    for row in order:
        if keys[row] != current:
            current = keys[row]
            for slot in range(longest + 1):
                parent[slot] = slot
        slot = min(longest, limits[row])
        while parent[slot] != slot:
            parent[slot] = parent[parent[slot]]
            slot = parent[slot]
        if slot > 0:
            parent[slot] = slot - 1
        else:
            losses[current] += values[row]
    return losses
