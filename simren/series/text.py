"""From the bytes of a user's file to text."""

import codecs
from pathlib import Path

from simren.errors import InputError, Place

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def decode(data: bytes, path: Path, encoding: str | None = None) -> str:
    """Decode by `encoding`, a byte-order mark, UTF-8 or Windows-1252, in that order. Lines end in a line feed."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    tried = [encoding] if encoding else [marked] if marked else ["utf-8", "cp1252"]
    line = 1
    for name in tried:
        try:
            text = data.decode(name)
        except LookupError:
            raise InputError(f'"{name}" is not an encoding. Examples: utf-8, cp1252, cp932.') from None
        except UnicodeError as error:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            continue
        if "\0" in text:
            raise InputError("this is not a text file, or it is UTF-16 without a byte-order mark.", Place(path))
        return text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    raise InputError(f'this is not {" or ".join(tried)} text. Save it as UTF-8, or set "encoding".', Place(path, line))
