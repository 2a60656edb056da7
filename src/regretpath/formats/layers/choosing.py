"""Finding the layers in a file, an archive or a folder, and reading the one that is wanted."""

import contextlib
import functools
import glob
import io
import re
import shutil
import tarfile
import tempfile
import zipfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from regretpath.formats import kinds
from regretpath.formats.files import Source, load, require_modest_expansion
from regretpath.formats.layers.databases import database_layers
from regretpath.formats.layers.features import feature_layer, shape_of
from regretpath.formats.layers.gdal import gdal_layers
from regretpath.formats.layers.layer import Layer, Listed, reporting
from regretpath.formats.layers.parquet import parquet_layer
from regretpath.runtime.errors import InputError, located, shown

_SYNTAX_TO_GDAL = re.compile(r"[!;?#]")  # pyogrio parses a path as a URI
_BESIDE_A_LAYER = (
    ".shx",
    ".dbf",
    ".sbn",
    ".sbx",
    ".qix",
    ".xml",
    ".xsd",
    ".gfs",
    ".map",
    ".id",
    ".ind",
    ".dat",
)


def chosen_layer(
    source: Source, asked: str | None, encoding: str | None, usual_names: tuple[str, ...], shape: str
) -> Layer:
    """The layer of the name `asked`, or else the only one, the only one of this shape, or the usual one."""
    with tempfile.TemporaryDirectory(prefix="regretpath-", ignore_cleanup_errors=True) as scratch:
        layers = _layers_in(source, Path(scratch), encoding)
        offered = [name for name, layer in layers.items() if not layer.is_hidden]
        listed = ", ".join(map(shown, offered)) or "none"
        if asked is not None:
            if asked not in layers:
                raise located(source.name, None, f"there is no layer {shown(asked)}; its layers are {listed}")
            return layers[asked].read()
        shaped = [name for name in offered if shape in layers[name].shape]
        for found in (offered, shaped, [name for name in offered if name.lower() in usual_names]):
            if len(found) == 1:
                if len(offered) > 1:
                    source.notes.append(f"{source.name}: took the layer {shown(found[0])} of {listed}")
                return layers[found[0]].read()
    if not offered:
        raise located(
            source.name, None, "it has no layer; if it is a directory or an archive, name a file from it"
        )
    raise located(source.name, None, f"its layers are {listed}: name the one to read with --layer")


def _layers_in(source: Source, scratch: Path, encoding: str | None) -> dict[str, Listed]:
    kind = kinds.kind_of(source, encoding)
    if kind == kinds.PARQUET or source.content.startswith(b"PAR1"):
        return {source.own_name.stem: Listed("", functools.partial(parquet_layer, source))}
    if kind == kinds.GEOJSON:
        document = source.document(encoding)
        name = str(document.get("name", source.own_name.stem))
        return {name: Listed(shape_of(document), functools.partial(feature_layer, source, document))}
    if kind not in (kinds.ARCHIVE, kinds.FOLDER) or source.own_name.suffix.lower() == ".gdb":
        reader = database_layers if source.content.startswith(b"SQLite format 3") else gdal_layers
        return reader(source, _on_disk(source, scratch), encoding)
    folder = source.path if kind == kinds.FOLDER and source.path else _unpacked(source, scratch)
    found = [
        (name, place.relative_to(folder), layer)
        for place, member in _members(folder, source, encoding)
        for name, layer in _layers_in(member, scratch, encoding).items()
    ]
    layers, counts = dict[str, Listed](), Counter(name for name, _, _ in found)
    shapefiles = {place.with_suffix("") for _, place, _ in found if place.suffix.lower() == ".shp"}
    for name, place, layer in found:  # a portal may offer a shapefile's layer in other formats too
        is_a_copy = (
            counts[name] > 1 and place.with_suffix("") in shapefiles and place.suffix.lower() != ".shp"
        )
        long_name = place.as_posix() + ("" if name == place.stem else f"/{name}")
        layers[name if counts[name] == 1 else long_name] = layer._replace(
            is_hidden=layer.is_hidden or is_a_copy
        )
    return layers


def _members(folder: Path, whole: Source, encoding: str | None) -> Iterator[tuple[Path, Source]]:
    """The files in a folder that hold layers, without the files that only go with them."""
    for path in sorted(folder.iterdir()):
        if path.name.startswith((".", "__MACOSX")) or path.suffix.lower() in _BESIDE_A_LAYER:
            continue
        if not (path.is_dir() or path.is_file()):
            continue
        if path.is_dir() and path.suffix.lower() != ".gdb":
            yield from () if path.is_symlink() else _members(path, whole, encoding)
            continue
        if not path.is_dir():
            with reporting(whole), path.open("rb") as file:
                if not kinds.is_surely_a_layer(file.read(20_000)):
                    continue
        member = load(path)
        member.name, member.notes = whole.name, whole.notes
        with contextlib.suppress(InputError):  # such as a description in JSON
            if kinds.format_by_kind(member, encoding) in ("gis", "parquet"):
                yield path, member


def _unpacked(source: Source, scratch: Path) -> Path:
    folder, packed = Path(tempfile.mkdtemp(dir=scratch)), io.BytesIO(source.content)
    with reporting(source, zipfile.BadZipFile, tarfile.TarError, EOFError):
        if source.content.startswith(b"PK"):
            with zipfile.ZipFile(packed) as archive:
                size = sum(part.file_size for part in archive.infolist())
                require_modest_expansion(source.name, len(source.content), size)
                archive.extractall(folder)  # which keeps each name inside the folder
            return folder
        with tarfile.open(fileobj=packed) as tape:
            for part in tape:
                if part.isreg() and not part.issparse() and (file := tape.extractfile(part)):
                    place = folder.joinpath(
                        *(step for step in re.split(r"[/\\:]", part.name) if step != "..")
                    )
                    place.parent.mkdir(parents=True, exist_ok=True)
                    place.write_bytes(file.read())
    return folder


def _on_disk(source: Source, scratch: Path) -> Path:
    """A path that GDAL takes as it is written, with the files beside it, such as a shapefile's table."""
    path = source.path and source.path.absolute()
    if path and not _SYNTAX_TO_GDAL.search(str(path)) and not source.content.lstrip().startswith(b"<"):
        return path  # beside a GML file, GDAL would write one of its own
    copy = Path(tempfile.mkdtemp(dir=scratch), _SYNTAX_TO_GDAL.sub("_", source.own_name.name))
    if path is None:
        copy.write_bytes(source.content)
    elif path.is_dir():
        shutil.copytree(path, copy)
    else:
        for part in (path, *path.parent.glob(f"{glob.escape(path.stem)}.*")):
            if part.is_file():
                shutil.copyfile(part, copy.with_name(_SYNTAX_TO_GDAL.sub("_", part.name)))
    return copy
