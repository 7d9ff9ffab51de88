"""The relaxation time from footage of a thinning thread, or from a table of its diameter."""

from __future__ import annotations

import math
import os
import statistics
from collections.abc import Iterator, Mapping
from dataclasses import asdict, replace
from typing import cast

import numpy as np

from fits.thinning import fit as thinning
from fits.thinning.drops import Array, Rows, Thread
from fits.thinning.fit import ExponentialFit, NoRegime
from imaging.formats import FootageError, is_footage, open_footage
from imaging.formats.in_memory import NAME, Frames, FrameSequence
from rheo.analyses.filament.advice import drop_diagnostics
from rheo.analyses.filament.result import Drop, Fene, FilamentResult
from rheo.analyses.filament.settings import Region, Settings
from rheo.analyses.filament.trace import Trace
from rheo.diagnostics import Diagnostic, about, diagnose
from rheo.display.progress import Progress, reporting
from rheo.errors import DataError, UsageError
from rheo.physics.extension import apparent_extensional_viscosity, hencky_strain
from rheo.physics.relaxation import mean_relaxation_time
from rheo.readers.tables.memory import TableSource, as_file, is_table
from rheo.record import grouped
from rheo.resolver import Value
from rheo.spelling import option
from rheo.units import Ends, Quantity


