"""Any bytes give a result or a clear error, and input past a limit is refused."""

import subprocess
import sys
import zipfile

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from nptdms import ChannelObject, TdmsWriter

import rheo
from rheo.errors import DataError
from rheo.output.formats import json_text
from rheo.readers.pipe.log import read_pipe_log
from rheo.readers.rheometers.flow_curves import read_flow_curves
from rheo.readers.tables import limits

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

LOG = b"time,dp [psi],flow [gpm]\n01/02/2024 23:59:59,1.5,2\n02/02/2024 00:00:01,1.6,2\n"
SAMPLES = (
    LOG,
    b"Result:\tA\nNo.\tShear Rate\tViscosity\n\t[1/s]\t[cP]\n1\t0,1\t9\n2\t1\t8\n3\t10\t7\n",
    b"LabVIEW Measurement\t\nY_Unit_Label\tPa\tgpm\nDelta_X\t1\t1\nX_Value\tdp\tQ\n\t1\t2\n",
    b'{"Results": {"Processed": {"Rows": [{"Shear rate_1/s": 1, "Stress_Pa": 2}]}}}',
)
PIECES = st.binary(max_size=4) | st.sampled_from(
    [b"\n", b"\t", b",", b";", b'"', b"[", b"-", b"1e308", b"NaN", b"null", b"X_Value", b"9" * 400]
)
EDITS = st.lists(st.tuples(st.integers(0, 400), st.integers(0, 6), PIECES), min_size=1, max_size=4)


def edited(content, edits):
    for place, length, piece in edits:
        start = place % (len(content) + 1)
        content = content[:start] + piece + content[start + length :]
    return content


def check(path):
    for read in (lambda file: json_text(rheo.inspect(file)), read_pipe_log, read_flow_curves):
        try:
            read(path)
        except DataError as error:
            assert path.name in str(error)


@given(st.binary(max_size=200) | st.text("01.,;:\t\n e-/", max_size=80))
def test_any_bytes(write, content):
    check(write(content))


@settings(max_examples=300)
@given(st.sampled_from(SAMPLES), EDITS)
def test_damaged_text(write, sample, edits):
    check(write(edited(sample, edits)))


@given(EDITS)
def test_damaged_tdms(write, tmp_path, edits):
    with TdmsWriter(str(tmp_path / "whole")) as writer:
        writer.write_segment([ChannelObject("g", "dp", np.ones(4), {"wf_increment": 0.1})])
    check(write(edited((tmp_path / "whole").read_bytes(), edits)))


def test_a_missing_file_and_a_folder(tmp_path):
    with pytest.raises(DataError, match="no such file"):
        read_pipe_log(tmp_path / "log.csv")
    with pytest.raises(DataError, match="this is a folder"):
        read_pipe_log(tmp_path)


@pytest.mark.parametrize(
    ("limit", "content"),
    [
        ("MAX_FILE_BYTES", LOG),
        ("MAX_COLUMNS", LOG),
        ("MAX_IRREGULAR_CELLS", LOG),
        ("MAX_IRREGULAR_LINES", LOG),
        ("MAX_STEPS", SAMPLES[1] * 3),
        ("MAX_JSON_BYTES", SAMPLES[3]),
        ("MAX_NESTING", SAMPLES[3]),
    ],
)
def test_each_limit_is_enforced(write, monkeypatch, limit, content):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(DataError, match="past the limit"):
        read_flow_curves(write(content))


def with_sheet(book, name, rewrite):
    with zipfile.ZipFile(book) as source, zipfile.ZipFile(book.with_name(name), "w", 8) as copy:
        for member in source.namelist():
            content = source.read(member)
            copy.writestr(member, rewrite(content) if "sheet1" in member else content)
    return book.with_name(name)


CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9))
resource.setrlimit(resource.RLIMIT_CPU, (10, 10))
import rheo
for path in sys.argv[1:]:
    try:
        print(rheo.inspect(path))
    except rheo.DataError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="caps memory as Linux does")
def test_small_files_that_would_become_huge_are_refused_under_a_cap(write, workbook, monkeypatch):
    book = workbook(log=[["a", "b"], [1, 2]])
    far_cell = with_sheet(book, "far", lambda xml: xml.replace(b'r="B2"', b'r="XFD1048576"'))
    claim = bytearray(book.read_bytes())
    size = claim.index(b"PK\x01\x02") + 24  # where the directory says how large a member unpacks
    claim[size : size + 4] = (4 * 10**9).to_bytes(4, "little")
    with TdmsWriter(str(tdms := book.with_name("tdms"))) as writer:
        writer.write_segment([ChannelObject("g", "dp", np.ones(77))])
    boast = tdms.read_bytes().replace((77).to_bytes(8, "little"), (10**12).to_bytes(8, "little"))
    expected = {
        far_cell: "past the limit of 10,000,000 cells",
        write(bytes(claim)): "past the limit of 500 MB once unpacked",
        write(b"[" * 10**6): "nested past the limit",
        write(b"1," * 10**5 + b"\n"): "past the limit of 2,000 columns",
        write(b"a,b" + b",c" * 1900 + b"\n" + b"1,2\n" * 6000): "past the limit",
        write(boast): "cut short",
    }
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")  # each thread reserves memory
    done = subprocess.run([sys.executable, "-c", CAPPED, *expected], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    for message, cause in zip(done.stdout.splitlines(), expected.values(), strict=True):
        assert cause in message
