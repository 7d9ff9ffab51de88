"""The columns of a rheometer export. In a language not listed here, the units tell them apart."""

from dataclasses import replace

from rheo.readers.columns import roles
from rheo.readers.columns.matching import Role, names

_NOT_STEADY = names("oscil, osz, complex, komplex, star, prime, amplit, sinus, wave, 複素, 复数")

SHEAR_RATE = Role(
    "shear_rate",
    ("shear_rate",),
    names(
        "gamma dot, gamma p, GP, SR, Scherrate, Schergeschwindigkeit, gradient de cisaillement, "
        "taux de cisaillement, vitesse de cisaillement, velocidad de cizalla, velocidad de corte, "
        "taxa de cisalhamento, velocità di taglio, скорость сдвига, せん断速度, 剪切速率"
    ),
    names("rate, strain rate, apparent shear rate, wall shear rate, shear, gamma, gdot, D"),
    assume="1/s",
    safe_to_assume=True,
    by_unit=True,
    unless=(*_NOT_STEADY, *names("freq, speed, drehzahl, omega, extens, elong")),
)
STRESS = Role(
    "stress",
    ("pressure",),
    names(
        "shear stress, tau, sigma, Schubspannung, Scherspannung, contrainte de cisaillement, "
        "esfuerzo de cizalla, esfuerzo cortante, tensão de cisalhamento, sforzo di taglio, "
        "напряжение сдвига, せん断応力, 剪切应力"
    ),
    names("wall stress, wall shear stress"),
    assume="Pa",
    by_unit=True,
    unless=(
        *_NOT_STEADY,
        *names("norm, modul, press, druck, yield, head, 弾性, 模量, 法線, модул"),
    ),
)
VISCOSITY = Role(
    "viscosity",
    ("viscosity",),
    names(
        "shear viscosity, steady shear viscosity, eta, mu, visc, Viskosität, viscosité, "
        "viscosidad, viscosidade, вязкость, 粘度, 黏度"
    ),
    names("apparent viscosity, dynamic viscosity, eta app"),
    assume="Pa·s",
    by_unit=True,
    unless=(*_NOT_STEADY, *names("extens, elong, phase, solvent, coeff, plastic, inf")),
)
TORQUE = Role(
    "torque",
    ("torque",),
    names("Drehmoment, Moment, couple, トルク, 扭矩"),
    names("M"),
    by_unit=True,
    unless=(*_NOT_STEADY, "step", "gap"),
)
TEMPERATURE = replace(roles.TEMPERATURE, unless=(*roles.TEMPERATURE.unless, "upper", "hood"))
STEP = Role(
    "step",
    (),
    names("action name, action, step name, step number, segment, seg, seg index, Nr-Seg, interval"),
)
SAMPLE = Role(
    "sample",
    (),
    names("sample name, sample id, sample description, solution, fluid, liquid, test, curve, run"),
)

FLOW_CURVE_ROLES = (SHEAR_RATE, STRESS, VISCOSITY, TORQUE, TEMPERATURE, STEP, SAMPLE)
