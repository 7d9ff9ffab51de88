"""Ctrl-C that ends a long command wherever it lands, even in the middle of an import."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


class _Interrupt(KeyboardInterrupt):
    """Once a plain one has crossed ``exec``, as in a dataclass, Python drops our exit code."""


@contextmanager
def remembered_interrupts() -> Iterator[Callable[[], None]]:
    """Yields a check that raises Ctrl-C again if a library or a finalizer has swallowed it."""
    pressed = False

    def check() -> None:
        if pressed:
            raise _Interrupt

    def on_signal(*_: object) -> None:
        nonlocal pressed
        pressed = True
        check()

    previous, complain = signal.getsignal(signal.SIGINT), sys.unraisablehook
    in_main_thread = threading.current_thread() is threading.main_thread()
    if previous is not signal.default_int_handler or not in_main_thread:
        yield check
        return
    signal.signal(signal.SIGINT, on_signal)
    sys.unraisablehook = lambda lost: None if pressed else complain(lost)
    try:
        yield check
    finally:
        signal.signal(signal.SIGINT, previous)
        sys.unraisablehook = complain
        check()  # it may have come out as another error
