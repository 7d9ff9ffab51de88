"""Damage sample files at random. Each must give a result or a clear error, quickly.

python benchmarks/table_fuzz.py datasets/*/*.csv
"""

import argparse
import random
import sys
import tempfile
import time
import traceback
import warnings
from contextlib import suppress
from pathlib import Path

from rheo.analyses.inspect import inspect
from rheo.errors import RheoError
from rheo.output.formats import json_text
from rheo.readers.pipe.log import read_pipe_log
from rheo.readers.rheometers.flow_curves import read_flow_curves
from rheo.readers.tables import bulk

_PIECES = (
    *(bytes([byte]) for byte in b'\n\r\t,;."[](): -#0\x00\xff'),
    *(b"1e308", b"-1e308", b"1e-320", b"9" * 400, b"NaN", b"inf", b"10:00:00", b"01/02/2024"),
    *(b"X_Value", b"Channels", b"null", b"[]", b"{}", b"time [s]", b"dp [Pa]", "٣²①".encode()),
)


def damaged(content: bytes, rng: random.Random) -> bytes:
    data = bytearray(content)
    for _ in range(rng.choice((1, 2, 5, 20))):
        start = rng.randrange(min(len(data), rng.choice((200, 2000, len(data)))) + 1)
        end = start + rng.choice((0, 0, 1, 1, 4, 30, 300, len(data)))
        elsewhere = rng.randrange(len(data) + 1)
        copied = data[elsewhere : elsewhere + rng.choice((5, 100))]
        same_length = rng.randbytes(len(data[start:end][:4])) + data[start:end][4:]
        data[start:end] = rng.choice((b"", copied, same_length, *rng.sample(_PIECES, 3)))
    return bytes(data)


def read(path: Path) -> None:
    with suppress(RheoError):
        json_text(inspect(path))
    for reader in (read_pipe_log, read_flow_curves):
        with suppress(RheoError):
            reader(path)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("samples", nargs="+", type=Path)
    parser.add_argument("--count", type=int, default=2000)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    warnings.simplefilter("error", RuntimeWarning)
    folder, failures, slowest = Path(tempfile.mkdtemp()), 0, 0.0
    for seed in range(arguments.seed, arguments.seed + arguments.count):
        rng, path = random.Random(seed), folder / f"{seed}.dat"
        path.write_bytes(damaged(rng.choice(arguments.samples).read_bytes(), rng))
        bulk.WORTHWHILE_CHARACTERS = 0 if seed % 4 == 0 else sys.maxsize  # both ways of reading
        start = time.process_time()
        try:
            read(path)
            path.unlink()
        except Exception:
            failures += 1
            print(path, traceback.format_exc(limit=-2), sep="\n")
        slowest = max(slowest, time.process_time() - start)
    print(f"{arguments.count} files, {failures} failures, slowest {slowest:.1f} s of CPU time")
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
