"""Bytes and text from users' files, and atomic writes."""

import codecs
import contextlib
import gzip
import io
import json
import os
import re
import stat
import sys
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

from regretpath.runtime.errors import InputError, TooLargeError, located, shown
from regretpath.runtime.memory import require_memory

FilePath = str | os.PathLike[str]

MOST_EXPANSION = 100  # real networks compress about 3 to 10 times
FREE_EXPANSION = 32_000_000  # bytes, below which any ratio is fine
_BLOCK = 1 << 23
_MEMORY_PER_BYTE = 5
_NO_DATA = re.compile(
    r"(?i)__MACOSX|(^|/)(\.[^/]+|(read_?me|licen[cs]e)(\.\w+)?)$"
)  # of the files in an archive
_SPACE = re.compile(r"\s*")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@dataclass
class Source:
    name: str
    content: bytes
    notes: list[str] = field(default_factory=list)
    path: Path | None = None  # if the content stands on the disk as it is, or this is a folder
    own_name: Path = Path("input")  # the name of the file that the content has once it is unpacked
    _document: Any = None

    def document(self, encoding: str | None = None) -> Any:
        """The content as JSON. GeoJSON features on a line each are taken as one collection."""
        if self._document is None:
            content, parts, end = self.content, [], 0
            text, self.content = self.text(encoding).replace("\x1e", "").rstrip(), content
            try:
                while end < len(text):
                    part, end = json.JSONDecoder().raw_decode(text, _SPACE.match(text, end).end())  # type: ignore[union-attr]
                    parts.append(part)
            except json.JSONDecodeError as error:
                raise located(
                    self.name, error.lineno, f"this is not sound JSON: {error.msg.lower()}"
                ) from None
            except RecursionError:
                raise located(self.name, None, "this JSON is nested too deeply") from None
            are_features = all(isinstance(part, dict) and part.get("type") == "Feature" for part in parts)
            collection = {"type": "FeatureCollection", "features": parts} if are_features else parts
            self._document = parts[0] if len(parts) == 1 else collection
        return self._document

    def text(self, encoding: str | None = None) -> str:
        """The content with plain line ends.

        The bytes are then released, so that a large file is held only once.
        """
        if self.path and self.path.is_dir():
            raise located(self.name, None, "this is a folder, not a file")
        text, self.content = self._decoded(encoding), b""
        if "\r" in text:
            text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        text = text.replace("\ufeff", "").rstrip("\x1a")
        if "\0" in text:
            raise located(self.name, line_at(text, text.index("\0")), "this is binary data, not text")
        if not text or text.isspace():
            raise located(self.name, None, "the file is empty")
        return text

    def glimpse(self) -> tuple[str, str]:
        """The start and the end, decoded well enough to recognise a format by its ASCII."""
        parts = (self.content[:100_000], self.content[-1000:])
        start, end = (
            part.replace(b"\0", b"").decode("ascii", "ignore").replace("\r", "\n") for part in parts
        )
        return start, end

    def _decoded(self, encoding: str | None) -> str:
        content = self.content
        stated = encoding or next((name for mark, name in _MARKS if content.startswith(mark)), None)
        even, odd = content[:400:2].count(0), content[1:400:2].count(0)
        if not stated and max(even, odd) > len(content[:400]) / 4:
            stated = "utf-16-le" if odd > even else "utf-16-be"
        try:
            return content.decode(stated or "utf-8")
        except LookupError:
            raise InputError(f"unknown encoding {shown(stated)}") from None
        except UnicodeError as error:
            line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        # Where part of it is sound UTF-8, the file is mixed, and one label could become two.
        if not stated and content.decode("utf-8", "ignore").isascii():
            with contextlib.suppress(UnicodeError):
                text = content.decode("cp1252")
                self.notes.append(
                    f"{self.name}, line {line}: not UTF-8, so read as Windows-1252; --encoding names another"
                )
                return text
        raise located(self.name, line, f"this is not {stated or 'UTF-8'} text: name its --encoding")


