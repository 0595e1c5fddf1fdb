"""Layers whose data are neither NumPy's nor Dask's, and lazy results of what can be edited."""

import dask.array as da
import numpy as np
import pytest
import zarr
from numpy.testing import assert_array_equal

import napari_reticle as rt
from napari_reticle.viewer.layers.images.stacks import is_lazy
from napari_reticle.viewer.panels.histogram.panel import HistogramPanel
from tests import windowless

viewer, open_widget = windowless.viewer, windowless.open_widget

SQUARE = np.zeros((40, 48), np.uint16)
SQUARE[10:20, 10:20] = 1


class Minimal:
    """The least that napari takes, with a type that is only named like NumPy's."""

    def __init__(self, pixels):
        self._pixels = pixels
        self.shape, self.ndim, self.size = pixels.shape, pixels.ndim, pixels.size
        self.dtype = type("Type", (), {"__repr__": lambda _: f"dtype({pixels.dtype})"})()

    def __getitem__(self, index):
        return self._pixels[index]

    def __array__(self, dtype=None, copy=None):
        return np.asarray(self._pixels, dtype)

    def __setitem__(self, index, values):
        self._pixels[index] = values


def xarray(pixels):
    return pytest.importorskip("xarray").DataArray(pixels, dims=("y", "x"))


def tensorstore(pixels):
    return pytest.importorskip("tensorstore").array(pixels)


def stored(pixels):
    return zarr.create_array({}, name="in/group", data=pixels, chunks=(16, 16))


KINDS = [Minimal, xarray, tensorstore, stored, da.from_array]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("is_multiscale", [False, True])
def test_any_array_is_worked_on(viewer, open_widget, apply, kind, is_multiscale):
    def data(pixels):
        return [kind(pixels), kind(pixels[::2, ::2])] if is_multiscale else kind(pixels)

    image = viewer.add_image(data(SQUARE * 900), contrast_limits=(0, 900), multiscale=is_multiscale)
    assert not open_widget(HistogramPanel).status.is_error
    (result,) = apply(open_widget("gaussian"))
    assert_array_equal(result.data[0] if is_multiscale else result.data, rt.gaussian(SQUARE * 900))
    viewer.add_labels(data(SQUARE), multiscale=is_multiscale)
    widget = open_widget("measure")
    widget["intensity"].value = image
    assert apply(widget)[0].features[["area", "mean_intensity"]].values.tolist() == [[100, 900]]


def test_an_xarray_in_memory_is_not_lazy(viewer):
    assert not is_lazy(viewer.add_image(xarray(SQUARE)))


@pytest.mark.parametrize("kind", [Minimal, tensorstore, stored, da.from_array])
@pytest.mark.parametrize("name", ["distance", "crop"])
def test_a_result_ignores_later_paint(viewer, open_widget, apply, kind, name):
    labels = viewer.add_labels(kind(SQUARE.copy()))
    (result,) = apply(open_widget(name))
    before = np.array(result.data)
    labels.fill((15, 15), 0)
    assert before.any()
    assert not np.asarray(labels.data[:]).any()
    assert_array_equal(result.data, before)


def test_a_lazy_result_ignores_paint_on_a_mask_in_memory(viewer, open_widget, apply):
    viewer.add_image(da.full(SQUARE.shape, 7, np.uint16), contrast_limits=(0, 9))
    widget = open_widget("calculate")
    widget["other"].value = labels = viewer.add_labels(SQUARE.copy())
    (result,) = apply(widget)
    before = np.array(result.data)
    labels.fill((15, 15), 3)
    assert_array_equal(result.data, before)


def test_a_lazy_result_is_refused_before_it_is_drawn(viewer, open_widget, settle):
    """16 bits that hold only small values have no known white."""
    viewer.add_image(da.stack([SQUARE * 90] * 5), axis_labels="cyx", contrast_limits=(0, 90))
    widget = open_widget("spectrum_to_rgb")
    widget.apply()
    assert "white" in settle(widget).status.text()
    assert len(viewer.layers) == 1
