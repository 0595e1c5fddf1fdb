"""PNG and JPEG: one plane, grey or colour. Our notes are a text chunk or a comment."""

import io
import struct
import warnings
import zlib
from dataclasses import replace
from pathlib import Path

import numpy as np
from PIL import Image

from ...algorithms.toolkit import Array
from ...engine.stack import Stack
from ...errors import ReticleError, ReticleWarning, size_text
from . import Stored, check_series
from .notes import KEY, arrange

_PNG_HEADER_END = 33
_PNG_BIT_DEPTH = 24  # the byte that holds it
_COMMENT_MARK = f"{KEY}\n".encode()
_LONGEST_COMMENT = 65_000
_LONGEST_JPEG_SIDE = 65_500


def open_image(path: Path, series: int) -> Stored:
    check_series(path, series, 1)
    encoded = path.read_bytes()
    with _opened(path, encoded) as picture:
        if getattr(picture, "n_frames", 1) > 1 and picture.format == "PNG":
            raise ReticleError(f"{path.name} is an animation. Save its frames as a TIFF stack.")
        if picture.format == "PNG" and encoded[_PNG_BIT_DEPTH] == 16:
            from imagecodecs import png_decode

            pixels = png_decode(encoded)  # Pillow would cut 16-bit colour to 8 bits
        else:
            pixels = _decoded(picture)
        notes, comment = picture.info.get(KEY), picture.info.get("comment")
    if isinstance(comment, bytes) and comment.startswith(_COMMENT_MARK):
        notes = comment.removeprefix(_COMMENT_MARK).decode()
    axes = "YX" if pixels.ndim == 2 else "YXC" if pixels.shape[-1] == 2 else "YXS"
    return Stored([Stack(pixels, axes)], notes)


def _opened(path: Path, encoded: bytes) -> Image.Image:
    try:
        with Image.open(io.BytesIO(encoded), formats=("PNG", "JPEG")) as picture:
            picture.verify()  # decoding alone skips the checksums
        return Image.open(io.BytesIO(encoded), formats=("PNG", "JPEG"))
    except Image.UnidentifiedImageError:
        raise ValueError("it starts as neither PNG nor JPEG") from None
    except Image.DecompressionBombError as error:
        raise ReticleError(f"{path.name} is too large a picture. Save it as a TIFF.") from error


def _decoded(picture: Image.Image) -> Array:
    if picture.mode == "CMYK":
        return np.array(picture.convert("RGB"))
    if picture.mode == "1":  # Pillow's own booleans are bytes of 255
        return np.array(picture.convert("L")) > 0
    if picture.mode != "P":
        return np.array(picture)
    # A PNG's palette is in no order, so its indices are no intensities.
    colours = np.array(picture.convert("RGBA"))
    if (colours[..., 3] < 255).any():
        return colours
    is_grey = (colours[..., :3] == colours[..., :1]).all()
    return np.ascontiguousarray(colours[..., 0] if is_grey else colours[..., :3])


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
    text = f"{KEY}\0{notes}".encode()
    chunk = b"tEXt" + text
    chunk = struct.pack(">I", len(text)) + chunk + struct.pack(">I", zlib.crc32(chunk))
    path.write_bytes(encoded[:_PNG_HEADER_END] + chunk + encoded[_PNG_HEADER_END:])


def _save_jpeg(path: Path, stack: Stack) -> None:
    if stack.is_labels or stack.data.dtype == bool or stack.length("S") == 4:
        raise ReticleError("JPEG would spoil labels, masks and transparency. Use .png or .tif.")
    if max(stack.data.shape) > _LONGEST_JPEG_SIDE:
        raise ReticleError(f"{size_text(stack.data.shape)} is too large for JPEG. Use .tif.")
    pixels, notes = _plane(path, stack, np.uint8)
    if len(notes) > _LONGEST_COMMENT:
        message = f"{path.name} has no room for the steps that made it. Use .tif to keep them."
        warnings.warn(message, ReticleWarning, stacklevel=4)
        _, notes = arrange(replace(stack, provenance=None), "QTZCYXS")
    Image.fromarray(pixels).save(path, "JPEG", quality=95, comment=_COMMENT_MARK + notes.encode())
