"""PNG and JPEG files of other programs, and files whose names mislead."""

import io
import struct
import zlib

import imagecodecs
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PIL import Image, ImageOps

from napari_reticle import files
from napari_reticle.errors import ReticleError

COLOURS = np.random.default_rng(0).integers(0, 256, (24, 40, 3), np.uint8)
GREYS = COLOURS[..., 0]


def png(shape, depth, rows, colour=0, interlaced=False, **further):
    header = struct.pack(">IIBBBBB", *shape[::-1], depth, colour, 0, 0, interlaced)
    parts = {"IHDR": header, **further, "IDAT": zlib.compress(rows), "IEND": b""}
    chunks = [kind.encode() + body for kind, body in parts.items()]
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(c) - 4) + c + struct.pack(">I", zlib.crc32(c)) for c in chunks
    )


@pytest.mark.parametrize("mode", ["1", "L", "LA", "RGB", "RGBA", "P"])
def test_every_kind_of_png(tmp_path, mode):
    picture = Image.fromarray(COLOURS).convert(mode)
    picture.save(tmp_path / "a.png")
    expected = picture.convert("RGB") if mode == "P" else picture
    assert_array_equal(files.read(tmp_path / "a.png").data, np.array(expected), strict=True)


@pytest.mark.parametrize("depth", [8, 16])
@pytest.mark.parametrize(("colour", "samples", "axes"), [(0, 1, "YX"), (2, 3, "YXS")])
def test_a_transparent_value_adds_no_channel(tmp_path, depth, colour, samples, axes):
    row = b"\0" + b"\1" * (2 * samples * depth // 8)
    (tmp_path / "a.png").write_bytes(png((2, 2), depth, 2 * row, colour, tRNS=b"\0\1" * samples))
    stack = files.read(tmp_path / "a.png")
    assert (stack.axes, stack.data.size) == (axes, 4 * samples)
    assert (stack.data == (1 if depth == 8 else 257)).all()


def test_an_interlaced_png_opens_quietly(tmp_path, caplog, capfd):
    (tmp_path / "a.png").write_bytes(png((2, 2), 8, b"\0\1\0\2\0\3\4", interlaced=True))
    assert files.read(tmp_path / "a.png").data.tolist() == [[1, 2], [3, 4]]
    assert not caplog.records and not capfd.readouterr().err


@pytest.mark.parametrize("height", [5, 10**6])
@pytest.mark.parametrize(
    ("depth", "colour", "length"), [(1, 0, 1), (8, 0, 8), (16, 0, 16), (8, 2, 24)]
)
def test_a_png_with_too_few_rows_is_refused(tmp_path, height, depth, colour, length):
    (tmp_path / "a.png").write_bytes(png((height, 8), depth, (b"\0" + b"\7" * length) * 4, colour))
    with pytest.raises(ReticleError, match="damaged or cut short"):
        files.read(tmp_path / "a.png")


@pytest.mark.parametrize("pixels", [GREYS, COLOURS])
def test_a_jpeg_with_too_few_rows_is_refused(tmp_path, pixels):
    Image.fromarray(pixels).save(buffer := io.BytesIO(), "JPEG")
    taller = buffer.getvalue().replace(struct.pack(">HH", 24, 40), struct.pack(">HH", 90, 40))
    (tmp_path / "a.jpg").write_bytes(taller)
    with pytest.raises(ReticleError, match="last rows are missing"):
        files.read(tmp_path / "a.jpg")


@pytest.mark.parametrize("options", [{}, {"progressive": True}, {"restart_marker_rows": 1}])
def test_a_jpeg_may_really_be_mid_grey(tmp_path, options):
    Image.new("L", (40, 24), 128).save(tmp_path / "a.jpg", **options)
    assert (files.read(tmp_path / "a.jpg").data == 128).all()


@pytest.mark.parametrize("orientation", range(1, 9))
@pytest.mark.parametrize("name", ["a.jpg", "a.png"])
def test_a_photograph_opens_upright(tmp_path, name, orientation):
    exif = Image.Exif()
    exif[274] = orientation
    Image.fromarray(COLOURS).save(tmp_path / name, exif=exif)
    with Image.open(tmp_path / name) as picture:
        assert_array_equal(files.read(tmp_path / name).data, ImageOps.exif_transpose(picture))


def test_unreadable_exif_data_do_no_harm(tmp_path):
    (tmp_path / "a.png").write_bytes(png((1, 1), 8, b"\0\7", eXIf=b"no EXIF data"))
    assert files.read(tmp_path / "a.png").data.tolist() == [[7]]


def test_a_picture_may_be_larger_than_pillow_allows(tmp_path, monkeypatch):
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 10)
    (tmp_path / "a.png").write_bytes(imagecodecs.png_encode(COLOURS))
    (tmp_path / "a.jpg").write_bytes(imagecodecs.jpeg_encode(COLOURS))
    assert {files.read(path).data.shape for path in tmp_path.iterdir()} == {COLOURS.shape}


@pytest.mark.parametrize("name", ["b.tif", "b.png", "b.jpg", "b.npy", "b.npz", "b"])
@pytest.mark.parametrize("suffix", [".tif", ".btf", ".png", ".jpg", ".npy"])
def test_a_file_is_opened_by_its_content(tmp_path, suffix, name):
    files.write(path := tmp_path / f"a{suffix}", GREYS, scale=(2, 2), units="µm")
    expected = files.read(path).data
    found = files.read(path.rename(tmp_path / name))
    assert found.scale == (2, 2)
    assert_array_equal(found.data, expected)