def line_at(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1


def suffix_of(path: FilePath) -> str:
    return Path(os.fspath(path).lower().removesuffix(".gz")).suffix


def load(path: FilePath) -> Source:
    """A file, a folder, or standard input for "-". A file that was compressed on its own is unpacked."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"a file must be given by its path, not as {type(path).__name__}")
    name = "standard input" if path == "-" else os.fspath(path)
    try:
        if path == "-":
            return _unzipped(Source(name, _read_all(sys.stdin.buffer, name)))
        own_name = Path(re.sub(r"(?i)\.gz$", "", Path(path).name) or "input")
        if name and os.path.isdir(path):
            return Source(name, b"", path=Path(path), own_name=own_name)
        with open(path, "rb") as file:
            require_memory((size := os.fstat(file.fileno()).st_size) * _MEMORY_PER_BYTE, f"reading {name}")
            content = _read_all(file, name)
        return _unzipped(Source(name, content, [], Path(path) if size == len(content) else None, own_name))
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise located(name, None, "the gzip data is damaged or cut off") from None
    except OSError as error:
        raise located(name, None, f"cannot be read: {(error.strerror or str(error)).lower()}") from None


def _unzipped(source: Source) -> Source:
    """The only file in a zip archive. Any other content stays as it is."""
    if not source.content.startswith(b"PK\x03\x04"):
        return source
    import zipfile

    with (
        contextlib.suppress(zipfile.BadZipFile, RuntimeError),
        zipfile.ZipFile(io.BytesIO(source.content)) as archive,
    ):
        files = [
            part for part in archive.infolist() if not part.is_dir() and not _NO_DATA.search(part.filename)
        ]
        if len(files) == 1:
            require_modest_expansion(source.name, len(source.content), files[0].file_size)
            require_memory(files[0].file_size * _MEMORY_PER_BYTE, f"reading {source.name}")
            return Source(source.name, archive.read(files[0]), own_name=Path(Path(files[0].filename).name))
    return source


class _Counted(io.RawIOBase):
    """A stream with its first bytes put back, which counts what it hands out."""

    def __init__(self, first: bytes, rest: IO[bytes]) -> None:
        self._first, self._rest, self.count = first, rest, 0

    def read(self, size: int = -1) -> bytes:
        block, self._first = self._first[:size] or self._rest.read(size), self._first[size:]
        self.count += len(block)
        return block


def _read_all(file: IO[bytes], name: str) -> bytes:
    first = file.read(2)
    packed = _Counted(first, file)
    stream: Any = gzip.GzipFile(fileobj=packed) if first == b"\x1f\x8b" else packed
    content = io.BytesIO()
    while block := stream.read(_BLOCK):
        size = content.tell() + content.write(block)
        if len(block) == _BLOCK and not block.strip(b"\0"):
            raise located(name, None, "this is binary data, not text")
        require_modest_expansion(name, packed.count, size)
        require_memory(size * _MEMORY_PER_BYTE, f"reading {name}")
    return content.getvalue()


def require_modest_expansion(name: str, packed: int, unpacked: int) -> None:
    if unpacked > max(FREE_EXPANSION, MOST_EXPANSION * packed):
        raise TooLargeError(
            f"{name} expands more than {MOST_EXPANSION} times, which is past the limit for a compressed file"
        )


def require_writable(path: FilePath) -> None:
    """Refuse an output that cannot be written, so that a mistyped name is caught before the work."""
    target = Path(path)
    if target.is_dir():
        raise InputError(f"{path} is a folder, not a file")
    if not target.parent.is_dir():
        raise InputError(f"{path} cannot be written: there is no folder {target.parent}")


def require_apart(inputs: Iterable[FilePath], outputs: Iterable[FilePath]) -> None:
    """Refuse an output that would replace an input or another output, also through a link."""
    taken = {mark for path in inputs for mark in _marks(path)}
    for path in outputs:
        marks = set() if path == "-" else _marks(path)
        if not taken.isdisjoint(marks):
            raise InputError(
                f"{path} is already in use by this command, and would be lost: choose another name"
            )
        taken |= set() if path == "-" else marks


def _marks(path: FilePath) -> set[Any]:
    marks: set[Any] = set() if path == "-" else {os.path.normcase(os.path.realpath(path))}
    with contextlib.suppress(OSError, ValueError):
        found = os.fstat(sys.stdin.fileno()) if path == "-" else os.stat(path)
        if not stat.S_ISREG(found.st_mode):
            return set()  # a device takes any number of writers
        marks |= {(found.st_dev, found.st_ino)} if found.st_ino else set()
    return marks


@contextlib.contextmanager
def writing(path: FilePath) -> Iterator[IO[bytes]]:
    """A file that takes the place of `path` only once it is complete. "-" is standard output."""
    if path == "-":
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    require_writable(path)
    target = Path(os.path.realpath(path))
    is_device = target.exists() and not target.is_file()
    draft = target if is_device else target.with_name(f".{target.name[:100]}.{os.urandom(4).hex()}.tmp")
    try:
        with open(path if is_device else draft, "wb") as file:
            if os.fspath(path).lower().endswith(".gz"):
                with gzip.GzipFile("", "wb", 6, file, mtime=0) as packed:
                    yield packed  # type: ignore[misc]
            else:
                yield file
            if not is_device:
                file.flush()
                os.fsync(file.fileno())
        if not is_device:
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {(error.strerror or str(error)).lower()}") from None
    finally:
        if not is_device:
            with contextlib.suppress(OSError):
                draft.unlink()


def write_text(path: FilePath, text: str) -> None:
    with writing(path) as file:
        file.write(text.encode())