def filament(
    path: TableSource | Frames,
    *,
    fps: Quantity | None = None,
    pixel_size: Quantity | None = None,
    nozzle: Quantity | None = None,
    roi: Region | None = None,
    window: Ends | None = None,
    diameter_window: Ends | None = None,
    gamma: str | float | None = None,
    surface_tension: Quantity | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    table: int | None = None,
    progress: Progress | bool | None = None,
) -> FilamentResult:
    """Measure the neck in a recording, or read it from a table, and fit its exponential regime.

    Parameters
    ----------
    path : path, DataFrame, mapping or frames
        A camera file, a video, a folder of numbered frames or a diameter-time table. Or the frames
        themselves: an array, or any sequence with a length, from which they are taken one by one.
    fps : quantity [1/s]
        The rate at which the frames were captured. It overrides a file's own, with a warning if
        they differ by over 1 %. A table's own times always win.
    pixel_size, nozzle : quantity [m]
        Either gives diameters in metres, the nozzle through the width of the needle in view.
    roi
        ``(x, y, width, height)`` in pixels: look for the neck only there.
    window
        ``(start, end)`` or ``"12 ms:20 ms"``: fit these times instead of finding the regime.
        Either end may be left out. Of several drops, it picks the one that it covers most.
    diameter_window
        ``"0.1:0.045"`` or ``"70:30 um"``: fit between these D/D0, or these diameters, instead.
        D0 is the needle's width, else the widest neck.
    gamma
        The camera's tone curve: ``"srgb"``, ``"rec709"``, ``"linear"`` or a number such as 2.2.
    surface_tension : quantity [N/m]
        Adds Hencky strain and apparent extensional viscosity.
    columns, decimal
        For a table: which columns are ``time`` and ``diameter``, and the decimal mark.
    sheet, table
        A sheet by its name, and a table by its number, as :func:`inspect` lists them.
    progress
        As for :func:`run`.

    Returns
    -------
    FilamentResult
        With ``relaxation_time`` None, and a diagnostic saying why, if no regime is exponential.

    Notes
    -----
    A bend in a ``window`` adds to the uncertainty. A ``diameter_window`` defines the value, so
    there a bend adds nothing. Either gives a warning if its value is over a fifth from that of the
    slowest thinning, and a serious diagnostic if the rate doubles along it.

    A thread without a sharp corner has a regime only if its rate stays within 15 % while ln D
    falls by 1.2, or over the whole trace. If linear or ever slower thinning follows a corner, there
    is no relaxation time unless a later corner has one. Bent thinning of a neck that is still wide,
    as after plates stop, yields to a later regime too. Where the slowest thinning is at the corner
    itself, every window's mean is short of it: the value is raised by the gap that the FENE-P fit
    gives, but by no more than the window's own bend shows. Where the trace ends by levelling out,
    the uncertainty includes half of what a blur of that width would take off the rate.

    A further drop must narrow at least twofold, from over a third of the main one's width.
    Satellites and dropouts are left out.

    In a table, the time may be named ``time`` or ``t``; the frame ``frame`` or ``image``; the
    diameter ``diameter``, ``Dmin``, ``neck`` or ``width``; the radius ``radius`` or ``R``; and the
    ratio ``D/D0`` or ``R/R0``. Steps and uncertainties, such as ``dt``, ``u(D)`` or ``dr`` beside
    ``r``, are never the size. Without a header, two columns are time and diameter, and one is the
    diameter. Rows whose size is zero or empty hold no thread. Times without a unit are seconds,
    with a warning, unless ``fps`` shows the unit. A bare ``log``, or numbers well below zero, need
    the role ``ln`` or ``log10`` in ``columns``. A thread that only widens is taken to be timed
    before break-up, with a warning unless the header says so, as ``tc - t`` does. Repeats may share
    a clock or have one each, and ``window`` holds for each on the table's clock. Columns such as
    ``sample 1`` and ``sample 2`` are not taken as repeats: choose one.

    In footage, the needle is the straight, still part of the outline nearest to the neck, with both
    edges in view; of one on each side, the narrower. Without one, diameters stay in pixels.
    A tone curve that has to be found takes a second reading, which ``gamma`` saves. A tilted
    camera, or many drops, also takes longer.

    A video's time stamps give its frames' relative times, and ``fps`` gives their scale. Jitter is
    ignored. So are gaps across which the neck moves no further than usual, and stamps that several
    frames share, with a warning. Copies that stand for lost frames are left out while the others
    keep their times, as are evenly spread copies with CINE or OME stamps. Pictures or a video
    beside a Photron header of the same frame size take its rate. A subset of its frames is timed by
    their numbers, with a warning if they lack the camera's own names.

    Of a stack's channels the first is measured, unless another has half as much contrast again. A
    stack with one axis is a recording, whatever it calls that axis. Numbered pictures may have
    negative numbers, from before a trigger. If their numbers go in steps above 1, the rate is taken
    as that of the files, with a warning. A folder is refused if over a fifth of its pictures are
    unusable. A CINE file's flip and rotation flags are not applied, so ``roi`` counts pixels as
    stored, and as the evidence page shows them.

    References
    ----------
    .. [1] Entov and Hinch (1997), J. Non-Newtonian Fluid Mech. 72, 31.
       doi:10.1016/S0377-0257(97)00022-0
    .. [2] Gaillard et al. (2024), Phys. Rev. Fluids 9, 073302.

    Examples
    --------
    >>> import numpy as np
    >>> import rheo
    >>> time = np.arange(0, 20, 0.25)  # of a synthetic thread, with 3 lambda = 6 ms
    >>> thread = rheo.filament({"time [ms]": time, "diameter [mm]": np.exp(-time / 6)})
    >>> round(thread.relaxation_time, 5)
    0.002
    """
    settings = Settings.parse(
        fps=fps,
        pixel_size=pixel_size,
        nozzle=nozzle,
        roi=roi,
        window=window,
        diameter_window=diameter_window,
        gamma=gamma,
        surface_tension=surface_tension,
        columns=columns,
        decimal=decimal,
        sheet=sheet,
        table=table,
    )
    source = as_file(cast(TableSource, path)) if is_table(path) else cast("Frames", path)
    with reporting(progress) as report:
        return measure(source, settings, progress=report)


def measure(
    path: str | os.PathLike[str] | Frames,
    settings: Settings,
    threads: int = 2,
    progress: Progress | None = None,
    with_space_time: bool = False,
) -> FilamentResult:
    """As :func:`filament`, with settings that are already checked."""
    named = isinstance(path, str | os.PathLike)
    file = os.fspath(path) if isinstance(path, str | os.PathLike) else NAME
    if named and not is_footage(file):
        from rheo.analyses.filament.table import trace_table

        return analyse(file, trace_table(file, settings), settings)
    from rheo.analyses.filament.footage import trace_footage
    from rheo.analyses.filament.pictures import space_time, take_snapshots

    try:
        with open_footage(file) if named else FrameSequence(cast("Frames", path)) as footage:
            trace, track = trace_footage(footage, settings, threads, progress)
            result = analyse(file, trace, settings)
            snapshots = take_snapshots(footage, track, trace, _telling_frames(result, trace))
            along = space_time(track, trace, result.used) if with_space_time else None
    except FootageError as error:
        raise DataError(str(error)) from None
    return replace(result, snapshots=snapshots, space_time=along)


