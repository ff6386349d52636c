"""Runs in Pyrocko's own environment: time parstack on the arrays in a folder, and leave its result there."""

import sys
import time
from pathlib import Path

import numpy as np
from pyrocko.parstack import parstack

folder = Path(sys.argv[1])
arrays, shifts = list(np.load(folder / "samples.npy").astype(float)), np.load(folder / "shifts.npy").astype(np.int32)
offsets, weights = np.zeros(len(arrays), np.int32), np.full(shifts.shape, 1 / len(arrays))
times_s = []
for _ in range(7):
    start_s = time.perf_counter()
    beams, _ = parstack(arrays, offsets, shifts, weights, 0, lengthout=len(arrays[0]), offsetout=0, nparallel=2)
    times_s.append(time.perf_counter() - start_s)
np.save(folder / "beams.npy", beams)
print(min(times_s))
