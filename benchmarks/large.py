"""Smooth, threshold, label and measure volumes larger than the memory that the run may take.

python -m benchmarks.large [GIB ...] [--write]

Each volume is made as OME-Zarr in a temporary folder, and goes through `reticle run` in a process
of its own, whose resident memory is sampled. The objects are counted against the known truth.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import dask.array as da
import numpy as np
import pandas as pd
import psutil

import napari_reticle as rt
from napari_reticle.files.samples import SAMPLE_DATA

from .report import replace_section, table

MOST_MEMORY = 2e9
CHUNK = (64, 256, 256)
PITCH = 64
"""One ball lies in each cube of this side. Some are cut by chunks, and those at the far faces by
the volume's end."""
THROUGH_PYTHON = """
import sys, napari_reticle as rt
image = rt.read(sys.argv[1], lazy=True)
labels = rt.label(rt.threshold(rt.gaussian(image, 1.5)))
rt.write_table(sys.argv[2] + "/measure.csv", rt.measure(labels, image), overwrite=True)
"""


def make_volume(path, gib):
    """Returns the number of objects, and the shape."""
    counts = [1, 1, 1]
    while np.prod(counts) * np.prod(CHUNK) * 2 < gib * 2**30:
        counts[np.argmin(np.multiply(counts, CHUNK) * (2, 1, 1))] *= 2
    z, y, x = (np.abs((np.arange(n) + 24) % PITCH - 30) for n in CHUNK)
    balls = z[:, None, None] ** 2 + y[:, None] ** 2 + x**2 < 14**2
    chunk = (300 + 900 * balls + np.random.default_rng(0).integers(0, 64, CHUNK)).astype(np.uint16)
    chunks = [(side,) * count for side, count in zip(CHUNK, counts)]
    volume = da.map_blocks(lambda: chunk, chunks=chunks, meta=chunk[:0, :0, :0])
    rt.write(path, volume, "ZYX", (1.0, 0.5, 0.5), "µm")
    # Each face of the volume cuts a row of balls into two objects.
    return int(np.prod([side // PITCH + 1 for side in volume.shape])), volume.shape


def watched_run(command):
    """Seconds, and the peak of resident memory in bytes."""
    start, peak = time.perf_counter(), 0
    with subprocess.Popen([sys.executable, *map(str, command)], stdout=subprocess.DEVNULL) as child:
        process = psutil.Process(child.pid)
        while child.poll() is None:
            peak = max(peak, process.memory_info().rss)
            time.sleep(0.02)
    if child.returncode:
        sys.exit(child.returncode)
    return time.perf_counter() - start, peak


def measure(gib, through_python):
    """A row of the table."""
    with tempfile.TemporaryDirectory() as folder:
        volume, results = Path(folder, "volume.ome.zarr"), Path(folder, "results")
        expected, shape = make_volume(volume, gib)
        recipe = ["-m", "napari_reticle", "run", SAMPLE_DATA / "count_objects.yaml", volume, "-o"]
        command = ["-c", THROUGH_PYTHON, volume] if through_python else recipe
        seconds, peak = watched_run([*command, results])
        found = len(pd.read_csv(results / "measure.csv"))
    if found != expected:
        sys.exit(f"The count is wrong: {found} objects of {expected}.")
    if peak > MOST_MEMORY:
        sys.exit(f"{gib:g} GiB took {peak / 1e9:.2f} GB of memory.")
    size = " × ".join(map(str, shape))
    return [f"{gib:g}", size, found, f"{seconds:.0f}", f"{seconds / gib:.0f}", f"{peak / 1e9:.2f}"]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sizes", nargs="*", type=float, default=[2, 4, 8], help="powers of two")
    parser.add_argument("--python", action="store_true", help="as one lazy expression, unsaved")
    parser.add_argument("--write", action="store_true", help="rewrite docs/performance.md's table")
    options = parser.parse_args()
    measure(1 / 2, options.python)  # compiles the loops
    lines = [["GiB", "Voxels", "Objects", "Seconds", "Seconds per GiB", "Peak memory in GB"]]
    for gib in options.sizes:
        lines.append(measure(gib, options.python))
        print(dict(zip(lines[0], lines[-1])), flush=True)
    if options.write:
        replace_section("large", table(lines))


if __name__ == "__main__":
    main()
