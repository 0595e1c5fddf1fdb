import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import napari_reticle as rt
from napari_reticle.engine.plan.points import checked_points
from napari_reticle.files.tables.motion import read_motion
from napari_reticle.model.axes import axis_keys

PIXELS = np.random.default_rng(0).random((48, 48), np.float32)
IMAGE = rt.Stack(PIXELS, "YX", (0.5, 0.25), ("µm", "µm"), (10, 20))


def read_points(path, image):
    """As an operation gets them: in pixels, with a column for each axis that they tell."""
    points = checked_points("seeds", rt.read_value(path, "points", image), image, "YX")
    return np.column_stack([points[axis] for axis in axis_keys(image.axes) if axis in points])


@pytest.fixture
def saved(tmp_path):
    def saved(text, encoding="utf-8"):
        (tmp_path / "sheet.csv").write_bytes(text.encode(encoding))
        return tmp_path / "sheet.csv"

    return saved


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        "10.5,20\n30,5\n",
        "index,axis-0,axis-1\r\n0,10.5,20\r\n1,30,5\r\n",
        "axis-1,axis-0,index\n20,10.5,0\n5,30,1\n",
        ",X,Y,note\n0,20,10.5,checked\n,,,\n1,5,30,\n",
        "index,axis-0,axis-1,y,x\n0,10.5,20,15.25,25\n1,30,5,25,21.25\n",
        "x (µm),y (µm)\n25,15.25\n21.25,25\n",
        "X [nm];Y [mm]\n25000;0,01525\n21250;0,025\n",
        "x_um,y_um\n25,15.25\n21.25,25\n",
        "x (px),y (px),x (µm),y (µm)\n20,10.5,25,15.25\n5,30,21.25,25\n",
        "y,x,x_unit\n10.5,20,pixel\n30,5,pixel\n",
        'sep=;\nMy points\n\n"X"; "Y"\n20;10,5\n5;30\n',
        "```csv\ny,x\n10.5,20\n30,5\n```\n",
        "y x\n10.5  20\n30  5",
        "y\ty_unit\tx\tx_unit\n15.25\tum\t25\tum\n25\tum\t21.25\tum\n",
    ],
)
def test_points_however_they_were_saved(saved, text, encoding):
    assert_array_equal(read_points(saved(text, encoding), IMAGE), [(10.5, 20), (30, 5)])


@pytest.mark.parametrize(("axes", "point"), [("TZYX", (1, 2, 3, 4)), ("ZTYX", (2, 1, 3, 4))])
def test_points_keep_their_frame(saved, axes, point):
    movie = rt.Stack(np.zeros((5, 5, 5, 5)), axes)
    assert_array_equal(read_points(saved("x,y,z,frame\n4,3,2,1"), movie), [point])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "it holds no numbers"),
        ("y,x\n", "no rows"),
        ("y,x\n1,2\n\n3,n/a\n", "Line 4 .* has 'n/a' for x"),
        ("y,x\n1,nan\n", "Line 2 .* has 'nan' for x"),
        ("y;x\n1,250;2\n", "Line 2 .* has '1,250' for y"),
        ("y;x\n1.250;2,5\n", "Line 2 .* has '1.250' for y"),
        ("0,5;2\n1;1.250\n", "point in 1.250 could mark thousands"),
        ("index,axis-0,axis-1\n0,1,2\nTotal,1,2\n", "Line 3 .* is a summary"),
        (" ,Label,X,Y\n1,,1,2\n2,Mean,1,2\n", "Line 3 .* is a summary"),
        ("y,x\n1,5,2,5\n", "more cells than the header"),
        ("y,x,x\n1,2,3\n", "2 columns called x"),
        ("frame,y,x\n0,1,2\n1,1,2\n", "no movie"),
        ("y,x,x_unit\n1,2,s\n", "is 's', but the image's is 'µm'"),
        ("y,x (µm)\n1,2\n", "unit of y .* is 'pixel'"),
        ("X,Y,Slice\n1,2,1\n", "could count from 1"),
        (" ,X,Y,Slice\n1,1,2,3\n", "gives a slice"),
        (" ,X,Y,Slice\n1,1,2,0\n", "has a position of 0"),
    ],
)
def test_points_that_could_be_misread_are_refused(saved, text, message):
    with pytest.raises(rt.ReticleError, match=message):
        read_points(saved(text), IMAGE)


