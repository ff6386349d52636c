"""Decode a text file, however it was saved."""

import codecs
import re

from arrayview.core.errors import InputError
from arrayview.io.files import File

MAX_TEXT_BYTES = 200_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_text(file: File) -> str:
    """The file's text with plain line ends and plain spaces."""
    raw = file.read_bytes(MAX_TEXT_BYTES + 1)
    if len(raw) > MAX_TEXT_BYTES:
        raise InputError(f"{file.name}: a text file may hold {MAX_TEXT_BYTES // 10**6} MB at most.")
    text = _decode(raw).replace("\ufeff", "").rstrip("\x1a\0")
    return re.sub("[\u00a0\u202f]", " ", re.sub(r"\r+\n|\r", "\n", text))


def _decode(raw: bytes) -> str:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return raw.decode(encoding, "replace")
    head = raw[:400]
    if head.count(0) > len(head) / 4:
        return raw.decode("utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be", "replace")
    try:
        return raw.decode("utf-8")
    except UnicodeDecodeError:
        return _legacy(raw)


def _legacy(raw: bytes) -> str:
    """Numbers read the same in every code page; only the spelling of names hangs on this choice."""
    from charset_normalizer import from_bytes

    # A few accents are too little to tell code pages apart, and Western Windows is the likeliest.
    if not re.search(rb"[\x80-\xff]{3}", raw):
        return raw.decode("cp1252", "replace")
    best = from_bytes(raw, cp_exclusion=["utf_16", "utf_16_be", "utf_16_le"]).best()
    return str(best) if best else raw.decode("cp1252", "replace")
