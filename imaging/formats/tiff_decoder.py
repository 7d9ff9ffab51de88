"""Every TIFF whose pixels cannot be read as they lie, through tifffile."""

from __future__ import annotations

import logging
import threading
from pathlib import Path
from typing import Any

import numpy as np

from imaging.formats.footage import FootageError, Frame, damaged
from imaging.formats.pictures import decoding

_WHITE_IS_ZERO, _GREY, _RGB, _PALETTE, _YCBCR, _FILTER_ARRAY = 0, 1, 2, 3, 6, 32803
_JPEG = (6, 7, 33007, 34892)  # compressions whose decoder turns YCbCr into RGB
_MAX_SAMPLES, _MAX_TILE = 8, 2048**2  # beyond these and the picture's size, a header is damaged
_SMOOTH_PALETTE = 0.05  # of full scale, between neighbouring entries

# Odd tags do not matter here, and damage to the pixels is reported as an error.
logging.getLogger("tifffile").addHandler(logging.NullHandler())


class TiffDecoder:
    """Several threads may decode at once. tifffile remembers where each page is."""

    def __init__(self, path: Path) -> None:
        import tifffile

        self._path, self._lock = path, threading.RLock()
        with decoding(path):
            self._file = tifffile.TiffFile(path)

    def grey_levels(self, number: int, shape: tuple[int, int]) -> Frame:
        with decoding(self._path):
            with self._lock:
                page: Any = self._file.pages.get(number)
                palette = page.colormap if page.photometric == _PALETTE else None
            planes, depth, *size, samples = page.shaped
            too_large = page.tilelength * page.tilewidth > max(_MAX_TILE, 4 * shape[0] * shape[1])
            if (depth, *size) != (1, *shape) or planes * samples > _MAX_SAMPLES or too_large:
                raise damaged(self._path, f"frame {number} is not the size that it claims")
            pixels = page.asarray(squeeze=False, lock=self._lock, maxworkers=1)
            pixels = np.moveaxis(pixels[:, 0], 0, -1).reshape(*shape, -1)
            if palette is not None:
                return self._through_palette(pixels[..., 0], palette)
            return np.ascontiguousarray(self._grey(pixels, page))

    def close(self) -> None:
        self._file.close()

    def _grey(self, pixels: Frame, page: Any) -> Frame:
        """Any further samples, such as alpha, are no part of the picture."""
        if pixels.dtype == bool:
            pixels = pixels * np.uint8(255)
        elif pixels.dtype not in (np.uint8, np.uint16):
            pixels = pixels.astype(np.float32)
        if page.photometric == _RGB or (page.photometric == _YCBCR and page.compression in _JPEG):
            return pixels[..., :3].mean(axis=2, dtype=np.float32).astype(pixels.dtype)
        if page.photometric in (_GREY, _YCBCR, _FILTER_ARRAY):
            return pixels[..., 0]
        if page.photometric == _WHITE_IS_ZERO and pixels.dtype.kind == "u":
            white = 255 if page.bitspersample == 1 else 2**page.bitspersample - 1
            return white - pixels[..., 0]
        raise FootageError(f"{self._path} is neither grey nor RGB. Export it as one of those.")

    def _through_palette(self, indices: Frame, palette: Frame) -> Frame:
        levels = palette.astype(np.float32) / (257 if palette.max() > 255 else 1)
        # ImageJ saves the false colours in which grey levels were shown as a palette.
        if self._file.is_imagej and np.abs(np.diff(levels)).mean() < 255 * _SMOOTH_PALETTE:
            return indices
        grey = levels.mean(axis=0)
        return (np.rint(grey).astype(np.uint8) if len(grey) <= 256 else grey).take(indices)
