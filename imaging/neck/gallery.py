"""What the tracker saw in chosen frames, for a person to judge."""

from __future__ import annotations

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from imaging.formats import Footage
from imaging.neck.contours import Contour, trace_contours
from imaging.optics.profiles import Readings
from imaging.optics.setting import Setting
from imaging.scene.view import Box, Picture

_FAINT = 4  # times the noise: a row whose shadow is nowhere darker holds no liquid


@dataclass(frozen=True, slots=True)
class Gallery:
    footage: Footage
    setting: Setting
    readings: Readings
    width: NDArray[np.float64]

    def outline(self, index: int, box: Box, factor: int) -> list[Contour]:
        depth = float(np.nan_to_num(self.readings["depth"][index], nan=1))
        return trace_contours(self.footage, self.setting, index, depth, box, factor)

    def widths_along(self, index: int) -> Picture:
        """The liquid's rough width in px at each of the search's rows, ``setting.step`` apart."""
        setting = self.setting
        transmitted, level = setting.coarse(self.footage.read(index))
        outline = setting.outline(transmitted, level)
        reach = 3 * setting.optics.halo
        middle = np.where(outline.width > 0, outline.middle, self._thread(index))
        columns = middle.astype(int)[:, None] + np.arange(-reach, reach + 1)
        strip = np.take_along_axis(transmitted, columns.clip(0, transmitted.shape[1] - 1), axis=1)
        ground = np.median(strip[:, [0, 1, 2, -3, -2, -1]], axis=1, keepdims=True)
        shadow = cv2.blur((ground - strip) / (level * setting.optics.opacity), (1, 3))
        # Thin rows go by their light, as the neck does, and are scaled to its width.
        light = shadow.sum(axis=1) * (shadow.max(axis=1) > _FAINT * setting.noise / 3**0.5)
        factor = np.nan_to_num(self.width[index] / self.readings["light"][index], nan=1)
        thin = np.minimum(factor * light, outline.width + 2 * setting.optics.blur)
        return np.where(outline.width > reach, outline.width, thin).clip(min=0).astype(np.float32)

    def _thread(self, index: int) -> float:
        middle = (self.readings["left"][index] + self.readings["right"][index]) / 2
        return float(np.nan_to_num(middle, nan=self.setting.view.centre))
