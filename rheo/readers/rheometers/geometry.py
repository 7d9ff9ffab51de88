"""The measuring system, as far as an export describes it."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass

from rheo.errors import UsageError
from rheo.readers.columns.matching import key_of
from rheo.units import to_si

_KINDS = {
    "double-gap": r"double|^dg",
    "cone": r"cone|^cp\s?\d",
    "plates": r"plate|^pp\s?\d",
    "cylinders": r"concentric|cylinder|couette|^cc\s?\d",
}
_NAME_KEYS = ("Geometry name", "Measuring System", "Messsystem", "Système de mesure", "Geometry")
_DEGREES = {"deg": 1.0, "°": 1.0, "rad": 180 / math.pi, "arcsec": 1 / 3600, "arcmin": 1 / 60}
_NUMBER = r"\d+(?:\.\d+)?"


@dataclass(frozen=True, slots=True, kw_only=True)
class Geometry:
    """In SI; None where the file does not say."""

    kind: str | None = None  # "cone", "plates", "cylinders" or "double-gap"
    name: str | None = None
    radius: float | None = None  # of the cone, plate or bob
    cone_angle: float | None = None
    gap: float | None = None  # between plates, or between bob and cup
    bob_length: float | None = None
    stress_constant: float | None = None  # stress over torque


def geometry_from(settings: Mapping[str, str]) -> Geometry | None:
    """``settings`` maps keys, as :func:`key_of` spells them, to values with their units."""

    def length(key: str) -> float | None:
        return _positive(settings.get(key_of(key), ""), "length")

    name = next((settings[key] for key in map(key_of, _NAME_KEYS) if key in settings), "")
    described = (settings.get("geometrytype", ""), name)
    kinds = (k for text in described for k, p in _KINDS.items() if re.search(p, text.lower()))
    kind = next(kinds, None)
    named_diameter, named_angle, named_gap = _sizes_in_name(name)
    bob, cup = length("Bob diameter"), length("Cup diameter")
    diameter = bob or length("Diameter") or (named_diameter if kind != "double-gap" else None)
    gaps = {
        "plates": length("Gap") or named_gap,
        "cylinders": (cup - bob) / 2 if bob and cup and cup > bob else None,
    }
    angle = _angle(settings.get("coneangle") or settings.get("angle", "")) or named_angle
    geometry = Geometry(
        kind=kind,
        name=name or None,
        radius=diameter / 2 if diameter else None,
        cone_angle=angle if kind == "cone" else None,
        gap=gaps.get(kind or ""),
        bob_length=length("Bob length"),
        stress_constant=_stress_constant(settings.get("stressconstant", "")),
    )
    return None if geometry == Geometry() else geometry


def _pointed(text: str) -> str:
    return re.sub(r"(?<=\d),(?=\d)", ".", text[:200])


def _positive(text: str, kind: str) -> float | None:
    """None for what has no unit or makes no sense, as in a file that was made anonymous."""
    try:
        value = to_si(_pointed(text), kind, kind) if text[-1:].isalpha() else 0.0
    except UsageError:
        return None
    return value if value > 0 else None


def _stress_constant(text: str) -> float | None:
    stress, _, torque = text.partition("/")
    above, below = _positive(stress, "pressure"), _positive(f"1 {torque.strip('()')}", "torque")
    return above / below if above and below else None


def _angle(text: str) -> float | None:
    """From ``1:00:54``, ``1° 0' 54"`` or a number with a unit."""
    text = _pointed(text).lower()
    parts = [float(part) for part in re.findall(_NUMBER, text)[:3]]
    if len(parts) == 1:
        letters = re.sub(r"[^a-z°]", "", text)
        parts[0] *= next((size for unit, size in _DEGREES.items() if letters.startswith(unit)), 0)
    degrees = sum(part / 60**place for place, part in enumerate(parts))
    return math.radians(degrees) if 0 < degrees < 20 else None


def _sizes_in_name(name: str) -> tuple[float | None, float | None, float | None]:
    """Diameter, cone angle and gap from ``CP50-1``, ``PP50; [d=1 mm]`` or ``40mm 2° cone``."""
    name = _pointed(name).lower()
    diameter = re.match(rf"(?:[cp]p|cc)\s?({_NUMBER})|({_NUMBER}) ?mm", name)
    angle = re.match(rf"cp\s?{_NUMBER}-({_NUMBER})", name) or re.search(rf"({_NUMBER}) ?°", name)
    gap = re.search(r"\bd ?= ?([^\];]+)", name)
    return (
        float(diameter[1] or diameter[2]) / 1000 if diameter else None,
        _angle(f"{angle[1]} deg") if angle else None,
        _positive(gap[1].strip(), "length") if gap else None,
    )
