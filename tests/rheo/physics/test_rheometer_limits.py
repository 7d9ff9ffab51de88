import math

import pytest

from rheo.physics import rheometer_limits as limits


def test_a_25_mm_cone_has_the_stress_factor_seen_in_real_exports():
    assert limits.cone_stress_factor(0.0125) == pytest.approx(2.45e5, rel=0.003)


def test_plates_bear_four_thirds_of_a_cones_stress_at_their_rim():
    assert limits.plate_stress_factor(0.02) / limits.cone_stress_factor(0.02) == pytest.approx(
        4 / 3
    )


def test_a_bobs_torque_is_stress_times_area_times_radius():
    assert 1 / limits.cylinder_stress_factor(0.01, 0.04) == pytest.approx(
        math.tau * 0.01 * 0.04 * 0.01
    )


def test_taylor_vortices_begin_where_singh_saw_them():
    limit = limits.taylor_vortex_limit(0.03497 / 2, (0.037 - 0.03497) / 2, 998)
    assert 1.213e-3 / limit == pytest.approx(200, rel=0.03)


def test_secondary_flow_adds_one_per_cent_at_its_limit():
    radius, gap, viscosity = 0.025, 1e-3, 1e-3
    rate = viscosity / limits.secondary_flow_limit(radius, gap, 1000)
    reynolds = 1000 * (rate * gap / radius) * gap**2 / viscosity
    assert 3 / 4900 * reynolds**2 == pytest.approx(0.01, rel=0.03)
