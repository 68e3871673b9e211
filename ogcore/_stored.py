"""The envelope of pickles and checkpoints. What a released version wrote has to stay readable for ever.

A payload is flat, JSON-able and exact, and says nothing of how a tape is laid out. The envelope adds a kind, a format
version and a checksum. `unseal` checks all three, then calls a decoder:

    blob = seal("checkpoint", payload)
    state = unseal(blob, "checkpoint", decode)

A decoder checks the payload before compiled code sees any of it. It may simply fail on a wrong shape or type, as
`unseal` turns that into a ValueError.

To make a class picklable, `register` its kind in a module that `import ogcore` loads, and return `reduce(kind, self)`
from its `__reduce__`. A pickle refers only to `ogcore._stored.restore`. That name and the kinds are fixed; classes and
decoders may move.
"""

import hashlib
import json
import re
import struct
from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

T = TypeVar("T")
Reduced: TypeAlias = tuple[Callable[[bytes], Any], tuple[bytes]]

VERSION = 1
HEADER = re.compile(rb"(ogcore ([0-9]{1,9}) ([a-z0-9_]+)) ([0-9a-f]{64})\n")

_encoders: dict[str, Callable[[Any], Any]] = {}
_decoders: dict[str, Callable[[Any], Any]] = {}


def register(kind: str, encode: Callable[[Any], Any], decode: Callable[[Any], Any]) -> None:
    """Name the functions that turn an object of this kind into a payload, and back."""
    _encoders[kind], _decoders[kind] = encode, decode


def seal(kind: str, payload: Any) -> bytes:
    """One line with the version, the kind and a SHA-256 of those and the rest; then the payload as strict JSON."""
    label, body = f"ogcore {VERSION} {kind}".encode(), _json(payload)
    return b"%s %s\n%s" % (label, hashlib.sha256(label + body).hexdigest().encode(), body)


def unseal(blob: bytes, kind: str, decode: Callable[[Any], T]) -> T:
    """Decode what `seal` made. Raises ValueError if it is damaged, of another kind or of a newer format."""
    header = _header(blob)
    body = blob[header.end() :]
    if hashlib.sha256(header[1] + body).hexdigest().encode() != header[4]:
        raise ValueError(f"the stored {kind} is damaged: its checksum is wrong")
    if header[3].decode() != kind:
        raise ValueError(f"the stored data is of the kind {header[3].decode()!r}, not {kind!r}")
    try:
        return decode(json.loads(body))
    except (ValueError, TypeError, LookupError, ArithmeticError, AttributeError, RecursionError, struct.error) as error:
        raise ValueError(f"the stored {kind} is damaged: {error}") from error


def reduce(kind: str, value: object) -> Reduced:
    return restore, (seal(kind, _encoders[kind](value)),)


def restore(blob: bytes) -> Any:
    """What every pickle calls."""
    kind = _header(blob)[3].decode()
    if kind not in _decoders:
        raise ValueError(f"the stored data is damaged, or from a newer ogcore: its kind, {kind!r}, is unknown")
    return unseal(blob, kind, _decoders[kind])


def _header(blob: object) -> re.Match[bytes]:
    # The version is looked at first and alone, since a later format may change all that follows it.
    version = re.match(rb"ogcore ([0-9]{1,9}) ", blob) if isinstance(blob, bytes) else None
    if version and int(version[1]) > VERSION:
        raise ValueError(
            f"the stored data has format {int(version[1])}, newer than the {VERSION} that this ogcore reads"
        )
    header = HEADER.match(version.string) if version and int(version[1]) > 0 else None
    if header is None:
        raise ValueError("the stored data is damaged, or was not written by ogcore")
    return header


def _json(payload: Any) -> bytes:
    return json.dumps(payload, separators=(",", ":"), allow_nan=False).encode()
