import numpy as np
import pytest

import rheo
from known_truth.viscosity_search import FORMULAS, rms_ratios
from rheo.analyses.shear.analysis import read_rheology

# The rms of least-squares fits to all points with no high-rate plateau, to the digits published.
REFERENCES = {
    "trios_hyaluronic_acid.json": {"cross": 0.017, "carreau": 0.059, "carreau-yasuda": 0.011},
    "rheoplus_ethylcellulose_7pct.csv": {"cross": 0.011, "carreau": 0.042, "carreau-yasuda": 0.007},
}


@pytest.fixture
def exports(corpus):
    return corpus / "rheometer"


@pytest.mark.parametrize("name", REFERENCES)
def test_polymer_solutions_fit_as_well_as_the_references(exports, name):
    (default,) = rheo.shear(exports / name)
    assert default.used.all()
    assert default.rms < REFERENCES[name]["cross"]
    for model, reference in REFERENCES[name].items():
        (result,) = rheo.shear(exports / name, model=model, window="0:1e4")
        fitted = FORMULAS[model](result.shear_rate, *result.fit.parameters.values())
        assert result.rms == pytest.approx(np.sqrt(np.mean(np.log(fitted / result.viscosity) ** 2)))
        assert result.rms < reference + 0.0005


def test_real_water_is_newtonian_at_waters_viscosity(exports):
    results = rheo.shear(exports / "rheocompass_water.xlsx")
    assert [result.model for result in results] == ["newtonian"] * 3
    for result in results:
        viscosity, u = result.parameters["viscosity"], result.parameters["viscosity_u"]
        assert viscosity == pytest.approx(0.9544e-3, abs=2 * u)  # IAPWS at 22 °C
        assert u < 0.015 * viscosity


def test_oils_are_newtonian_despite_a_drifting_torque(exports):
    results = rheo.shear(exports / "rheocompass_many_tests.csv")
    assert {result.model for result in results} == {"newtonian"}
    for result in results:
        assert result.parameters["viscosity"] == pytest.approx(result.viscosity[-1], rel=0.005)


@pytest.mark.parametrize(
    "name",
    ["plain_emulsion_no_units.csv", "rheocompass_french_carbopol.csv", "haake_ascii_headers.xlsx"],
)
def test_a_real_yield_stress_keeps_every_point(exports, name):
    for result in rheo.shear(exports / name):
        assert result.used.all()
        assert result.model == "herschel-bulkley"
        least_stress = (result.shear_rate * result.viscosity).min()
        assert result.parameters["yield_stress"] == pytest.approx(least_stress, rel=0.2)


def test_a_real_curve_is_not_cut_to_suit_a_model(exports):
    for name in ("trios_flow_up_down.xls", "trios_shampoo.json"):
        assert all(result.used.all() for result in rheo.shear(exports / name))


@pytest.mark.parametrize("name", ["rheoplus_ethylcellulose_2pct.csv", "trios_shampoo.json"])
def test_awkward_curves_are_fitted_as_well_as_by_many_starts(exports, name):
    assert max(rms_ratios(exports / name, starts=5, window="0:", curve=1).values()) < 1.01


def test_curves_that_differ_are_never_averaged(exports):
    with pytest.raises(rheo.DataError, match=r"2 flow curves that differ.*--curve"):
        read_rheology(exports / "trios_shampoo.json")