@pytest.mark.parametrize(
    ("axes", "text", "point"),
    [
        ("YX", " ,X,Y\n1,3,1\n", (2, 6)),
        ("YX", " ,X,Y,Ch,Slice\n1,3,1,2,1\n", (2, 6)),
        ("YX", "Area\tX\tY\n2.25\t3.25\t1.25\n", (2, 6)),  # a centroid
        ("ZYX", " ,Area,Mean,X,Y,Slice\n1,0,9,3,1,2\n", (1, 2, 6)),
        ("ZYX", " ,area,mean,x,y,slice\n1,0,9,3,1,2\n", (1, 2, 6)),
        ("TYX", " ,X,Y,Slice\n1,3,1,5\n", (4, 2, 6)),
        ("QYX", " ,X,Y,Slice\n1,3,1,5\n", (4, 2, 6)),
        ("CYX", " ,X,Y,Ch\n1,3,1,2\n", (1, 2, 6)),
        ("TZCYX", " ,X,Y,Ch,Slice,Frame\n1,3,1,1,2,3\n", (2, 1, 0, 2, 6)),
        ("TCZYX", " ,X,Y,Slice,Frame\n1,3,1,2,3\n", (2, 1, 2, 6)),
    ],
)
def test_fiji_counts_from_one_and_in_the_image_s_unit(saved, axes, text, point):
    units = ["µm" if letter in "ZYX" else "" for letter in axes]
    image = rt.Stack(np.zeros([8] * len(axes)), axes, [0.5] * len(axes), units)
    assert_array_equal(read_points(saved(text), image), [point])


def test_fiji_s_points_count_from_whichever_origin_puts_them_in_the_image(saved):
    for text in (" ,X,Y\n1,25,30\n", " ,X,Y\n1,5,20\n"):
        assert_array_equal(read_points(saved(text), IMAGE), [(40, 20)])
    with pytest.raises(rt.ReticleError, match="corner, or from its origin"):
        read_points(saved(" ,X,Y\n1,9,9\n"), rt.Stack(PIXELS, origin=(3, 3)))
    with pytest.raises(rt.ReticleError, match="too few decimals"):
        read_points(saved(" ,X,Y\n1,0.002,0.001\n"), rt.Stack(PIXELS, scale=(1e-4, 1e-4)))


@pytest.mark.parametrize(
    ("text", "message"), [("frame,y,x\n1,2,3", "in which slice"), ("t,y,x\n1,2,3", "Call it frame")]
)
def test_one_axis_is_never_taken_for_another(saved, text, message):
    with pytest.raises(rt.ReticleError, match=message):
        read_points(saved(text), rt.Stack(np.zeros((5, 5, 5, 5)), "TZYX"))


@pytest.mark.parametrize(
    ("axes", "shape", "options"),
    [
        ("YX", (27, 35), {"block_size": 8}),
        ("YX", (16, 19), {"block_size": 8, "step": 4}),
        ("YX", (9, 30), {"block_size": 7, "step": 11}),
        ("TYX", (3, 16, 24), {"block_size": 8}),
        ("ZYX", (8, 16, 16), {"block_size": (4, 8, 8), "dims": 3}),
    ],
)
def test_a_motion_field_is_refused_wherever_it_was_cut(tmp_path, saved, axes, shape, options):
    image = rt.Stack(np.random.default_rng(0).random(shape, np.float32), axes, [0.3] * len(axes))
    pair = [image] if "T" in axes else [image, image]
    field = rt.block_matching(*pair, search_radius=1, **options)
    rt.write_table(tmp_path / "motion.csv", field.to_table())
    assert_allclose(read_motion(tmp_path / "motion.csv", image).positions, field.positions)
    lines = (tmp_path / "motion.csv").read_text("utf-8-sig").splitlines()
    for kept in range(2, len(lines)):
        with pytest.raises(rt.ReticleError, match="lacks rows"):
            read_motion(saved("\n".join(lines[:kept])), image)


def test_a_motion_field_survives_a_german_spreadsheet(tmp_path, saved):
    field = rt.block_matching(IMAGE, np.roll(PIXELS, (3, -1), (0, 1)))
    rt.write_table(tmp_path / "motion.csv", field.to_table())
    text = (tmp_path / "motion.csv").read_text("utf-8-sig")
    resaved = saved(text.replace(",", ";").replace(".", ",").replace("True", "TRUE"), "cp1252")
    read = read_motion(resaved, IMAGE)
    assert_allclose(read.positions, field.positions)
    assert_allclose(read.displacements, field.displacements)
    assert_array_equal(read.valid, field.valid)
    with pytest.raises(rt.ReticleError, match="is 'µm', but the image's is 'pixel'"):
        read_motion(resaved, rt.Stack(PIXELS))
