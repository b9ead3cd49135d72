"""From a file, compressed or an archive, to the bytes of each file within it."""

import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any, NamedTuple

from sklearn_kent.io._files import DECOMPRESSORS
from sklearn_kent.protein._io.inputs import label_of

# Ten million atoms of mmCIF: twice the largest deposited entries, such as 9FQR.
MAX_BYTES = 2**30

_CHUNK_BYTES = 2**20
_MAX_LAYERS = 3  # of compression, and of archives within archives
_ZIP_MAGIC = (b"PK\x03\x04", b"PK\x05\x06")  # with members, and without
_TAR_NOTES = (b"V", b"D")  # GNU's volume label, and its listing of a folder
# GNU's incremental dumps store a time where tarfile looks for the name of a folder.
_TAR_TIME = re.compile(r"^[0-7]{11}/")

_DAMAGE = (
    EOFError,
    gzip.BadGzipFile,
    lzma.LZMAError,
    tarfile.TarError,
    zipfile.BadZipFile,
    zlib.error,
)
# zipfile raises RuntimeError for a password, or a compression that it lacks.
_FAILURES = (OSError, ValueError, MemoryError, RuntimeError, *_DAMAGE)

_Member = tuple[str, Callable[[], IO[bytes]]]  # a name, and a way to open it


class Document(NamedTuple):
    """One file, on disk or in an archive."""

    label: str
    content: bytes | Exception  # uncompressed, or why it cannot be had
    is_member: bool = False


def unpack(file: Path | IO[Any]) -> Iterator[Document]:
    """Yield a file, or each member of an archive. Nothing is written to disk."""
    return _documents(label_of(file), partial(_opened, file), depth=0)


def _documents(
    label: str, open_file: Callable[[], IO[bytes]], depth: int
) -> Iterator[Document]:
    """Unpack a file that lies within `depth` archives."""
    try:
        with ExitStack() as stack:
            stream = _decompressed(stack.enter_context(open_file()), stack)
            list_members = _archive_reader(stream)
            if list_members is None:
                yield Document(label, _read_within_limit(stream), depth > 0)
                return
            if depth == _MAX_LAYERS:
                raise ValueError(
                    f"it is an archive within {depth} others. Unpack the outer ones."
                )
            is_empty = True
            for name, open_member in list_members(stream):
                if not _is_hidden(name):
                    is_empty = False
                    yield from _documents(f"{label}/{name}", open_member, depth + 1)
            if is_empty:
                raise ValueError(
                    "it is an archive of no files, or only hidden ones. Pack it again."
                )
    except _FAILURES as error:
        yield Document(label, _explained(error), depth > 0)


def _opened(file: Path | IO[Any]) -> IO[bytes]:
    if isinstance(file, Path):
        if not file.exists():
            raise FileNotFoundError("there is no such file. Check the path.")
        if not file.is_file():
            raise ValueError("it is not a regular file. Save its content to one.")
        return file.open("rb")
    # The caller's file may be a pipe, or open as text.
    copy = io.BytesIO()
    try:
        while part := file.read(_CHUNK_BYTES):
            copy.write(part.encode(errors="replace") if isinstance(part, str) else part)
            _check_size(copy.tell())
    except UnicodeError as error:
        raise ValueError(f'it is not text ({error}). Open it with mode "rb".') from None
    if not copy.tell():
        raise ValueError("it is empty, or open at its end. Go back with seek(0).")
    copy.seek(0)
    return copy


def _decompressed(stream: IO[bytes], stack: ExitStack) -> IO[bytes]:
    for _ in range(_MAX_LAYERS):
        head = _first_block(stream)
        for magic, decompress in DECOMPRESSORS.items():
            if head.startswith(magic):
                stream = stack.enter_context(decompress(stream))
    return stream


def _first_block(stream: IO[bytes]) -> bytes:
    head = stream.read(tarfile.BLOCKSIZE)
    stream.seek(0)
    return head


def _read_within_limit(stream: IO[bytes]) -> bytes:
    # The size that gzip records cannot be trusted: it wraps at 4 GiB and is noise in
    # a truncated file. Seeking keeps nothing and stops at the limit.
    stream.seek(MAX_BYTES)
    _check_size(MAX_BYTES + len(stream.read(1)))
    stream.seek(0)
    return stream.read()


def _check_size(n_bytes: int) -> None:
    if n_bytes > MAX_BYTES:
        raise ValueError(
            f"it holds more than the limit of {MAX_BYTES:,} bytes, uncompressed. "
            "Split it by model or by chain."
        )


def _archive_reader(
    stream: IO[bytes],
) -> Callable[[IO[bytes]], Iterator[_Member]] | None:
    head = _first_block(stream)
    if head.startswith(_ZIP_MAGIC):
        return _zip_members
    try:
        tarfile.TarInfo.frombuf(head, "utf-8", "replace")
    except tarfile.HeaderError:
        return None
    return _tar_members


def _zip_members(stream: IO[bytes]) -> Iterator[_Member]:
    def read(member: zipfile.ZipInfo) -> IO[bytes]:
        _check_size(member.file_size)
        with archive.open(member) as content:
            return io.BytesIO(content.read(member.file_size))

    with zipfile.ZipFile(stream) as archive:
        for member in archive.infolist():
            # Some programs for Windows write a backslash after each folder.
            name = member.filename.replace("\\", "/")
            if not name.endswith("/"):
                yield name, partial(read, member)


def _tar_members(stream: IO[bytes]) -> Iterator[_Member]:
    def read(member: tarfile.TarInfo) -> IO[bytes]:
        _check_size(member.size)
        content = archive.extractfile(member) if member.isfile() else None
        if content is None:
            raise ValueError(
                "it is a link or a device, not a regular file. Pack the file itself."
            )
        return io.BytesIO(content.read())

    with tarfile.open(fileobj=stream, mode="r:") as archive:
        stored: dict[str, tarfile.TarInfo] = {}
        for member in archive:
            if member.isdir() or member.type in _TAR_NOTES:
                continue
            # A hard link is a second name for a file that was stored before it.
            target = stored.get(member.linkname, member) if member.islnk() else member
            stored[member.name] = stored[_TAR_TIME.sub("", member.name)] = target
            yield member.name.removeprefix("./"), partial(read, target)
        # tarfile takes a damaged or missing header for the end of the archive.
        stream.seek(archive.offset)
        ending = stream.read(_CHUNK_BYTES)
        if len(ending) < tarfile.BLOCKSIZE or ending.strip(b"\0"):
            raise tarfile.ReadError("its last readable member is not its end")


def _is_hidden(name: str) -> bool:
    """Say whether a member is hidden, as ``._x`` and ``.git/x`` are."""
    return any(part[0] == "." and part != ".." for part in PurePosixPath(name).parts)


def _explained(error: Exception) -> Exception:
    # bz2 reports damage as a plain OSError with no number.
    if isinstance(error, _DAMAGE) or (type(error) is OSError and error.errno is None):
        return ValueError(
            f"its packed data are truncated or damaged ({error}). Download it again."
        )
    if isinstance(error, RuntimeError):
        return ValueError(f"it cannot be unpacked ({error}). Unpack it yourself.")
    return error.with_traceback(None)  # a traceback keeps the content in memory
