"""PNG and JPEG: one plane, grey or colour. Our notes are a text chunk or a comment."""

import io
import logging
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from PIL import Image
from PIL.JpegImagePlugin import JpegImageFile
from PIL.PngImagePlugin import PngImageFile

from ...algorithms.toolkit import Array
from ...errors import ReticleError, size_text
from ...model.stack import Stack
from . import Stored, check_series
from .notes import KEY, arrange, sealed

_PNG_START = b"\x89PNG\r\n\x1a\n"
_PNG_HEADER_END = 33
_JPEG_START, _JPEG_END, _JPEG_COMMENT = b"\xff\xd8", b"\xff\xd9", b"\xff\xfe"
_COMMENT_MARK = f"{KEY}\n".encode()
_LONGEST_COMMENT = 65_000
_LONGEST_JPEG_SIDE = 65_500
_MOST_PIXELS_A_BYTE = 8 * 1032  # one bit each, at the best that Deflate can do; JPEG does less
_ORIENTATION_TAG = 274

# libpng remarks on every interlaced file, and decodes it all the same.
logging.getLogger("imagecodecs").addFilter(lambda log: "Interlace" not in log.getMessage())


def open_image(path: Path, series: int) -> Stored:
    check_series(path, series, 1)
    encoded = path.read_bytes()
    if not encoded.startswith((_PNG_START, _JPEG_START)):
        raise ValueError("it starts as neither PNG nor JPEG")
    # Not `Image.open`, which refuses a large picture even if the file holds all of it.
    picture = (PngImageFile if encoded.startswith(_PNG_START) else JpegImageFile)(
        io.BytesIO(encoded)
    )
    if picture.width * picture.height > _MOST_PIXELS_A_BYTE * len(encoded):
        raise ValueError(f"it is too short for {size_text(picture.size[::-1])} pixels")
    if isinstance(picture, JpegImageFile):
        pixels = _jpeg_pixels(picture, encoded)
        comments = [text for kind, text in picture.applist if kind == "COM"]
        ours = [text[len(_COMMENT_MARK) :] for text in comments if text.startswith(_COMMENT_MARK)]
        notes = b"".join(ours).decode()
    elif picture.n_frames > 1:
        raise ReticleError(f"{path.name} is an animation. Save its frames as a TIFF stack.")
    else:
        pixels, notes = _png_pixels(picture.mode, encoded), picture.info.get(KEY, "")
    pixels = _upright(pixels, _orientation(picture))
    axes = "YX" if pixels.ndim == 2 else "YXC" if pixels.shape[-1] == 2 else "YXS"
    return Stored([Stack(pixels, axes)], notes)


def _png_pixels(mode: str, encoded: bytes) -> Array:
    """Pillow would cut 16-bit colour to 8 bits, and take missing rows for black."""
    from imagecodecs import png_decode

    # Outside a palette, tRNS names a value to show as transparent, and adds no channel.
    needed = (b"IHDR", b"IDAT", b"IEND", *((b"PLTE", b"tRNS") if mode == "P" else ()))
    chunks = [chunk for chunk in _png_chunks(encoded) if chunk[4:8] in needed]
    pixels: Array = png_decode(b"".join([_PNG_START, *chunks]))
    if mode == "1":
        return pixels > 0
    # A PNG's palette is in no order, so its indices are no intensities.
    if mode != "P" or (pixels[..., 3:] < 255).any():
        return pixels
    is_grey = (pixels[..., :3] == pixels[..., :1]).all()
    return np.ascontiguousarray(pixels[..., 0] if is_grey else pixels[..., :3])


def _png_chunks(encoded: bytes) -> Iterator[bytes]:
    """Each is its length, its kind, its data and a checksum."""
    start, kind = len(_PNG_START), b""
    while kind != b"IEND":
        length, kind = struct.unpack_from(">I4s", encoded, start)
        yield encoded[start : (start := start + 12 + length)]


