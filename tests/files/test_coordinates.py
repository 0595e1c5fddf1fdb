import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import napari_reticle as rt
from napari_reticle.files.coordinates import read_motion, read_points

PIXELS = np.random.default_rng(0).random((48, 48), np.float32)
IMAGE = rt.Stack(PIXELS, "YX", (0.5, 0.25), ("µm", "µm"), (10, 20))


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
        " ,X,Y,note\n1,20,10.5,checked\n,,,\n2,5,30,\n",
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
        ("y,x,x_unit\n1,2,pixel\n", "is 'pixel', but the image's is 'µm'"),
    ],
)
def test_points_that_could_be_misread_are_refused(saved, text, message):
    with pytest.raises(rt.ReticleError, match=message):
        read_points(saved(text), IMAGE)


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
