"""reticle demo"""

import os
import sys
from importlib.util import find_spec
from pathlib import Path

import click

from .. import files
from ..recipes.replay.demo import demo_images, demo_results
from .demo_picture import demo_picture
from .printing import print_table

_NAMES = ("denoised.tif", "nuclei.tif", "nuclei.csv", "motion.csv", "demo.png")
_SHOWN_COLUMNS = ["label", "area", "centroid_y", "centroid_x", "eccentricity", "mean_intensity"]


@click.command("demo")
@click.option("--headless", is_flag=True, help="Write files, and open no window.")
@click.option(
    "-o", "--output", metavar="DIR", help="Write the results here. [default: reticle-demo]"
)
@click.option("--overwrite", is_flag=True, help="Replace files that the demo did not make.")
def command(headless: bool, output: str | None, overwrite: bool) -> None:
    """Denoise, segment, measure and track real images.

    Opens napari on the results. With no display it writes them, and a picture of them.
    """
    has_window = not headless and _can_open_window()
    click.echo("Working. The first run compiles its loops, which takes some seconds.", err=True)
    if output or not has_window:
        _write(files.expanded(output or "reticle-demo"), overwrite)
    if has_window:
        from ..viewer.demo import show_demo

        show_demo()


def _can_open_window() -> bool:
    if not any(find_spec(binding) for binding in ("PyQt6", "PySide6")):
        click.echo(
            "There is no Qt, so the demo writes files. For the viewer, install PyQt6.", err=True
        )
        return False
    return sys.platform != "linux" or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY")))


def _write(folder: Path, overwrite: bool) -> None:
    denoised, nuclei, objects, motion, picture = paths = [folder / name for name in _NAMES]
    marker = folder / ".reticle-demo"
    for path in paths:
        files.check_output(path, overwrite or marker.exists())
    tissue, movie = demo_images()
    results = demo_results(tissue, movie)
    table, field = results.table.value, results.motion.value
    with files.atomic_output(marker, overwrite=True) as draft:
        draft.write_text("reticle demo replaces its own files in this folder.\n")
    files.write(denoised, results.denoised, overwrite=True)
    files.write(nuclei, results.nuclei, overwrite=True)
    files.write_table(objects, table, overwrite=True)
    files.write_table(motion, field.to_table(), overwrite=True)
    files.write(picture, demo_picture(tissue, movie, results), axes="YXS", overwrite=True)
    print_table(table[_SHOWN_COLUMNS].head().round(2))
    click.echo(f"{len(table)} nuclei and {field.valid.sum()} motion vectors. See {picture}")
