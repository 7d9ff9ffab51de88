"""LabVIEW TDMS files, through the optional npTDMS package."""

import logging
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from rheo.diagnostics import diagnose
from rheo.errors import DataError
from rheo.readers.tables import limits
from rheo.readers.tables.headers import split_header
from rheo.readers.tables.plain import no_numbers
from rheo.readers.tables.tabular import Column, Floats, Start, Table
from rheo.readers.tables.text import FilePath

_Channel: TypeAlias = Any  # npTDMS has no types

_LEAD_IN = 28  # bytes before each segment's metadata
_BIG_ENDIAN = 1 << 6
_NEVER_CLOSED = 2**64 - 1  # stands for a segment's length until LabVIEW has finished writing it


def is_tdms(start: bytes) -> bool:
    return start.startswith(b"TDSm")


def read_tdms(path: FilePath) -> Table:
    """Every numeric channel, scaled as the file says. Shorter channels end in NaN."""
    try:
        from nptdms import TdmsFile
    except ImportError:
        raise DataError(f"{path}: reading TDMS needs the tdms extra: pip install npTDMS") from None
    closed = _was_closed(path)
    try:
        # Given a stream, npTDMS ignores any index file beside it, which may be out of date.
        with _quiet(), Path(path).open("rb") as stream, TdmsFile.open(stream) as file:
            channels = [channel for group in file.groups() for channel in group.channels()]
            _check_size(path, [len(channel) for channel in channels])
            claims = (file.file_status.channel_statuses or {}).values()
            if closed and any(claim.read_length < claim.expected_length for claim in claims):
                raise _damaged(path)
            columns = _columns([c for c in channels if len(c) and c.dtype.kind in "fiuM"])
    except DataError:
        raise
    except Exception:  # npTDMS raises many unrelated types, Exception itself among them
        raise _damaged(path) from None
    if not columns:
        raise no_numbers(str(path))
    diagnostics = () if closed else (diagnose("file-not-closed"),)
    lines = np.arange(1, len(columns[0].values) + 1)
    return Table(
        source=str(path), columns=columns, lines=lines, format="TDMS", diagnostics=diagnostics
    )


def _was_closed(path: FilePath) -> bool:
    """Walk the lead-ins, refusing a file that holds less than they claim."""
    size, position = Path(path).stat().st_size, 0
    with Path(path).open("rb") as stream:
        while position + _LEAD_IN <= size:
            stream.seek(position)
            lead_in = stream.read(_LEAD_IN)
            if not is_tdms(lead_in):
                raise _damaged(path)
            order = ">" if lead_in[4] & _BIG_ENDIAN else "<"
            (length,) = struct.unpack_from(f"{order}Q", lead_in, 12)
            if length == _NEVER_CLOSED:
                return False
            position += _LEAD_IN + length
    if position != size:
        raise _damaged(path)
    return True


def _check_size(path: FilePath, lengths: list[int]) -> None:
    if sum(lengths) > 8 * Path(path).stat().st_size:  # even a digital line takes a bit a sample
        raise _damaged(path)
    cells = len(lengths) * max(lengths, default=0)
    if len(lengths) > limits.MAX_COLUMNS or cells > limits.MAX_CELLS:
        most = f"{limits.MAX_COLUMNS:,} channels or {limits.MAX_CELLS:,} samples"
        raise limits.exceeded(path, most)


def _columns(channels: list[_Channel]) -> tuple[Column, ...]:
    length = max(map(len, channels), default=0)
    names = [channel.name for channel in channels]
    columns = [_column(c, length, qualify=names.count(c.name) > 1) for c in channels]
    waveforms = [channel for channel in channels if "wf_increment" in channel.properties]
    # LabVIEW gives plain arrays a made-up increment of 1, so a logged time channel comes first.
    if not waveforms or any(c.start or "time" in c.name.lower() for c in columns):
        return tuple(columns)
    longest = max(waveforms, key=len)
    origin = _began(longest)
    time = _times(longest, origin, length)
    for position, channel in enumerate(channels):
        own = _times(channel, origin, length) if channel in waveforms else time
        if not np.array_equal(own, time, equal_nan=True):
            columns[position] = replace(columns[position], times=own)
    start = Start(seconds=origin, dated=True) if origin > 0 else None
    return (Column(name="time", unit="s", values=time, start=start), *columns)


def _column(channel: _Channel, length: int, qualify: bool) -> Column:
    name = f"{channel.group_name}/{channel.name}" if qualify else channel.name
    data = channel[:]
    if data.dtype.kind == "M":
        start = Start(seconds=_since_1970(data[0]), dated=True)
        seconds = (data - data[0]) / np.timedelta64(1, "s")
        return Column(name=name, unit="s", values=_padded(seconds, length), start=start)
    stated = channel.properties.get("unit_string") or channel.properties.get("NI_UnitDescription")
    unit = str(stated) if stated else split_header(channel.name)[1]
    return Column(name=name, unit=unit, values=_padded(data, length))


def _since_1970(moment: np.datetime64) -> float:
    return float((moment - np.datetime64("1970-01-01")) / np.timedelta64(1, "s"))


def _began(channel: _Channel) -> float:
    """Seconds since 1970; zero for a relative time, which is stored as 1904."""
    moment = channel.properties.get("wf_start_time")
    return max(_since_1970(moment), 0.0) if isinstance(moment, np.datetime64) else 0.0


def _times(channel: _Channel, origin: float, length: int) -> Floats:
    delay = _began(channel) - origin if origin and _began(channel) else 0.0
    first = delay + float(channel.properties.get("wf_start_offset", 0.0))
    return _padded(first + channel.properties["wf_increment"] * np.arange(len(channel)), length)


def _padded(data: Floats, length: int) -> Floats:
    values = np.full(length, np.nan)
    values[: len(data)] = np.where(np.isfinite(data), data, np.nan)
    return values


@contextmanager
def _quiet() -> Iterator[None]:
    """npTDMS logs to the console by itself; what matters is in the table's diagnostics."""
    from nptdms.log import log_manager

    level = log_manager.log_level
    log_manager.set_level(logging.CRITICAL)
    try:
        with np.errstate(all="ignore"):
            yield
    finally:
        log_manager.set_level(level)


def _damaged(path: FilePath) -> DataError:
    return DataError(f"{path}: this TDMS file is damaged or cut short; copy or save it again")
