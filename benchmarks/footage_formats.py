"""Time the analysis of each camera format at one length and at ten times that length.

    python benchmarks/footage_formats.py [--frames N] [PART OF A FORMAT'S NAME]...

The same synthetic drip is filmed at two rates. Times are of the processor, in this process, on
warm files. A format is linear if its ratio is ten or less: fixed costs make it smaller.
"""

from __future__ import annotations

import argparse
import struct
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import cv2
import numpy as np
import tifffile
from numpy.typing import NDArray
from PIL import Image

import rheo
from imaging.formats import open_footage
from rheo.synthetic.footage import Scene, SyntheticFootage, Thinning

Frames = NDArray[np.uint8]
THINNING = Thinning(relaxation_time=2e-3, fall_time=8e-3, lead_in=2e-3)


def mraw(path: Path, frames: Frames) -> None:
    count, height, width = frames.shape
    frames.tofile(path.with_suffix(".mraw"))
    facts = {"Total Frame": count, "Image Height": height, "Image Width": width, "Color Bit": 8}
    path.write_text("".join(f"{key} : {value}\n" for key, value in facts.items()), "ascii")


def cine(path: Path, frames: Frames) -> None:
    count, height, width = frames.shape
    setup = bytearray(1000)
    struct.pack_into("<2sH", setup, 140, b"ST", len(setup))
    table_at = 84 + len(setup)
    with path.open("wb") as file:
        file.write(struct.pack("<2s3H12x4I8x", b"CI", 44, 0, 1, count, 44, 84, table_at))
        file.write(struct.pack("<IiiHHI20x", 40, width, height, 1, 8, 0) + setup)
        file.write((table_at + 8 * count + (8 + height * width) * np.arange(count)).astype("<i8"))
        for frame in frames:
            file.write(struct.pack("<II", 8, frame.size) + frame[::-1].tobytes())


def stack(path: Path, frames: Frames, **options: object) -> None:
    tifffile.imwrite(path, frames, photometric="minisblack", **options)


def channels(path: Path, frames: Frames) -> None:
    stack(path, np.stack([frames, frames // 2], axis=1), ome=True, metadata={"axes": "TCYX"})


def folder(path: Path, frames: Frames, suffix: str, **options: object) -> None:
    path.mkdir()
    for number, frame in enumerate(frames):
        Image.fromarray(frame).save(path / f"{number}.{suffix}", **options)


def video(path: Path, frames: Frames, codec: str) -> None:
    size = frames.shape[2], frames.shape[1]
    writer = cv2.VideoWriter(str(path), cv2.VideoWriter.fourcc(*codec), 30, size, isColor=False)
    for frame in frames:
        writer.write(frame)
    writer.release()


def gif(path: Path, frames: Frames) -> None:
    first, *others = map(Image.fromarray, frames)
    first.save(path, save_all=True, append_images=others, duration=40, optimize=False)


def copied(path: Path, frames: Frames) -> None:
    stack(path, frames[np.arange(len(frames) * 5 // 4) * 4 // 5])


FORMATS: dict[str, tuple[str, Callable[[Path, Frames], None]]] = {
    "MRAW": ("a.cih", mraw),
    "CINE": ("a.cine", cine),
    "TIFF stack": ("a.tif", stack),
    "TIFF stack, LZW": ("a.tif", partial(stack, compression="lzw")),
    "TIFF stack, Deflate": ("a.tif", partial(stack, compression="zlib")),
    "TIFF stack, OME with two channels": ("a.tif", channels),
    "TIFF stack, one frame in five a copy": ("a.tif", copied),
    "TIFF folder": ("a", partial(folder, suffix="tif")),
    "TIFF folder, LZW": ("a", partial(folder, suffix="tif", compression="tiff_lzw")),
    "PNG folder": ("a", partial(folder, suffix="png", compress_level=1)),
    "JPEG folder": ("a", partial(folder, suffix="jpg", quality=95)),
    "AVI, Motion JPEG": ("a.avi", partial(video, codec="MJPG")),
    "MP4": ("a.mp4", partial(video, codec="mp4v")),
    "MKV, FFV1": ("a.mkv", partial(video, codec="FFV1")),
    "WMV": ("a.wmv", partial(video, codec="WMV2")),
    "MPG": ("a.mpg", partial(video, codec="mpg2")),
    "GIF": ("a.gif", gif),
}


def seconds(name: str, frames: Frames) -> tuple[float, float]:
    """To open the recording and read every frame, and to analyse it."""
    file, write = FORMATS[name]
    with tempfile.TemporaryDirectory() as scratch:
        write(path := Path(scratch, file), frames)
        start = time.process_time()
        with open_footage(path) as footage:
            for _ in footage.iterate():
                pass
        read = time.process_time()
        rheo.filament(path, fps=len(frames) / THINNING.duration)
        return read - start, time.process_time() - read


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--frames", type=int, default=1000)
    parser.add_argument("only", nargs="*", default=[""])
    options = parser.parse_args()
    warm_up, short, long = (
        np.array(list(SyntheticFootage(THINNING, Scene(), count / THINNING.duration)))
        for count in (100, options.frames, 10 * options.frames)
    )
    print(f"{'frames':38}" + f"{len(short):9} {len(long):9}  ratio" * 2)
    print(f"{'':38}{'read [s]':>26}{'analysed [s]':>26}")
    for name in (name for name in FORMATS if any(part in name for part in options.only)):
        seconds(name, warm_up)
        pairs = zip(seconds(name, short), seconds(name, long), strict=True)
        print(
            f"{name:38}" + "".join(f"{a:9.2f} {b:9.2f} {b / a:6.1f}" for a, b in pairs), flush=True
        )


if __name__ == "__main__":
    main()
