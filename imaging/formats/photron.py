"""Photron MRAW pixels, and the CIH or CIHX header that describes them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from pathlib import Path

from imaging.formats.findings import NumberSteps, PartOfRecording, Trait
from imaging.formats.footage import (
    Footage,
    FootageError,
    check_count,
    check_size,
    damaged,
    truncated,
)
from imaging.formats.raw import Layout, RawFootage

HEADER_SUFFIXES = (".cihx", ".cih")
_MAX_HEADER_BYTES = 16_000_000

# Each fact's key in a CIH file and its path in a CIHX file.
_FIELDS = {
    "rate": ("Record Rate(fps)", "recordInfo/recordRate"),
    "step": ("Save Step", "frameInfo/skipFrame"),
    "frames": ("Total Frame", "frameInfo/totalFrame"),
    "width": ("Image Width", "imageDataInfo/resolution/width"),
    "height": ("Image Height", "imageDataInfo/resolution/height"),
    "bits": ("Color Bit", "imageDataInfo/colorInfo/bit"),
    "colour": ("Color Type", "imageDataInfo/colorInfo/type"),
    "depth": ("EffectiveBit Depth", "imageDataInfo/effectiveBit/depth"),
    "side": ("EffectiveBit Side", "imageDataInfo/effectiveBit/side"),
    "format": ("File Format", "imageFileInfo/fileFormat"),
}


@dataclass(frozen=True, slots=True, kw_only=True)
class Header:
    path: Path
    rate: float
    step: int  # every step-th frame was saved
    frames: int
    height: int
    width: int
    bits: int  # stored, per pixel or per colour
    depth: int  # useful, per value
    high_side: bool
    colour: str  # in lower case, such as mono, color, raw or rawbayer
    file_format: str  # in lower case

    @property
    def coloured(self) -> bool:
        return any(word in self.colour for word in ("colo", "rgb", "bayer"))

    def set_rate(self, footage: Footage, step: int) -> None:
        if self.rate > 0:
            footage.fps = self.rate / step
            saved = f": {self.rate:g} fps, one frame in {step} saved" if step > 1 else ""
            footage.fps_source = f"the Photron header{saved}"


def is_header(head: bytes) -> bool:
    return b"<cih>" in head or b"CIHX" in head[:64] or b"#camera information" in head[:64].lower()


def sibling(path: Path, suffixes: tuple[str, ...]) -> Path | None:
    """The file beside ``path`` with its stem and one of the suffixes, in either letter case."""
    spellings = (s for suffix in suffixes for s in (suffix, suffix.upper(), suffix.title()))
    return next(filter(Path.is_file, map(path.with_suffix, spellings)), None)


def read_header(path: Path) -> Header:
    with path.open("rb") as file:
        content = file.read(_MAX_HEADER_BYTES)
    facts = _xml_facts(path, content) if b"<cih>" in content else _text_facts(content)

    def number(name: str, default: float | None = None) -> float:
        if not facts[name] and default is not None:
            return default
        try:
            value = float(facts[name])
        except ValueError:
            value = math.nan
        if not 0 <= value < 1e12:
            raise damaged(path, f"as a Photron header, it has no usable '{_FIELDS[name][0]}'")
        return value

    return Header(
        path=path,
        frames=int(number("frames")),
        height=int(number("height")),
        width=int(number("width")),
        bits=int(number("bits")),
        depth=int(number("depth", 0)),
        rate=number("rate", 0),
        step=max(int(number("step", 1)), 1),
        high_side=facts["side"].lower() == "higher",
        colour=facts["colour"].lower(),
        file_format=facts["format"].lower() or "mraw",
    )


def open_mraw(path: Path, header: Header) -> Footage:
    size = path.stat().st_size
    layout = _layout(header, size)
    needed = header.frames * layout.size
    if size < needed:
        raise truncated(
            path,
            f"{header.path.name} promises {header.frames} frames, but the file holds only "
            f"{size // layout.size}",
        )
    if size >= needed + layout.size:
        raise FootageError(
            f"{path} has {size} bytes, but {header.path.name} describes {needed}. They seem to "
            "come from different recordings; export both again."
        )
    check_count(header.path, header.frames)
    footage = RawFootage(path, "Photron MRAW", layout, range(0, needed, layout.size))
    header.set_rate(footage, header.step)
    # Raw alone is no mosaic: monochrome cameras write it too.
    footage.tone = "linear" if "raw" in header.colour else None
    if header.coloured and layout.channels == 1:
        footage.findings.append(Trait.COLOUR_MOSAIC)
    return footage


def time_export(footage: Footage, header: Header, first_name: str) -> None:
    """Gives pictures or a video the header's rate, if they may be its frames or some of them."""
    numbering = next((f for f in footage.findings if isinstance(f, NumberSteps)), None)
    stride = int(numbering.step) if numbering else 1
    if stride > 1 and header.step not in (1, stride):
        return  # the numbers may count the camera's frames, or the saved ones
    step = max(stride, header.step)
    span = int(footage.times(1)[-1]) * step // header.step + 1
    if span > header.frames or (header.height, header.width) != (footage.height, footage.width):
        return
    header.set_rate(footage, step)
    own_names = first_name.lower().startswith(header.path.stem.lower())
    if footage.fps and numbering:
        footage.findings.remove(numbering)
    if footage.fps and span < header.frames:
        footage.findings.append(PartOfRecording(footage.frames, header.frames, own_names))


def _layout(header: Header, size: int) -> Layout:
    check_size(header.path, header.height, header.width)
    channels = 3 if header.bits in (24, 36, 48) else 1
    bits = header.bits // channels
    # The bits may be those of each colour, or of a mosaic's one value: the file's size tells.
    if header.coloured and 8 * size >= 3 * header.frames * header.height * header.width * bits:
        channels = 3
    if bits not in (8, 10, 12, 16) or header.height * header.width * header.bits % 8:
        raise FootageError(
            f"{header.path} describes {header.width} x {header.height} pixels of {header.bits} "
            "bits, which cannot be read. Export with 8, 12 or 16 bits."
        )
    shift = bits - header.depth if header.high_side and 0 < header.depth < bits else 0
    return Layout(header.height, header.width, bits, channels, shift=shift)


def _text_facts(content: bytes) -> dict[str, str]:
    encoding = "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    values: dict[str, str] = {}
    for line in content.decode(encoding, errors="replace").splitlines():
        key, _, value = line.partition(":")
        values.setdefault(key.strip().lower(), value.strip())
    return {name: values.get(key.lower(), "") for name, (key, _) in _FIELDS.items()}


def _xml_facts(path: Path, content: bytes) -> dict[str, str]:
    from xml.etree import ElementTree

    # Starting at <cih> leaves out the binary wrapper, and any entity definitions with it.
    body, end, _ = content[content.index(b"<cih>") :].partition(b"</cih>")
    if not end:
        raise truncated(path, "its XML never ends")
    try:
        root = ElementTree.fromstring((body + end).decode("utf-8", errors="replace"))
    except ElementTree.ParseError as error:
        raise damaged(path, f"its XML is {error}") from None
    return {name: (root.findtext(place) or "").strip() for name, (_, place) in _FIELDS.items()}
