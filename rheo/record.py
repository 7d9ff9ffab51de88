"""What all results share: their JSON, their ``_u`` fields and their diagnostics."""

import math
import os
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any, TypeVar

from rheo.diagnostics import Diagnostic
from rheo.uncertain import Number, nominal, std

Json = dict[str, Any]

_Item = TypeVar("_Item")


class Record:
    """Base of a frozen dataclass whose JSON is its fields, but for those with ``repr=False``."""

    __slots__ = ()

    def to_dict(self) -> Json:
        """As the command's JSON gives it."""
        content = {name: jsonable(value) for name, value in self._content().items()}
        if (said := content.pop("diagnostics", None)) is not None:
            content.pop("warnings", None)
            content |= {"warnings": [each["message"] for each in said], "diagnostics": said}
        return content

    def _content(self) -> Mapping[str, object]:
        """Override this where the JSON is not simply the fields."""
        shown = (each.name for each in fields(self) if each.repr)  # type: ignore[arg-type]
        return {name: getattr(self, name) for name in shown}


@dataclass(frozen=True, slots=True)
class Result(Record):
    """A record with a field called ``diagnostics``, whose sentences are its ``warnings``."""

    warnings: tuple[str, ...] = field(init=False, repr=False, compare=False)

    if TYPE_CHECKING:

        @property
        def diagnostics(self) -> tuple[Diagnostic, ...]: ...

    def __post_init__(self) -> None:
        object.__setattr__(self, "warnings", tuple(each.message for each in self.diagnostics))


def jsonable(value: object) -> Any:
    """Plain JSON types: results by their ``to_dict``, arrays as lists, NaN and infinity as None."""
    if isinstance(value, float):
        return finite(value)
    if value is None or isinstance(value, str):
        return value
    if hasattr(value, "to_dict"):
        return value.to_dict() if isinstance(value, Record) else jsonable(value.to_dict())
    if hasattr(value, "tolist"):
        return jsonable(value.tolist())
    if isinstance(value, Mapping):
        return {key: jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [jsonable(item) for item in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def finite(value: float | None) -> float | None:
    """A plain float, or None for a missing value."""
    return float(value) if value is not None and math.isfinite(value) else None


def with_u(**values: Number | None) -> Json:
    """``name`` and ``name_u`` for each value, as keywords for a record."""
    split = {}
    for name, value in values.items():
        split[name] = None if value is None else finite(nominal(value))
        split[f"{name}_u"] = None if value is None else finite(std(value))
    return split


def grouped(items: Iterable[_Item], key: Callable[[_Item], Hashable]) -> list[list[_Item]]:
    """Items that share a key, in order of first appearance."""
    groups: dict[Hashable, list[_Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return list(groups.values())


def shared_diagnostics(results: Sequence[Result]) -> list[Diagnostic]:
    """Those that every one of these results carries, and so whatever is made of them."""
    first = results[0].diagnostics if results else ()
    return [found for found in first if all(found in result.diagnostics for result in results)]
