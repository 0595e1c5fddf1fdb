"""Score the denoisers on impulse and Gaussian noise: python -m tools.compare_denoisers.

It rewrites the table in docs/denoising.md.
"""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from skimage import data
from skimage.metrics import peak_signal_noise_ratio
from skimage.restoration import inpaint_biharmonic

import napari_reticle as rt

Denoiser = Callable[[np.ndarray], np.ndarray]

PAGE = Path(__file__).resolve().parents[1] / "docs" / "denoising.md"
IMAGES = ("brick", "chelsea", "clock", "microaneurysms", "text")
NOISES = {
    "10 % impulse": ("salt_pepper", 0.1),
    "50 % impulse": ("salt_pepper", 0.5),
    "90 % impulse": ("salt_pepper", 0.9),
    "Gaussian, σ = 10": ("gaussian", 10 / 255),
    "Gaussian, σ = 25": ("gaussian", 25 / 255),
}
OURS = (
    partial(rt.mean, size=3),
    partial(rt.weighted_mean),
    partial(rt.gaussian, sigma=1),
    partial(rt.median, size=3),
    partial(rt.median, size=7),
    partial(rt.pseudomedian),
    partial(rt.remove_outliers, threshold=50),
    partial(rt.markov_filter),
    partial(rt.markov_filter, variant="star"),
    partial(rt.remove_impulse_noise),
)


def inpaint(noisy: np.ndarray) -> np.ndarray:
    """Fill in every pixel at 0 or 255, a colour at a time."""
    if noisy.ndim == 3:
        return np.dstack([inpaint(plane) for plane in np.moveaxis(noisy, -1, 0)])
    missing = np.isin(noisy, (0, 255))
    return np.rint(255 * inpaint_biharmonic(noisy, missing)).astype(np.uint8)


def spelled(call: partial) -> str:
    arguments = ", ".join(f"{name}={value!r}" for name, value in call.keywords.items())
    return f"`{call.func.__name__}({arguments})`"


def table(denoisers: dict[str, Denoiser], images: list[np.ndarray]) -> str:
    """The mean PSNR of each denoiser on each noise, with the best of a column in bold."""
    scores = np.zeros((len(denoisers), len(NOISES)))
    for column, (kind, amount) in enumerate(NOISES.values()):
        for seed, truth in enumerate(images):
            noisy = rt.add_noise(truth, kind, amount, seed)
            scores[:, column] += [
                peak_signal_noise_ratio(truth, denoise(noisy)) / len(images)
                for denoise in denoisers.values()
            ]
    rows = [["Denoiser", *NOISES], ["---", *["---:"] * len(NOISES)]]
    for name, row in zip(denoisers, scores):
        cells = zip(row, scores.max(axis=0))
        rows.append([name, *(f"**{s:.1f}**" if s == best else f"{s:.1f}" for s, best in cells)])
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def main() -> None:
    denoisers: dict[str, Denoiser] = {"none": np.asarray}
    denoisers |= {spelled(call): call for call in OURS}
    denoisers["scikit-image's biharmonic inpainting"] = inpaint
    made = table(denoisers, [getattr(data, name)() for name in IMAGES])
    page = PAGE.read_text(encoding="utf-8")
    PAGE.write_text(re.sub(r"(?m)^\| Denoiser .*\n(\|.*\n)*", made, page), encoding="utf-8")
    print(made)


if __name__ == "__main__":
    main()
