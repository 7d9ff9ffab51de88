"""Dataclasses to plain JSON and back, by their type hints. Nothing stored names code to run."""

from __future__ import annotations

import base64
import dataclasses
import zlib
from collections.abc import Mapping, Sequence
from functools import cache
from types import UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

import numpy as np

# Keys that mark what JSON has no type for. A user's own keys are one level down, under _DICT.
_CLASS, _DICT, _ARRAY, _BYTES = "class", "dict", "array", "bytes"


def encode(value: object) -> Any:
    """Types that ``json.dumps`` takes. Floats keep every bit; NaN and infinity stay as they are."""
    if isinstance(value, np.generic):
        return value.item()
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, tuple | list):
        return [encode(item) for item in value]
    if isinstance(value, Mapping):
        return {_DICT: {key: encode(item) for key, item in value.items()}}
    if isinstance(value, bytes):
        return {_BYTES: _text(value)}
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        packed = _text(zlib.compress(value.tobytes(), 1))
        return {_ARRAY: packed, "dtype": value.dtype.str, "shape": list(value.shape)}
    if dataclasses.is_dataclass(value):
        names = (field.name for field in dataclasses.fields(value) if field.init)
        fields = {name: encode(getattr(value, name)) for name in names}
        return {_CLASS: type(value).__name__, "fields": fields}
    raise TypeError(f"a {type(value).__name__} cannot be stored as JSON")


def decode(data: Any, hint: object) -> Any:
    """What :func:`encode` was given; ``hint`` is its type."""
    if isinstance(data, list):
        return _decode_sequence(data, hint)
    if not isinstance(data, dict):
        return data
    if _BYTES in data:
        return base64.urlsafe_b64decode(data[_BYTES])
    if _ARRAY in data:
        raw = bytearray(zlib.decompress(base64.urlsafe_b64decode(data[_ARRAY])))
        return np.frombuffer(raw, dtype=data["dtype"]).reshape(data["shape"])
    if _DICT in data:
        arguments = get_args(_container(hint, (dict, Mapping))) or (str, Any)
        return {key: decode(item, arguments[1]) for key, item in data[_DICT].items()}
    kind = _class_named(data[_CLASS], hint)
    hints = _hints(kind)
    return kind(**{name: decode(item, hints[name]) for name, item in data["fields"].items()})


def _decode_sequence(data: list[Any], hint: object) -> Sequence[object]:
    container = _container(hint, (tuple, list, Sequence))
    hints = get_args(container) or (Any,)
    if len(hints) == 1 or hints[-1] is Ellipsis:
        hints = hints[:1] * len(data)
    items = [decode(item, item_hint) for item, item_hint in zip(data, hints, strict=True)]
    return tuple(items) if (get_origin(container) or container) is tuple else items


def _alternatives(hint: object) -> tuple[object, ...]:
    return get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)


def _container(hint: object, kinds: tuple[type, ...]) -> object:
    return next((h for h in _alternatives(hint) if (get_origin(h) or h) in kinds), Any)


def _class_named(name: str, hint: object) -> type:
    for kind in _alternatives(hint):
        if isinstance(kind, type) and dataclasses.is_dataclass(kind) and kind.__name__ == name:
            return kind
    raise TypeError(f"a {name} was stored where the type is {hint}")


@cache
def _hints(kind: type) -> dict[str, object]:
    return get_type_hints(kind)


def _text(content: bytes) -> str:
    # With no slash in it, no part of it can be taken for a folder's path.
    return base64.urlsafe_b64encode(content).decode("ascii")
