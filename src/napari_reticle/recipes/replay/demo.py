"""The demo's images and its work, which the viewer and the terminal both show."""

from typing import NamedTuple

import numpy as np

from ...engine.run import Result
from ...files.samples import SAMPLE_DATA, SAMPLES
from ...model.stack import Stack
from ..format.loading import load_recipe
from ..format.recipe import INPUT, Recipe
from .opening import open_sources
from .steps import replay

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
    for_tissue, for_movie = demo_recipes()
    found = _run(for_tissue, tissue) | _run(for_movie, movie)
    return DemoResults(
        found["denoised"].value, found["nuclei"].value, found["measure"], found["motion"]
    )


def demo_recipes() -> tuple[Recipe, Recipe]:
    """For the section, and for the movie."""
    return (
        load_recipe(SAMPLE_DATA / "stained_nuclei.yaml"),
        load_recipe(SAMPLE_DATA / "track_motion.yaml"),
    )


def _run(recipe: Recipe, image: Stack) -> dict[str, Result]:
    return replay(recipe, open_sources(recipe, {INPUT: image}))