def analyse(file: str, trace: Trace, settings: Settings) -> FilamentResult:
    """Fit a trace. Its windows are the only settings that can change without reading it again."""
    threads = _threads_in_window(trace, settings)
    fits = [_fit(trace, thread, settings) for thread in threads]
    found = [fit if isinstance(fit, ExponentialFit) else None for fit in fits]
    mean, of_repeats = mean_relaxation_time(
        [
            Value(fit.relaxation_time, fit.relaxation_time_u, "video") if fit else None
            for fit in found
        ]
    )
    values = [fit.relaxation_time for fit in found if fit]
    drops = tuple(_drop(trace, thread, fit) for thread, fit in zip(threads, fits, strict=True))
    lead = next((drop for drop in drops if drop.relaxation_time), drops[0] if drops else None)
    used = np.zeros(len(trace.time), dtype=bool)
    for fit in filter(None, found):
        used[fit.rows] = True
    rate = _local_rate(trace)
    strain, viscosity = _extension(trace, rate, settings)
    diagnostics = [*trace.diagnostics, *_fit_diagnostics(trace, threads, fits), *of_repeats]
    if strain is not None and viscosity is None:
        diagnostics.append(diagnose("no-extensional-viscosity"))
    return FilamentResult(
        file=file,
        frames=len(trace.time),
        fps=trace.fps,
        fps_source=trace.fps_source,
        relaxation_time=mean.number if mean else None,
        relaxation_time_u=mean.u if mean else None,
        relaxation_time_sd=statistics.stdev(values) if len(values) > 1 else None,
        window=lead.window if lead else None,
        breakup_time=lead.breakup_time if lead else None,
        breakup_time_u=lead.breakup_time_u if lead else None,
        onset_time=lead.onset_time if lead else None,
        onset_diameter=lead.onset_diameter if lead else None,
        fene=lead.fene if lead else None,
        drops=drops,
        nozzle=settings.nozzle,
        pixel_size=trace.pixel if trace.unit == "m" else None,
        diameter_unit=trace.unit,
        time=trace.time,
        diameter=trace.diameter,
        used=used,
        local_relaxation_time=1 / (3 * rate),
        hencky_strain=strain,
        extensional_viscosity=viscosity,
        snapshots=(),
        _trace=trace,
        diagnostics=about(file, diagnostics),
    )


def _threads_in_window(trace: Trace, settings: Settings) -> tuple[Thread, ...]:
    """A window given by the user picks the drop that it covers most, in each repeat."""
    if (window := settings.window) is None:
        return trace.threads
    return tuple(
        max(threads, key=lambda thread: len(_rows_between(trace, thread, *window)))
        for threads in grouped(trace.threads, trace.repeat_of)
    )


def _fit(trace: Trace, thread: Thread, settings: Settings) -> ExponentialFit | NoRegime:
    found = thinning.fit_thinning(trace.time, trace.diameter, thread.rows, trace.shift)
    rows = _given_rows(trace, thread, settings)
    if rows is None:
        return found
    given = thinning.fit_rows(trace.time, trace.diameter, rows, trace.shift)
    if settings.window is not None and isinstance(given, ExponentialFit):
        # Times stand for the regime, so a bend in them is an error. Diameters define the value.
        bend = given.relaxation_time * given.drift / math.sqrt(12)
        given = replace(given, relaxation_time_u=math.hypot(given.relaxation_time_u, bend))
    return thinning.compared(given, found)


def _given_rows(trace: Trace, thread: Thread, settings: Settings) -> Rows | None:
    """Those in the user's window of time or of diameter, if there is one."""
    if settings.window is not None:
        return _rows_between(trace, thread, *settings.window)
    if (window := settings.diameter_window) is None:
        return None
    if window.unit == "m" and trace.unit != "m":
        raise UsageError(
            f"{option('diameter_window')} is in lengths, but the diameters have no scale. Give "
            f"{option('pixel_size')} or {option('nozzle')}, or give the window as D/D0."
        )
    diameter = trace.diameter[thread.rows]
    size = diameter / (1 if window.unit == "m" else _initial_diameter(trace, thread, settings))
    # Counted, not picked one by one, which would keep only the noise that points inwards.
    return thread.rows[np.sum(size > window.widest) : np.sum(size >= window.narrowest)]


