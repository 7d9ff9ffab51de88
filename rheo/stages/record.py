"""Building plain results: their JSON, their ``_u`` fields, and the groups that they describe."""

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import fields
from typing import Any, TypeVar

from rheo.output.formats import jsonable

_Item = TypeVar("_Item")


class Record:
    """Base of a frozen dataclass whose JSON is its fields, but for those with ``repr=False``."""

    __slots__ = ()

    def to_dict(self) -> dict[str, Any]:
        shown = [field.name for field in fields(self) if field.repr]  # type: ignore[arg-type]
        return {name: jsonable(getattr(self, name)) for name in shown}


def finite(value: Any) -> float | None:
    """A plain float, or None for a missing value."""
    return float(value) if value is not None and math.isfinite(value) else None


def with_u(**values: Any) -> dict[str, Any]:
    """``name`` and ``name_u`` for each float, None or number with an uncertainty."""
    split = {}
    for name, value in values.items():
        split[name] = finite(getattr(value, "nominal_value", value))
        split[f"{name}_u"] = None if value is None else finite(getattr(value, "std_dev", 0.0))
    return split


def grouped(items: Iterable[_Item], key: Callable[[_Item], Hashable]) -> list[list[_Item]]:
    """Items that share a key, in order of first appearance."""
    groups: dict[Hashable, list[_Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return list(groups.values())


def shared_warnings(results: Sequence[Any]) -> list[str]:
    """The warnings that every one of these results carries, and so whatever is made of them."""
    first = results[0].warnings if results else ()
    return [text for text in first if all(text in result.warnings for result in results)]
