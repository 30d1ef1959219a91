"""Finding source videos and registering them."""

import hashlib
from collections import Counter
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TypeVar

from experiments.design.schema import SourceFile
from experiments.media.info import VideoInfo
from experiments.media.probe import probe
from experiments.models import Source
from qoelab.errors import UserError

Result = TypeVar("Result")

# What lies beside videos in a folder. Every other file is taken for a video, and refused if not.
COMPANIONS = {
    *(".txt", ".md", ".pdf", ".csv", ".json", ".yaml", ".yml", ".xml", ".xlsx", ".log"),
    *(".jpg", ".jpeg", ".png", ".srt", ".vtt", ".db", ".ini", ".md5", ".sha256"),
}


def scan_folder(folder: Path) -> tuple[list[SourceFile], list[Path]]:
    """A folder's videos, and the files that were passed over."""
    if not folder.is_dir():
        raise UserError(f"{folder} is not a folder.")
    files = sorted(p for p in folder.absolute().iterdir() if p.is_file() and p.name[0] != ".")
    videos = [path for path in files if path.suffix.lower() not in COMPANIONS]
    if not videos:
        raise UserError(f"{folder} holds no videos.")
    for path in videos:
        if not path.name.isprintable() or len(path.name) > 100:
            raise UserError(
                f"{path.name!r}: rename this file with at most 100 printable characters."
            )
    stems = Counter(path.stem.strip() for path in videos)
    stems[""] = 2
    sources = [
        SourceFile(
            name=(path.stem if stems[path.stem.strip()] == 1 else path.name).strip(),
            file=str(folder.resolve() / path.name),
        )
        for path in videos
    ]
    return sources, [path for path in files if path.suffix.lower() in COMPANIONS]


def probe_all(sources: Iterable[SourceFile]) -> dict[str, VideoInfo]:
    return _for_each(sources, probe)


def register_all(sources: Iterable[SourceFile]) -> dict[str, Source]:
    return _for_each(sources, register)


def register(path: Path) -> Source:
    known = Source.objects.filter(path=str(path))
    if path.is_file() and (source := known.filter(**_stamp(path)).first()):
        return source
    info = probe(path)
    location = {"path": str(path), **_stamp(path)}
    return Source.objects.update_or_create(
        sha256=_sha256(path),
        defaults=location,
        create_defaults=location | {"properties": info.to_json()},
    )[0]


def unchanged_path(source: Source) -> Path:
    """The source's file, provided that it still holds the video that was registered."""
    path = Path(source.path)
    if not path.is_file():
        raise UserError(f"{path}: the file is gone. Put it back, then build again.")
    stamp = {"size_bytes": source.size_bytes, "modified_ns": source.modified_ns}
    if _stamp(path) != stamp and _sha256(path) != source.sha256:
        raise UserError(f"{path}: the file has changed since the build began. Build again.")
    return path


def _for_each(sources: Iterable[SourceFile], read: Callable[[Path], Result]) -> dict[str, Result]:
    """Read every source, so that one message names all that are refused."""
    results, refusals = {}, []
    for source in sources:
        try:
            results[source.name] = read(Path(source.file))
        except UserError as error:
            refusals.append(str(error))
    if refusals:
        raise UserError("\n".join(refusals))
    return results


def _stamp(path: Path) -> dict[str, int]:
    status = path.stat()
    return {"size_bytes": status.st_size, "modified_ns": status.st_mtime_ns}


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