def _rows_between(trace: Trace, thread: Thread, start: float, end: float) -> Rows:
    times = trace.time[thread.rows] - trace.repeat_of(thread).shift
    slack = 1e-3 / trace.fps  # so that rounding never decides about a frame at either end
    return thread.rows[(times >= start - slack) & (times <= end + slack)]


def _initial_diameter(trace: Trace, thread: Thread, settings: Settings) -> float:
    """D0: the nozzle's, else the widest neck's."""
    nozzle = {"m": settings.nozzle, "D0": 1.0}.get(trace.unit) or trace.needle
    return nozzle or float(trace.diameter[thread.rows].max())


def _drop(trace: Trace, thread: Thread, fit: ExponentialFit | NoRegime) -> Drop:
    found = fit if isinstance(fit, ExponentialFit) else None
    time, repeat = trace.time, trace.repeat_of(thread)
    # The thread broke at some moment between the last frame that shows it and the next.
    around = time[thread.last_row : thread.last_row + 2]
    return Drop(
        start=float(time[thread.first_row]),
        end=float(time[thread.last_row]),
        relaxation_time=found.relaxation_time if found else None,
        relaxation_time_u=found.relaxation_time_u if found else None,
        window=(float(time[found.rows[0]]), float(time[found.rows[-1]])) if found else None,
        window_diameter=found.diameters if found else None,
        points=len(found.rows) if found else 0,
        rms=found.rms if found else None,
        breakup_time=float(around.mean()) if thread.broke else None,
        breakup_time_u=float(np.ptp(around)) / math.sqrt(12) if thread.broke else None,
        onset_time=fit.onset.time if fit.onset else None,
        onset_diameter=fit.onset.diameter if fit.onset else None,
        fene=Fene(**asdict(fit.fene)) if fit.fene else None,
        column=repeat.column,
        time_shift=repeat.shift,
    )


def _fit_diagnostics(
    trace: Trace, threads: tuple[Thread, ...], fits: list[ExponentialFit | NoRegime]
) -> Iterator[Diagnostic]:
    if not threads:
        yield trace.unsuitable or diagnose("no-neck.still")
    for number, (thread, fit) in enumerate(zip(threads, fits, strict=True), 1):
        place = trace.repeat_of(thread).column or f"Drop {number}"
        for diagnostic in drop_diagnostics(fit, thread, trace):
            yield diagnostic.at(place) if len(threads) > 1 else diagnostic


def _local_rate(trace: Trace) -> Array:
    """``-d ln D / dt`` in each frame; NaN unless a thread thins there."""
    rate = np.full(len(trace.time), np.nan)
    for thread in trace.threads:
        rate[thread.rows] = thinning.local_rate(trace.time, trace.diameter, thread.rows)
    return np.where(rate > 0, rate, np.nan)


def _extension(trace: Trace, rate: Array, settings: Settings) -> tuple[Array | None, Array | None]:
    """Hencky strain, and apparent extensional viscosity if the diameters are in metres."""
    if settings.surface_tension is None:
        return None, None
    strain = np.full(len(trace.time), np.nan)
    for thread in trace.threads:
        initial = _initial_diameter(trace, thread, settings)
        strain[thread.rows] = hencky_strain(trace.diameter[thread.rows], initial)
    if trace.unit != "m":
        return strain, None
    return strain, apparent_extensional_viscosity(trace.diameter, rate, settings.surface_tension)


def _telling_frames(result: FilamentResult, trace: Trace) -> list[int]:
    """One frame early in the thinning, three across the fit, and the last with a thread."""
    if not trace.threads:
        return np.linspace(0, result.frames - 1, 4).astype(int).tolist()
    thread = next((t for t in trace.threads if result.used[t.rows].any()), trace.threads[0])
    diameter = trace.diameter[thread.rows]
    early = int(np.argmax(diameter <= 0.5 * diameter.max()))
    fitted = thread.rows[result.used[thread.rows]]
    if len(fitted) == 0:
        fitted = thread.rows[
            (3 * early + len(diameter)) // 4 : (early + 7 * len(diameter)) // 8 + 1
        ]
    across = fitted[[0, len(fitted) // 2, -1]].tolist()
    return [int(thread.rows[early]), *across, thread.last_row]
