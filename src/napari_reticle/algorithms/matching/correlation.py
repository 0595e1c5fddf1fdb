"""Normalised correlation with a template, by SciPy's FFT one tile at a time.

An FFT's rounding error follows the brightest part of its tile, and a window's score is relative
to its own contrast. So a tile is tried in float32, and redone with more care if any of its
windows is too faint for that.
"""

import math
from functools import cache

import numpy as np

from ...errors import ReticleError
from ..filters.boxes import box_sum
from ..filters.rows import as_volume
from ..toolkit import Array, bands, checkpoint, hot_loop, window_extremes

_FAINTEST_IN_FLOAT32 = 1 / 64
"""A window's standard deviation, as a share of its tile's."""
_FAINTEST_IN_FLOAT64 = 1e-4
"""The same, as a share of the tile's largest deviation."""


class Matcher:
    """Scores tiles of at most the shape `padded` against one template.

    The template's NaN pixels have no say: only those that are `shown` are compared.
    """

    def __init__(self, template: Array, padded: list[int]) -> None:
        self.shown = shown_pixels(template)
        pattern = template[self.shown]
        if pattern.min() == pattern.max():
            raise ReticleError(
                f"The template is flat: every pixel is {pattern[0]}. "
                "Choose one that shows some structure."
            )
        self.size, self.padded = template.shape, padded
        self.unit = np.zeros(self.size)
        self.unit[self.shown] = _unit_rows(pattern[np.newaxis])[0]
        self.spectrum = cache(lambda kind: self._spectrum(self.unit.astype(kind)))
        self.outline = None if self.shown.all() else self._spectrum(self.shown * 1.0)
        self.spectrum(np.dtype(np.float32 if self.outline is None else np.float64))

    def score(self, tile: Array, out: Array) -> None:
        with np.errstate(all="ignore"):
            if self.outline is not None:  # its norms come from an FFT too, so they need float64
                self._score_with_care(tile.astype(np.float64), out)
                return
            centre = tile[..., ::8, ::8].mean(dtype=np.float64)
            values = np.empty(self.padded, np.float32)
            for axis, length in enumerate(tile.shape):
                values[*(slice(None),) * axis, length:] = 0
            kind = np.result_type(tile.dtype, np.float32).type
            np.subtract(tile, kind(centre), out=values[_corner(tile.shape)])
            scores = self._norms(values, out.shape)
            level = math.sqrt(np.einsum("i,i", values.ravel(), values.ravel()) / tile.size)
            faintest = _FAINTEST_IN_FLOAT32 * level * math.sqrt(self.unit.size)
            if 1e-12 < level < 1e12 and scores.min() > faintest:
                products = self._products(values, self.spectrum(values.dtype), out.shape)
                _normalize(as_volume(products), as_volume(scores))
            else:
                self._score_with_care(tile.astype(np.float64), scores)
        out[...] = scores

    def _score_with_care(self, tile: Array, out: Array) -> None:
        known = np.isfinite(tile)
        pending = (
            np.ones(out.shape, bool) if known.all() else self._sums(~known * 1.0, out.shape) < 0.5
        )
        out[...] = np.where(pending, 0, np.nan)
        if not pending.any():
            return
        self._settle(tile, tile[known].min(), tile[known].max(), pending, out)
        if not pending.any():
            return
        tile = np.where(known, tile, tile[known][0])
        lows, highs = (window_extremes(pick, tile, self.size) for pick in (np.minimum, np.maximum))
        pending &= highs > lows
        # Each round clips the tile to the values around one faint window, where it is not faint.
        while np.count_nonzero(pending) * self.unit.size > 16 * tile.size:
            checkpoint()
            widest = np.unravel_index(np.where(pending, highs - lows, 0).argmax(), out.shape)
            span = highs[widest] - lows[widest]
            low, high = lows[widest] - span, highs[widest] + span
            covered = pending & (lows >= low) & (highs <= high)
            pending &= ~covered
            self._settle(tile, low, high, covered, out)
            pending |= covered
            if pending[widest]:
                break
        windows, places = (
            np.lib.stride_tricks.sliding_window_view(tile, self.size),
            pending.nonzero(),
        )
        for part in bands(len(places[0]), 2**20 // self.unit.size):
            at = tuple(place[part] for place in places)
            scores = _unit_rows(windows[at][:, self.shown]) @ self.unit[self.shown]
            out[at] = np.nan_to_num(scores).clip(-1, 1)

    def _settle(self, tile: Array, low: float, high: float, pending: Array, out: Array) -> None:
        """Score, and strike off, the pending windows that have contrast on the scale low..high."""
        values = np.zeros(self.padded)
        inside = np.fmin(np.fmax(tile, low), high, out=values[_corner(tile.shape)])
        inside -= low / 2 + high / 2
        inside /= high / 2 - low / 2
        norms = self._norms(values, out.shape)
        clear = pending & (norms > _FAINTEST_IN_FLOAT64 * math.sqrt(self.unit.size))
        products = self._products(values, self.spectrum(values.dtype), out.shape)
        np.copyto(out, (products[..., : out.shape[-1]] / norms).clip(-1, 1), where=clear)
        pending &= ~clear

    def _spectrum(self, kernel: Array) -> Array:
        from scipy import fft

        rows = fft.rfft(kernel, self.padded[-1])
        return fft.fftn(rows, self.padded[:-1], range(rows.ndim - 1)).conj()

    def _products(self, values: Array, kernel: Array, shape: tuple[int, ...]) -> Array:
        """Σ window · kernel, given the kernel's `_spectrum`, in rows that run on beyond `shape`."""
        from scipy import fft

        spectrum = fft.rfftn(values, self.padded)
        spectrum *= kernel
        for axis in range(len(shape) - 1):
            spectrum = fft.ifft(spectrum, axis=axis, overwrite_x=True)[_corner(shape[: axis + 1])]
        return fft.irfft(spectrum, self.padded[-1])

    def _sums(self, values: Array, shape: tuple[int, ...]) -> Array:
        """The sum over the shown part of each window."""
        if self.outline is None:
            return box_sum(values, self.size)
        return self._products(values, self.outline, shape)[..., : shape[-1]]

    def _norms(self, values: Array, shape: tuple[int, ...]) -> Array:
        if self.outline is not None:
            total, squares = self._sums(values, shape), self._sums(values**2, shape)
            return np.sqrt(np.maximum(squares - total**2 / self.shown.sum(), 0))
        norms = np.empty(shape, np.float32)
        volume, out = as_volume(values), as_volume(norms)
        _window_norms(volume, (1, *self.size)[-3:], np.empty((4, values.shape[-1])), out)
        return norms


def shown_pixels(template: Array) -> Array:
    """Which pixels are part of the template: all but NaN, as transparent ones arrive."""
    if np.isinf(template).any():
        raise ReticleError("The template has infinite pixels. Choose one without.")
    if np.isnan(template).all():
        raise ReticleError(
            "The template is empty: every pixel is transparent or NaN. Choose one that shows "
            "some structure."
        )
    return ~np.isnan(template)


def _corner(shape: tuple[int, ...]) -> tuple[slice, ...]:
    return tuple(map(slice, shape))


def _unit_rows(rows: Array) -> Array:
    """Each row less its mean, scaled to length 1."""
    rows = rows.astype(np.float64)
    rows = np.ldexp(rows, -np.frexp(np.abs(rows).max(axis=1, keepdims=True))[1])  # cannot overflow
    rows -= rows[:, :1]
    rows /= np.abs(rows).max(axis=1, keepdims=True)
    rows -= rows.mean(axis=1, keepdims=True)
    return rows / np.linalg.norm(rows, axis=1, keepdims=True)


@hot_loop
def _normalize(products: Array, norms: Array) -> None:
    """Turn each norm into its window's score."""
    one = np.float32(1)
    for z in range(len(norms)):
        for y in range(norms.shape[1]):
            for x in range(norms.shape[2]):
                score = products[z, y, x] / norms[z, y, x]
                score = score if score < one else one
                norms[z, y, x] = score if score > -one else -one


@hot_loop
def _window_norms(volume: Array, size: tuple[int, ...], sums: Array, out: Array) -> None:
    """√Σ(x − mean)² of each window. `sums` holds Σx and Σx² of each column, then of each window."""
    depth, height, width = size
    length, share = out.shape[2] + width - 1, 1 / (depth * height * width)
    for z in range(len(out)):
        for x in range(length):
            sums[0, x] = sums[1, x] = 0.0
        for y in range(out.shape[1] + height - 1):
            top = max(y - height, 0)
            for plane in range(z, z + depth):
                for x in range(length):
                    new = np.float64(volume[plane, y, x])
                    old = np.float64(volume[plane, top, x]) if y >= height else 0.0
                    sums[0, x] += new - old
                    sums[1, x] += new * new - old * old
            if y < height - 1:
                continue
            total = squares = 0.0
            for x in range(width - 1):
                total += sums[0, x]
                squares += sums[1, x]
            gone = gone_squares = 0.0
            for x in range(out.shape[2]):
                right = np.uint64(x + width - 1)
                total += sums[0, right] - gone
                squares += sums[1, right] - gone_squares
                gone, gone_squares = sums[0, x], sums[1, x]
                sums[2, x], sums[3, x] = total, squares
            for x in range(out.shape[2]):
                deviation = np.float32(sums[3, x] - share * sums[2, x] * sums[2, x])
                out[z, y - height + 1, x] = np.sqrt(deviation)
