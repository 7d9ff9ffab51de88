"""Linear algebra on one thread.

Our matrices are too small to gain from more, and the last digit of a fit depends on their number.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
"""The environment for a process that has not loaded numpy yet."""


@contextmanager
def one_thread() -> Iterator[None]:
    """The same, for a process that may have."""
    from threadpoolctl import threadpool_limits

    import_module("scipy.linalg")  # it brings its own BLAS, and only loaded ones are limited
    with threadpool_limits(1):
        yield