def _jpeg_pixels(picture: JpegImageFile, encoded: bytes) -> Array:
    stored = np.array(picture)
    # The decoder fills what a file lacks with mid-grey, and only then would more bytes matter.
    if np.isin(stored[-1, -1], (127, 128)).all():
        body, _, rest = encoded.rpartition(_JPEG_END)
        longer = body + bytes(range(255)) + _JPEG_END + rest
        if not np.array_equal(stored, np.asarray(JpegImageFile(io.BytesIO(longer)))):
            raise ValueError("its last rows are missing")
    return np.array(picture.convert("RGB")) if picture.mode == "CMYK" else stored


def _orientation(picture: Image.Image) -> int | None:
    try:
        return Image.Image.getexif(picture).get(_ORIENTATION_TAG)  # PNG's own would decode it
    except (SyntaxError, ValueError, struct.error):  # the pixels are whole all the same
        return None


def _upright(pixels: Array, orientation: int | None) -> Array:
    """Turned and mirrored as the camera noted in the EXIF data."""
    if orientation in (5, 6, 7, 8):
        pixels = pixels.swapaxes(0, 1)
    if orientation in (2, 3, 6, 7):
        pixels = pixels[:, ::-1]
    if orientation in (3, 4, 7, 8):
        pixels = pixels[::-1]
    return np.ascontiguousarray(pixels)


def save(path: Path, stack: Stack) -> None:
    if any(n > 1 and letter not in "YXS" for letter, n in zip(stack.axes, stack.data.shape)):
        raise ReticleError(
            f"{path.name} can hold one plane, got {stack.axes} ({size_text(stack.data.shape)}). "
            "Use .tif or .zarr."
        )
    (_save_png if path.suffix.lower() == ".png" else _save_jpeg)(path, stack)


def _plane(path: Path, stack: Stack, widest: type[np.unsignedinteger]) -> tuple[Array, str]:
    """The pixels in a type that the format has, with no value changed, and the notes."""
    stack, notes = arrange(stack, "QTZCYXS")
    pixels = np.asarray(stack.data).reshape(stack.data.shape[stack.axes.index("Y") :])
    largest = np.iinfo(widest).max
    if pixels.dtype.kind == "f" or pixels.min() < 0 or pixels.max() > largest:
        raise ReticleError(
            f"{path.name} can hold integers from 0 to {largest}, got {pixels.dtype} from "
            f"{pixels.min():g} to {pixels.max():g}. Use .tif, or convert the image first."
        )
    return np.ascontiguousarray(pixels, np.uint8 if pixels.itemsize == 1 else widest), notes


def _save_png(path: Path, stack: Stack) -> None:
    from imagecodecs import png_encode

    pixels, notes = _plane(path, stack, np.uint16)
    encoded = bytes(png_encode(pixels))
    text = f"{KEY}\0{sealed(notes, pixels)}".encode()
    chunk = b"tEXt" + text
    chunk = struct.pack(">I", len(text)) + chunk + struct.pack(">I", zlib.crc32(chunk))
    path.write_bytes(encoded[:_PNG_HEADER_END] + chunk + encoded[_PNG_HEADER_END:])


def _save_jpeg(path: Path, stack: Stack) -> None:
    if stack.is_labels or stack.data.dtype == bool or stack.length("S") == 4:
        raise ReticleError("JPEG would spoil labels, masks and transparency. Use .png or .tif.")
    if max(stack.data.shape) > _LONGEST_JPEG_SIDE:
        raise ReticleError(f"{size_text(stack.data.shape)} is too large for JPEG. Use .tif.")
    pixels, notes = _plane(path, stack, np.uint8)
    Image.fromarray(pixels).save(buffer := io.BytesIO(), "JPEG", quality=95)
    encoded = buffer.getvalue()
    text = sealed(notes, np.asarray(JpegImageFile(io.BytesIO(encoded)))).encode()
    header_end = 4 + int.from_bytes(encoded[4:6])  # JFIF's segment must stay the first
    comments = b""
    for start in range(0, len(text), _LONGEST_COMMENT):
        comment = _COMMENT_MARK + text[start : start + _LONGEST_COMMENT]
        comments += _JPEG_COMMENT + struct.pack(">H", len(comment) + 2) + comment
    path.write_bytes(encoded[:header_end] + comments + encoded[header_end:])
