"""The wave and ray optics that films the test threads, against their known limits."""

import numpy as np
import pytest

from known_truth.thread_optics import Lens, scattering_terms, wave_image


def test_a_large_cylinder_takes_twice_its_width_out_of_a_beam():
    """The extinction paradox (van de Hulst, Light Scattering by Small Particles, chapter 15)."""
    terms = scattering_terms(500)
    assert 2 / 500 * (2 * terms.real.sum() - terms[0].real) == pytest.approx(2, rel=0.06)


def test_waves_and_rays_agree_on_a_wide_cylinder_under_a_wide_lamp():
    lens, places = Lens(lamp=0.3), np.arange(-130, 131.0)
    waves = (1 - wave_image(lens, 100e-6, 1e-6 * places, 0.55e-6)).sum()
    assert waves == pytest.approx(lens.shadow(places, np.array(100.0)).sum(), rel=0.02)
