"""Every kind of value goes from one widget to the next, with no class of its own."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from napari.layers import Points, Shapes, Tracks, Vectors
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal

import napari_reticle as rt
from napari_reticle.algorithms.toolkit import Frame, Table
from napari_reticle.engine.declare.group import Group
from napari_reticle.operations import OPERATIONS
from napari_reticle.recipes.format.writing import recipe_text
from napari_reticle.viewer.layers.kinds import value_of
from napari_reticle.viewer.layers.results import Kept, activate, active_holder, results_of
from napari_reticle.viewer.panels.batch.panel import BatchPanel
from napari_reticle.viewer.panels.workbench.history import history_of
from napari_reticle.viewer.panels.workbench.panel import Workbench
from napari_reticle.viewer.panels.workbench.portable import portable_recipe
from tests import kinds as every_kind
from tests import windowless

viewer, open_widget, kinds = windowless.viewer, windowless.open_widget, every_kind.kinds
pytestmark = pytest.mark.usefixtures("kinds")
PLACE = {"scale": (0.5, 0.5), "translate": (10, -4), "units": ("µm", "µm")}


def squares(shift=0):
    """Two of 5 × 5 pixels and one of 9 × 9."""
    image = np.zeros((48, 56), np.uint8)
    for y, x, side in [(4, 4, 5), (6, 30, 9), (28, 12, 5)]:
        image[y + shift : y + shift + side, x : x + side] = 200
    return image


def movie():
    """The brightest pixel is at (5, 7) in the first frame, and moves by (1, 2) in each."""
    frames = np.zeros((3, 24, 32), np.uint8)
    frames[[0, 1, 2], [5, 6, 7], [7, 9, 11]] = 9
    return frames


@pytest.fixture
def take(viewer, open_widget, settle, apply):
    """Open a widget, preview, apply and close it. Returns the new layer, or else the result."""

    def take(name, **settings):
        widget = open_widget(name)
        for key, value in settings.items():
            widget[key].value = value
        assert not settle(widget).status.is_error, widget.status.text()
        added = apply(widget)
        widget.close()
        return added[0] if added else active_holder(viewer)

    return take


@pytest.fixture
def chain(viewer, take):
    """No widget is told its table or its seeds."""
    image = viewer.add_image(squares(), name="cells", **PLACE)
    take("threshold")
    labels = take("label")
    take("measure")
    take("add_column", column="side", formula="sqrt(area)")
    large = take("filter_rows", where="side > 3")
    return image, labels, large, take("grow_region", image=image)


@pytest.fixture
def change(viewer, open_widget, settle):
    def change(holder, title, **settings):
        bench = open_widget(Workbench)
        activate(viewer, holder)
        steps = settle(bench).steps.list
        steps.setCurrentRow([f". {title}" in line for line in steps.lines].index(True))
        for name, value in settings.items():
            bench.shown[name].value = value
        assert not settle(bench).status.is_error, bench.status.text()
        return bench

    return change


@pytest.fixture
def replayed(tmp_path):
    def replayed(holder, image):
        path = tmp_path / "recipe.yaml"
        path.write_text(recipe_text(portable_recipe(history_of(holder), []), tmp_path), "utf-8")
        return list(rt.run_recipe(path, image).values())[-1]

    return replayed


def test_the_kept_rows_lie_on_their_objects_and_seed_them(chain):
    image, _, large, grown = chain
    assert_allclose(large.data, [(10, 34)])
    assert_allclose(large.data_to_world(large.data[0]), image.data_to_world((10, 34)))
    table = value_of(large)
    assert (table["side"].tolist(), table.attrs["units"]["side"]) == ([4.5], "µm")
    assert np.count_nonzero(grown.data) == 81 and grown.data[10, 34]


def test_found_points_are_found_anew_in_another_image(chain, replayed):
    grown = replayed(chain[-1], squares(shift=11))
    assert np.count_nonzero(grown.data) == 81 and grown.data[21, 34]


def test_a_formula_is_changed_in_the_workbench(viewer, chain, change):
    *_, large, grown = chain
    bench = change(grown, "Filter rows", where="side < 3")
    assert "side" in bench.shown.form.columns.choices
    assert np.count_nonzero(grown.data) == 50
    assert_allclose(viewer.layers[large.name].data, [(6, 6), (30, 14)])


def test_the_batch_panel_runs_the_chain(viewer, chain, open_widget, settle, tmp_path):
    panel = open_widget(BatchPanel)
    rt.write(tmp_path / "in/a.tif", squares(shift=11))
    panel.inputs.add([str(tmp_path / "in/a.tif")])
    panel.output.value = str(tmp_path / "out")
    panel.run()
    assert not settle(panel).status.is_error, panel.status.text()
    (saved,) = (tmp_path / "out").glob("*grow*.tif")
    assert np.count_nonzero(rt.read(saved).data[17:26, 30:39]) == 81
    viewer.add_image(squares(shift=3), **PLACE)
    panel.run_on_active_layer()
    assert not settle(panel).status.is_error, panel.status.text()
    assert np.count_nonzero(viewer.layers[-1].data[9:18, 30:39]) == 81


def test_edited_points_count_as_they_are_and_are_not_exported(chain, take, replayed):
    image, _, large, _ = chain
    large.add([(30, 14)])
    table = value_of(take("filter_rows", table=large, where="label != 0 or centroid_y > 0"))
    assert_allclose(table[["centroid_y", "centroid_x"]], [(15, 13), (25, 3)])
    assert table["area"].isna().tolist() == [False, True]
    grown = take("grow_region", image=image, seeds=large)
    assert np.count_nonzero(grown.data) == 81 + 25
    with pytest.raises(rt.ReticleError, match="edited"):
        replayed(grown, squares())


def test_painting_outdates_the_tables_made_of_a_measurement(chain, open_widget, qtbot):
    _, labels, large, _ = chain
    labels.paint((10, 34), 0)
    qtbot.waitUntil(lambda: large.name.endswith("(outdated)"))
    widget = open_widget("filter_rows")
    widget["table"].value = large
    assert "Measure it again" in widget.status.text()


def test_the_features_of_labels_are_a_table_with_units(chain, open_widget, take, replayed):
    labels = chain[1]
    widget = open_widget("add_column")
    widget["table"].value = labels
    widget["formula"].value = "2 * "
    widget["formula"].box.native.end(False)
    widget["columns"].native.setCurrentText("area (µm²)")
    assert widget["formula"].value == "2 * area"
    small = take("filter_rows", table=labels, where="area < 10")
    assert_allclose(small.data, [(6, 6), (30, 14)])
    assert_frame_equal(replayed(small, squares()), value_of(small))


def test_features_typed_by_hand_can_be_filtered_but_not_exported(viewer, take, change, replayed):
    labels = viewer.add_labels(rt.label(squares() > 0), **PLACE)
    take("measure")
    labels.features = labels.features.assign(phase=["", "G1", "S", "G1"])
    kept = take("filter_rows", table=labels, where="phase == 'S'")
    assert_allclose(kept.data, [(10, 34)])
    with pytest.raises(rt.ReticleError, match="edited"):
        replayed(kept, squares())
    change(kept, "Filter rows", where="phase == 'G1'")
    assert_allclose(viewer.layers[-1].data, [(6, 6), (30, 14)])


@pytest.mark.parametrize("way", ["turned", "affine", "napari's reader"])
def test_found_points_lie_on_any_layer_and_stay_unedited(viewer, take, replayed, tmp_path, way):
    if way == "napari's reader":
        rt.write(tmp_path / "a.tif", squares(), "YX", (0.5, 0.5), "µm")
        (image,) = viewer.open(tmp_path / "a.tif", plugin="napari")
    else:
        skew = (
            {"rotate": 30} if way == "turned" else {"affine": [[1, 0.2, 3], [0, 1, 5], [0, 0, 1]]}
        )
        image = viewer.add_image(squares(), **PLACE, **skew)
    take("threshold")
    take("label")
    measured = take("measure")
    assert not len(take("filter_rows", where="area > 99").data)
    large = take("filter_rows", table=measured, where="area > 10")
    assert_allclose(large.data_to_world(large.data[0]), image.data_to_world((10, 34)))
    grown = take("grow_region", image=image)
    assert np.count_nonzero(grown.data) == 81
    assert not any("edited" in node for node in history_of(grown)["nodes"])


def test_a_table_with_no_layer_outlives_its_widget(viewer, take, change, replayed):
    viewer.add_image(movie(), axis_labels=[*"tyx"], scale=(1, 2, 2), units=("s", "nm", "nm"))
    take("make_table")
    first = take("take_table", count=1)
    assert isinstance(first, Kept) and len(results_of(viewer)) == 2
    assert value_of(first).attrs["units"] == {"width": "nm"}
    change(first, "Take table", count=2)
    assert value_of(first)["width"].tolist() == [64, 64]
    assert_frame_equal(replayed(first, movie()), value_of(first))


def test_points_keep_their_frames_beside_a_channel_axis(viewer, take):
    labels = np.stack([rt.label(squares(shift) > 0) for shift in (0, 5)])
    image = viewer.add_image(np.stack([labels] * 2, axis=1).astype("f4"), axis_labels=[*"tcyx"])
    take("label", mask=take("threshold", image=take("select", image=image, along="C")))
    take("measure")
    late = take("filter_rows", where="frame == 1 and area > 30")
    assert_allclose(late.data[:, [0, 2, 3]], [(1, 15, 34)])
    assert late.ndim == 4 and late.scale[1] == 2  # so it shows in both channels


def test_tracks(viewer, take, replayed):
    viewer.add_image(movie(), axis_labels=[*"tyx"], scale=(1, 2, 2), units=("s", "nm", "nm"))
    tracks = take("make_tracks")
    assert isinstance(tracks, Tracks)
    assert_allclose(tracks.data, [(1, 0, 5, 7), (1, 1, 6, 9), (1, 2, 7, 11)])
    assert len(take("filter_rows", where="frame > 0").data) == 2
    summary = take("take_tracks", tracks=tracks)
    assert value_of(summary)["dx"].tolist() == [8]
    assert_frame_equal(replayed(summary, movie()), value_of(summary))


def test_another_plugins_tracks_keep_their_lineage(viewer, take, change, replayed, tmp_path):
    data = [(1, 0, 4, 4), (1, 1, 4, 5), (2, 2, 3, 6), (3, 2, 5, 6)]
    viewer.add_tracks(data, graph={2: [1], 3: [1]}, scale=(1, 2, 2), units=("s", "µm", "µm"))
    kept = take("filter_rows", where="y < 10")
    assert kept.graph == {2: [1]}
    assert_allclose(kept.data, data[:3])
    table = value_of(kept)
    assert (table["x"].tolist(), table["parent"].tolist()) == ([8, 10, 12], [0, 0, 1])
    assert replayed(kept, table.assign(y=[0, 20, 20]))["x"].tolist() == [8]
    change(kept, "Filter rows", where="y > 0")
    assert viewer.layers[-1].graph == {2: [1], 3: [1]}
    saved = viewer.layers.save(str(tmp_path / "all"), plugin="napari-reticle")
    assert rt.read_table(saved[0])["parent"].tolist() == [0, 0, 1, 1]


def test_regions(viewer, take, replayed):
    viewer.add_image(movie()[0], **PLACE)
    shapes = take("make_regions")
    assert isinstance(shapes, Shapes) and shapes.shape_type == ["rectangle", "line"]
    assert_allclose(shapes.data_to_world(shapes.data[0].mean(axis=0)), (12.5, -0.5))
    centres = take("take_regions")
    assert replayed(centres, movie()[2])[["y", "x"]].to_numpy()[0].tolist() == [7, 11]
    shapes.add_paths([[(0, 0), (0, 3), (3, 3)]])
    table = value_of(take("take_regions", regions=shapes))
    assert table.to_numpy()[[0, 2]].tolist() == [["peak", "rectangle", 5, 7], ["", "line", 1, 2]]


def test_drawn_regions_know_their_frame(viewer):
    from napari_reticle.viewer.operation.request import make_request

    corners = [(2, 1, 1), (2, 1, 5), (2, 3, 5), (2, 3, 1)]
    shapes = viewer.add_shapes([corners], shape_type="ellipse", axis_labels=[*"tyx"])
    request = make_request(viewer, OPERATIONS["take_regions"], {"regions": shapes}, {})
    (region,) = request.arguments["regions"]
    assert (region.shape, region.plane) == ("ellipse", {"frame": 2})
    assert_allclose(region.vertices.mean(axis=0), (2, 3))


def test_motion(viewer, take, replayed):
    viewer.add_image(movie()[0], **PLACE)
    assert isinstance(take("make_motion", dx=3), Vectors)
    mean = take("take_motion")
    assert value_of(mean)["dx"].tolist() == replayed(mean, movie()[0])["dx"].tolist() == [3]


def test_a_fit(viewer, take, change):
    image = viewer.add_image(movie()[0])
    assert isinstance(take("make_fit"), Kept)
    moved = take("take_fit")
    assert_array_equal(moved.data, np.roll(image.data, (5, 7), (0, 1)))
    change(moved, "Make fit", dy=2)
    assert_array_equal(moved.data, np.roll(image.data, (7, 7), (0, 1)))


def test_a_list_of_images(viewer, take, change, replayed):
    viewer.add_image(squares(), **PLACE)
    take("gaussian", sigma=1)
    take("make_images")
    smooth, upright, flipped = viewer.layers[1:]
    assert_array_equal(flipped.data, smooth.data[::-1])
    both = take("take_images", images=[upright, flipped])
    assert_array_equal(replayed(both, squares()).data, both.data)
    change(both, "Gaussian", sigma=3)
    assert_array_equal(flipped.data, rt.gaussian(squares(), 3)[::-1])
    assert_array_equal(both.data, np.maximum(upright.data, flipped.data))
    alone = take("median", image=flipped, size=3)
    change(alone, "Median", size=5)
    assert_array_equal(alone.data, rt.median(flipped.data, 5))


def test_a_list_of_any_layers_is_recomputed_and_exported(viewer, take, change, replayed):
    image = viewer.add_image(squares())
    both = take("take_images", images=[take("gaussian", sigma=1), image])
    change(both, "Gaussian", sigma=3)
    assert_array_equal(both.data, np.maximum(rt.gaussian(squares(), 3), squares()))
    assert_array_equal(replayed(both, squares()).data, both.data)


def test_an_operation_whose_image_comes_second(viewer, take, chain, replayed, monkeypatch):
    def erase(rows: Table, image: Frame, column: str = "label") -> Frame:
        """Black out the objects of a table."""
        return replace(image, data=image.data * ~np.isin(image.data, rows[column]))

    group = Group("Lab", menu="measure")
    group.on_values(erase)
    monkeypatch.setitem(OPERATIONS, "erase", group.operations[0])
    _, labels, large, _ = chain
    erased = take("erase", image=labels, rows=large)
    assert np.count_nonzero(erased.data) == 50 and tuple(erased.translate) == (10, -4)
    assert_array_equal(replayed(erased, squares()).data, erased.data)


def test_a_list_is_chosen_layer_by_layer(viewer, open_widget, apply):
    a, b, c = (viewer.add_image(np.full((8, 8), value, np.uint8)) for value in (1, 2, 3))
    viewer.layers.selection = [c, a]
    widget = open_widget("take_images")
    chooser = widget["images"]
    assert chooser.value == [a, c]
    chooser.rows[2].value = b
    chooser.rows[0].value = None
    assert chooser.value == [c, b]
    viewer.layers.remove(c)
    assert chooser.value == [b] and apply(widget)[0].data.max() == 2


def test_layers_in_the_console_need_no_widget(viewer):
    image = viewer.add_image(squares(), **PLACE)
    labels = viewer.add_labels(rt.label(squares() > 0), **PLACE)
    assert rt.gaussian(image).units == ("µm", "µm")
    assert rt.measure(labels)["area"].tolist() == [6.25, 20.25, 6.25]
    seed = viewer.add_points([image.data_to_world((10, 34))], units=PLACE["units"])
    assert np.count_nonzero(rt.grow_region(image, seed)) == 81
    assert np.count_nonzero(rt.grow_region(squares(), Points([(6, 6)], **PLACE))) == 25
    box = Shapes([[(4, 4), (8, 8)]], **PLACE)
    assert rt.statistics(image, mask=box)["mean"].tolist() == [200]
    with pytest.raises(rt.ReticleError, match="Give it an image"):
        rt.gaussian(seed)


def test_a_result_that_was_added_by_hand_keeps_its_calibration(viewer, take):
    stack = rt.Stack(squares(), "YX", (0.5, 0.5), ("µm", "µm"))
    viewer.add_labels(rt.label(rt.threshold(stack)))
    table = value_of(take("measure"))
    assert isinstance(table, pd.DataFrame) and table["area"].tolist() == [6.25, 20.25, 6.25]
