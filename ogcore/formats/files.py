"""From a path or a stream to text, however the file was saved."""

import codecs
import os
import re
import sys
from typing import IO, Any, TypeAlias

from ogcore._errors import ParseError
from ogcore.formats import limits
from ogcore.formats.source import escaped

File: TypeAlias = str | os.PathLike[str] | IO[str] | IO[bytes]

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
UNDECODED = re.compile(r"[\udc80-\udcff]")


def load(file: File) -> tuple[str, str]:
    """The text of a file, and the name for it in messages. The path "-" is standard input."""
    name, content = _content(file)
    if len(content) > limits.SIZE:
        raise ParseError(f"{name} is larger than the limit on file size, {limits.SIZE:,} bytes")
    text = content if isinstance(content, str) else _decode(content, name)
    text = text.removeprefix("\ufeff").rstrip("\x1a")  # DOS editors end a file with Ctrl-Z
    if not text or text.isspace():
        raise ParseError(f"{name} is empty")
    sample = text[:4096]
    if len(CONTROL.findall(sample)) > 2 + len(sample) // 20 or ("\0" in sample and UNDECODED.search(sample)):
        raise ParseError(f"{name} is a binary file, not Minibex text")
    return text, name


def _content(file: File) -> tuple[str, str | bytes]:
    """At most one byte past the limit is read, so that an endless stream is refused too."""
    if isinstance(file, str) and file == "-":
        if sys.stdin is None:
            raise ParseError("standard input is closed")
        return "standard input", _drain(getattr(sys.stdin, "buffer", sys.stdin))
    if isinstance(file, str | bytes | os.PathLike):
        with open(file, "rb") as stream:
            return escaped(os.fsdecode(file)), _drain(stream)
    if not hasattr(file, "read"):
        raise TypeError(f"expected a path or an open file, not {type(file).__name__}")
    return escaped(str(getattr(file, "name", "the input"))), _drain(file)


def _drain(stream: Any) -> str | bytes:
    pieces = [stream.read(1 << 16)]
    size = len(pieces[0])
    while pieces[-1] and size <= limits.SIZE:  # a pipe or a socket may give less than was asked for
        pieces.append(stream.read(min(1 << 20, limits.SIZE + 1 - size)))
        size += len(pieces[-1])
    return "".join(pieces) if isinstance(pieces[0], str) else b"".join(pieces)


def _decode(content: bytes, name: str) -> str:
    """A byte that is not UTF-8 becomes a lone surrogate: ignored in a comment and refused elsewhere, never guessed."""
    encoding = next((encoding for mark, encoding in MARKS if content.startswith(mark)), None)
    if encoding is None:
        # UTF-16 without a mark: in mostly ASCII text, every second byte is zero.
        sample = content[:4096]
        even, odd = sample[0::2].count(0), sample[1::2].count(0)
        if max(even, odd) <= len(sample) // 8 + 8 * min(even, odd):
            return content.decode("utf-8", "surrogateescape")
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    try:
        return content.decode(encoding)
    except UnicodeDecodeError:
        raise ParseError(
            f"{name} is a binary file, or {encoding[:6].upper()} text that is damaged or cut off"
        ) from None
