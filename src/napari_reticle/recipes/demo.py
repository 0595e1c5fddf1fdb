"""The demo's images and its work, which the viewer and the terminal both show."""

from typing import NamedTuple

import numpy as np

from ..engine.run import Result
from ..engine.stack import Stack
from ..files.samples import SAMPLE_DATA, SAMPLES
from .loading import load_recipe
from .recipe import INPUT
from .replay import open_sources, replay

_GAP = 28


class DemoResults(NamedTuple):
    denoised: Stack
    nuclei: Stack
    table: Result
    motion: Result


def demo_images() -> tuple[Stack, Stack]:
    """A stained section of colon, and beside it a stereo pair as a movie of two frames."""
    (tissue,) = SAMPLES["immunohistochemistry"].load().values()
    frames = np.stack([frame.data for frame in SAMPLES["stereo_motorcycle"].load().values()])
    return tissue, Stack(frames, "TYXS", origin=(0, 0, tissue.length("X") + _GAP, 0))


def demo_results(tissue: Stack, movie: Stack) -> DemoResults:
    found = _run("stained_nuclei", tissue) | _run("track_motion", movie)
    return DemoResults(
        found["denoised"].value, found["nuclei"].value, found["measure"], found["motion"]
    )


def _run(name: str, image: Stack) -> dict[str, Result]:
    recipe = load_recipe(SAMPLE_DATA / f"{name}.yaml")
    return replay(recipe, open_sources(recipe, {INPUT: image}))
