"""One reader per camera format, chosen by a file's content where that tells."""

from __future__ import annotations

import os
from contextlib import suppress
from pathlib import Path

from imaging.formats import photron
from imaging.formats.cine import is_cine, open_cine
from imaging.formats.containers import VIDEO_SUFFIXES, container_of
from imaging.formats.footage import Footage, FootageError, Frame
from imaging.formats.numbering import PICTURE_SUFFIXES, Series, find_series
from imaging.formats.pictures import is_picture
from imaging.formats.raw import reading
from imaging.formats.sequence import PictureSequence
from imaging.formats.tiff_directory import is_tiff
from imaging.formats.tiff_stack import open_tiff_stack

__all__ = ["Footage", "FootageError", "Frame", "is_footage", "open_footage", "source_files"]

_SUFFIXES = (".mraw", ".cine", *photron.HEADER_SUFFIXES, *PICTURE_SUFFIXES, *VIDEO_SUFFIXES)


def is_footage(path: str | os.PathLike[str]) -> bool:
    """Whether a path is meant as a recording, by its content or its name. It may be unreadable."""
    path = Path(path)
    with suppress(OSError):
        if path.is_dir() or _kind(path):
            return True
    return path.suffix.lower() in _SUFFIXES


def open_footage(path: str | os.PathLike[str]) -> Footage:
    """Open a recording, or raise FootageError. Close it after use, best with ``with``."""
    path = Path(path)
    with reading(path):
        pixels, header = _resolve(path)
        if header and _kind(pixels) == "mraw":
            return photron.open_mraw(pixels, photron.read_header(header))
        footage = _open_pixels(pixels)
        if header and footage.fps is None:
            first_name = footage.first_name if isinstance(footage, PictureSequence) else ""
            with suppress(FootageError):
                photron.time_export(footage, photron.read_header(header), first_name)
        return footage


def source_files(path: str | os.PathLike[str]) -> list[Path]:
    """Every file that the result for a recording depends on. Any other file stands for itself."""
    path = Path(path)
    with reading(path):
        pixels, header = _resolve(path)
        files = [pixels]
        if pixels.is_dir():
            series = find_series(pixels)
            files = [pixels / name for name in series.names + series.left_out]
    return [*files, header] if header else files


def _kind(path: Path) -> str | None:
    if path.is_dir():
        return "folder"
    if path.suffix.lower() == ".mraw":  # bare pixels, which could look like anything
        return "mraw"
    if not path.is_file():
        return None
    with path.open("rb") as file:
        head = file.read(4096)
    # The decoder knows more containers than are listed, but would also play a text file.
    video = bool(container_of(head)) or (path.suffix.lower() in VIDEO_SUFFIXES and b"\0" in head)
    kinds = {
        "cine": is_cine(head) or (head[:2] == b"CI" and path.suffix.lower() == ".cine"),
        "tiff": is_tiff(head),
        "video": video,
        "picture": is_picture(head),
        "header": photron.is_header(head) or path.suffix.lower() in photron.HEADER_SUFFIXES,
    }
    return next((kind for kind, found in kinds.items() if found), None)


def _resolve(path: Path) -> tuple[Path, Path | None]:
    """The file or folder that holds the pixels, and the Photron header that goes with it."""
    if not path.exists():
        raise FootageError(f"{path} does not exist. Check the name and the folder.")
    kind = _kind(path)
    if kind == "header":
        return _pixels_of(path), path
    if kind == "folder":
        headers = sorted(path.glob("[!.]*.[cC][iI][hH]")) + sorted(
            path.glob("[!.]*.[cC][iI][hH][xX]")
        )
        if len({header.stem for header in headers}) != 1:
            return path, None
        return photron.sibling(headers[-1], (".mraw",)) or path, headers[-1]
    header = photron.sibling(path, photron.HEADER_SUFFIXES)
    if kind == "mraw" and header is None:
        raise FootageError(
            f"{path} holds only pixels, and its header is missing. Put {path.stem}.cihx or "
            f"{path.stem}.cih beside it."
        )
    return path, header if kind in ("mraw", "video", "tiff") else None


def _pixels_of(header: Path) -> Path:
    if photron.read_header(header).file_format != "mraw":
        return photron.sibling(header, (*VIDEO_SUFFIXES, ".tif", ".tiff")) or header.parent
    pixels = photron.sibling(header, (".mraw",))
    if pixels is None:
        raise FootageError(
            f"{header} is only a header, and its pixels are missing. Put {header.stem}.mraw "
            "beside it."
        )
    return pixels


def _open_pixels(path: Path) -> Footage:
    match _kind(path):
        case "folder":
            return PictureSequence(path, find_series(path))
        case "cine":
            return open_cine(path)
        case "tiff":
            return open_tiff_stack(path)
        case "picture":
            return PictureSequence(path.parent, Series([path.name], [0], []))
        case "video":
            from imaging.formats.video import Video

            return Video(path)
    fault = "is empty" if path.stat().st_size == 0 else "is not footage in a known format"
    raise FootageError(
        f"{path} {fault}. Give a Photron MRAW, Phantom CINE, TIFF or video file, "
        "or a folder of numbered pictures."
    )
