"""Text files, in the encodings that editors and spreadsheets save."""

import re
from math import inf

from ..errors import ReticleError
from .formats import PathLike
from .paths import expanded

MOST_BYTES = 2**25
_NARROW = ["utf_8", "cp1252"]
_WIDE = ["utf_32", "utf_16", "utf_16_le", "utf_16_be"]  # these put a zero byte in every digit
_STRAY_ZEROS = 1 / 16  # of the bytes; lower reads damage as Chinese, higher refuses Chinese
_FENCE = re.compile(r"^```\w* *$", re.MULTILINE)  # copied along with an example


def read_text(path: PathLike, most_bytes: int = MOST_BYTES, keeps_spaces: bool = False) -> str:
    """The text, with plain line ends, and unless they are kept, plain for no-break spaces."""
    from charset_normalizer import from_bytes

    try:
        with expanded(path).open("rb") as file:
            raw = file.read(most_bytes + 1)
    except OSError as error:
        raise ReticleError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    if len(raw) > most_bytes:
        raise ReticleError(f"{path} is over {most_bytes >> 20} MiB. Is it the right file?")
    is_wide = raw.count(0) > _STRAY_ZEROS * len(raw)
    matches = from_bytes(raw, cp_isolation=_WIDE if is_wide else _NARROW, threshold=inf)
    # The library's own ranking looks for prose, and would read "3×3" in UTF-8 as "3Ã—3".
    # A wrong reading turns plain characters into rare ones, so the right one is the shortest.
    text = min(map(str, matches), key=lambda text: len(text.encode()), default="\0")
    if "\0" in text:
        raise ReticleError(f"{path} is not text, or is damaged. Save it as UTF-8.")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    text = text if keeps_spaces else text.replace("\xa0", " ")
    return _FENCE.sub("", text.replace("\ufeff", "").removesuffix("\x1a"))
