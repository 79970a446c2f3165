"""From the bytes of a user's file to text."""

import codecs
import re
from pathlib import Path

from simren.errors import InputError, Place

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_SAMPLE = 200_000
# Two kana or common kanji in a row. Western accents stand alone, or pair up to rare kanji.
_JAPANESE = re.compile(rb"(?:[\x81-\x83\x88-\x98][\x40-\x7e\x80-\xfc]){2}")


def _likely_encodings(data: bytes) -> list[str]:
    if marked := next((name for mark, name in _MARKS if data.startswith(mark)), None):
        return [marked]
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > len(data[:2000]) / 4 and min(even, odd) < max(even, odd) / 10:
        return ["utf-16-be" if even > odd else "utf-16-le"]
    return ["utf-8", "cp932", "cp1252"]


def _fits(data: bytes, encoding: str) -> bool:
    """Whether a code page that can decode the bytes is also plausible for them."""
    if encoding == "cp932":
        return any(re.search(rb"[\x80-\xff].[\x80-\xff]", pair) for pair in _JAPANESE.findall(data[:_SAMPLE]))
    return True


def _mostly_utf8(data: bytes) -> str | None:
    """UTF-8 into which another editor has put single letters of Windows-1252."""
    text = data.decode("utf-8-sig", "surrogateescape")
    stray = re.compile("[\udc80-\udcff]")
    sound = len(re.findall("[\x80-\ud7ff]", text[:_SAMPLE])) + data.startswith(codecs.BOM_UTF8)
    if sound < max(len(stray.findall(text[:_SAMPLE])), 1):
        return None
    return stray.sub(lambda match: bytes([ord(match[0]) - 0xDC00]).decode("cp1252", "replace"), text)


def _decoded(data: bytes, path: Path, encoding: str | None) -> str:
    tried, line = [encoding] if encoding else _likely_encodings(data), 1
    for name in tried:
        try:
            if encoding or _fits(data, name):
                return data.decode(name)
        except LookupError:
            raise InputError(f'"{name}" is not an encoding. Examples: utf-8, cp1252, cp932.') from None
        except ValueError as error:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            if not encoding and name.startswith("utf-8") and (text := _mostly_utf8(data)):
                return text
    if b"\0" in data[:_SAMPLE] and len(tried) > 1:
        raise InputError("this is not a text file.", Place(path))
    raise InputError(f'this is not {" or ".join(tried)} text. Save it as UTF-8, or set "encoding".', Place(path, line))


def decode(data: bytes, path: Path, encoding: str | None = None) -> str:
    """Decode by `encoding`, or else as Unicode, Shift JIS or Windows-1252. Lines end in a line feed."""
    text = _decoded(data, path, encoding).lstrip("\ufeff").rstrip("\0\x1a")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError("this is not a text file: it holds a NUL character.", Place(path, line))
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text
