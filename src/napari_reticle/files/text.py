"""Text files, in the encodings that editors and spreadsheets save."""

import codecs
import re

from ..errors import ReticleError
from .formats import PathLike
from .paths import expanded

MOST_BYTES = 2**25
_FENCE = re.compile(r"^```\w* *$", re.MULTILINE)  # copied along with an example
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_text(path: PathLike, most_bytes: int = MOST_BYTES, keeps_spaces: bool = False) -> str:
    """The text, with plain line ends, and unless they are kept, plain for no-break spaces."""
    try:
        with expanded(path).open("rb") as file:
            raw = file.read(most_bytes + 1)
    except OSError as error:
        raise ReticleError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    if len(raw) > most_bytes:
        raise ReticleError(f"{path} is over {most_bytes >> 20} MiB. Is it the right file?")
    for encoding in _likely_encodings(raw):
        try:
            text = raw.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            text = text.replace("\r\n", "\n").replace("\r", "\n")
            text = text if keeps_spaces else text.replace("\xa0", " ")
            return _FENCE.sub("", text.replace("\ufeff", "").removesuffix("\x1a"))
    raise ReticleError(f"{path} is not text, or is damaged. Save it as UTF-8.")


def _likely_encodings(raw: bytes) -> list[str]:
    marked = [encoding for mark, encoding in _MARKS.items() if raw.startswith(mark)]
    if not marked and b"\0" in raw[:2]:  # UTF-16 without a mark, starting with ASCII
        marked = ["utf-16-be" if raw[0] == 0 else "utf-16-le"]
    return marked[:1] or ["utf-8", "cp1252"]
