"""Results and checkpoints on disk: one JSON document with a version and a checksum, replaced atomically."""

import errno
import hashlib
import json
import os
import stat
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeAlias, TypeVar

from ogcore.search.record import Record, decode, encode

Path: TypeAlias = str | os.PathLike[str]
T = TypeVar("T")

FORMAT = "ogcore-result"
VERSION = 3


def read(path: Path) -> Record:
    return read_document(path, FORMAT, VERSION, decode, {"ends": 3})


def write(path: Path, record: Record) -> None:
    write_document(path, FORMAT, VERSION, encode(record))


def read_document(path: Path, kind: str, newest: int, decoder: Callable[[Any], T], since: dict[str, int]) -> T:
    """Raises ValueError for a file that is foreign, damaged or newer. `since` has the version that brought a field."""
    name = os.fsdecode(path)
    _mode_of(name)
    with open(name, "rb") as file:
        head = file.read(4096)  # a large file of another kind is not read to its end
        text = head + file.read() if head.lstrip().startswith(b"{") else b""
    try:
        document = json.loads(text)
    except (ValueError, RecursionError):
        if kind.encode() in text:
            raise ValueError(f"{name} is damaged: it is not valid JSON") from None
        document = {}
    if document.get("format") != kind:
        ours = str(document.get("format")).startswith("ogcore-")
        raise ValueError(f"{name} is not a checkpoint or a result of {'this kind of search' if ours else 'ogcore'}")
    version = document.get("version")
    if type(version) is int and version > newest:
        raise ValueError(
            f"{name} is from a later release, or damaged: its format, {version}, is newer than the {newest} read here"
        )
    try:
        if type(version) is not int or version < 1:
            raise ValueError("its version is not a positive integer")
        if hashlib.sha256(_canonical(document["result"])).hexdigest() != document["sha256"]:
            raise ValueError("its checksum is wrong")
        if any((field in document["result"]) != (version >= first) for field, first in since.items()):
            raise ValueError("its version does not fit its fields")
        return decoder(document["result"])
    except KeyError as error:
        raise ValueError(f"{name} is damaged: it lacks the field {error}") from None
    except (ValueError, TypeError, ArithmeticError, AttributeError, RecursionError) as error:
        raise ValueError(f"{name} is damaged: {error}") from None


def write_document(path: Path, kind: str, version: int, fields: dict[str, Any]) -> None:
    """Whatever happens, the path holds either its old contents or the new ones, whole."""
    name = os.fsdecode(path)
    body = _canonical(fields)
    head = f'{{"format":"{kind}","version":{version},"sha256":"{hashlib.sha256(body).hexdigest()}","result":'
    target = os.path.realpath(name)  # a link stays a link
    folder = os.path.dirname(target)
    temporary = os.path.join(folder, f".ogcore-{os.urandom(6).hex()}.tmp")
    mode = _mode_of(name)
    try:
        with open(temporary, "xb") as file:
            if mode is not None:
                with suppress(OSError):
                    os.chmod(temporary, mode)
            file.writelines([head.encode(), body, b"}\n"])
            file.flush()
            os.fsync(file.fileno())
        os.replace(temporary, target)
    except BaseException as error:
        with suppress(OSError):
            os.unlink(temporary)
        if isinstance(error, OSError) and error.errno is not None:
            raise OSError(error.errno, error.strerror, name) from None
        raise
    with suppress(OSError):  # not every system can sync a folder
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _canonical(fields: dict[str, Any]) -> bytes:
    """JSON with sorted keys and no spaces. The boxes are hexadecimal, so they can bypass json's slow escaping."""
    pieces: list[str] = []
    for key, value in sorted(fields.items()):
        plain = isinstance(value, str) and value.isascii() and value.encode().isalnum()
        text = ['"', value, '"'] if plain else [json.dumps(value, separators=(",", ":"), allow_nan=False)]
        pieces += ["," if pieces else "{", json.dumps(key), ":", *text]
    return "".join([*pieces, "}"]).encode()


def _mode_of(name: str) -> int | None:
    """The permissions of the file, if there is one. A pipe would block, and a device must never be replaced."""
    try:
        mode = os.stat(name).st_mode
    except FileNotFoundError:
        return None
    if stat.S_ISDIR(mode):
        raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), name)
    if not stat.S_ISREG(mode):
        raise ValueError(f"{name} is not a regular file")
    return stat.S_IMODE(mode)
