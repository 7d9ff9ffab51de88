"""A diagnostic's sentence from its template, which is ``str.format``'s with two additions.

``{share:.1f %}`` shows an SI value in the unit named after the space. ``{--window}`` and
``{--column:time=none}`` name an option, as a command or a campaign file spells it.
"""

from collections.abc import Mapping, Sequence
from string import Formatter

from rheo.spelling import option

# SI to shown: a factor, then an offset.
_UNITS = {"%": (100.0, 0.0), "°C": (1.0, -273.15), "um": (1e6, 0.0), "µN·m": (1e6, 0.0)}
_UNITS |= dict.fromkeys(("ms", "mm", "mPa", "mPa·s"), (1e3, 0.0))


class _Option(str):
    pass


class _Template(Formatter):
    def get_value(
        self, key: int | str, args: Sequence[object], kwargs: Mapping[str, object]
    ) -> object:
        name = str(key)
        return _Option(name[2:]) if name.startswith("--") else kwargs[name]

    def format_field(self, value: object, format_spec: str) -> str:
        if isinstance(value, _Option):
            return option(value, format_spec or None)
        digits, _, unit = format_spec.partition(" ")
        if unit and isinstance(value, int | float):
            factor, offset = _UNITS[unit]
            return f"{value * factor + offset:{digits}} {unit}"
        return format(value, format_spec)


def filled(template: str, values: Mapping[str, object]) -> str:
    return _Template().vformat(template, (), values)
