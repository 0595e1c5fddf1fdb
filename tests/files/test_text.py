import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from napari_reticle.errors import ReticleError
from napari_reticle.files import read_text

ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]


@pytest.mark.parametrize("encoding", ENCODINGS)
@settings(max_examples=25, derandomize=True, deadline=None)
@given(text=st.text("0123456789,;.\t\n-xyµm×°é", max_size=40).map("1 2\n".__add__))
@example(text="3×3")
@example(text="y,x,x_unit\n1,2,µm\n")
def test_short_texts_of_numbers_keep_their_signs(tmp_path_factory, encoding, text):
    path = tmp_path_factory.getbasetemp() / f"{encoding}.txt"
    path.write_bytes(text.encode(encoding))
    assert read_text(path) == text


def test_binary_data_are_no_text(tmp_path):
    (tmp_path / "a.txt").write_bytes(b"II*\0" + bytes(100))
    with pytest.raises(ReticleError, match="is not text"):
        read_text(tmp_path / "a.txt")
