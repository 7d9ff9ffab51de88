"""What commands print: results to stdout; warnings, errors and progress to stderr."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from rheo.cli.interrupts import remembered_interrupts
from rheo.output.formats import json_text


def show(result: Any, summary: Callable[[Any], str], as_json: bool) -> None:
    """Print a result, or a list of them, as JSON or as its summary; then its warnings."""
    sys.stdout.write(json_text(result) if as_json else summary(result).rstrip("\n") + "\n")
    sys.stdout.flush()
    if isinstance(result, list | tuple):
        warn_about(result)
    else:
        warn(result.warnings)


def warn(sentences: Iterable[str]) -> None:
    for sentence in dict.fromkeys(sentences):
        print(f"warning: {sentence}", file=sys.stderr)


def warn_about(results: Sequence[Any]) -> None:
    """Print each distinct warning once, with the numbers of the results that carry it."""
    carriers: dict[str, list[int]] = {}
    for number, result in enumerate(results, 1):
        for sentence in result.warnings:
            carriers.setdefault(sentence, []).append(number)
    warn(
        sentence if len(numbers) == len(results) else f"#{_spans(numbers)}: {sentence}"
        for sentence, numbers in carriers.items()
    )


def table(headers: Sequence[str], rows: Iterable[Sequence[str]], numbered: bool = True) -> str:
    """Aligned plain text, never cut to the terminal's width. Warnings refer to the row numbers."""
    lines = [list(headers), *(list(row) for row in rows)]
    if numbered:
        lines = [[str(number or "#"), *line] for number, line in enumerate(lines)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)


def fields(pairs: Iterable[tuple[str, str]]) -> str:
    """One ``name  value`` line for each pair, aligned."""
    first, *rest = pairs
    return table(first, rest, numbered=False)


@contextmanager
def progress_bar() -> Iterator[Callable[[str, int, int], None]]:
    """Yields ``report(what, done, total)``, which draws a bar with the time left."""
    from rich import progress
    from rich.console import Console

    with (
        remembered_interrupts() as stop_if_interrupted,
        progress.Progress(
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.MofNCompleteColumn(),
            progress.TimeRemainingColumn(elapsed_when_finished=True),
            console=Console(stderr=True),
            redirect_stdout=False,
        ) as bar,
    ):
        tasks: dict[str, progress.TaskID] = {}

        def report(what: str, done: int, total: int) -> None:
            stop_if_interrupted()
            if what not in tasks:
                tasks[what] = bar.add_task(what, total=total)
            bar.update(tasks[what], completed=done, total=total)

        yield report


def _spans(numbers: list[int]) -> str:
    """1, 2, 3, 7 as ``1-3, 7``."""
    starts = [n for n in numbers if n - 1 not in numbers]
    ends = [n for n in numbers if n + 1 not in numbers]
    return ", ".join(f"{a}-{b}" if b > a else str(a) for a, b in zip(starts, ends, strict=True))
