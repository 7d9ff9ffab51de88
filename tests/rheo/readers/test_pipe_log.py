import numpy as np
import pytest

from rheo.errors import DataError, UsageError
from rheo.readers.pipe.log import read_pipe_log
from rheo.spelling import spelled_as
from tests.diagnosed import above_notes, codes, values

PSI, GPM, INCH_OF_WATER = 6894.757, 6.309020e-5, 249.0889  # NIST SP 811


def ones(header):
    """A log in which every reading is 1."""
    cells = ",1" * header.partition("\n")[0].count(",")
    return f"{header}\n" + "".join(f"{second}{cells}\n" for second in range(3))


def stamped(*stamps):
    return "time,dp [Pa],flow [kg/s]\n" + "".join(f"{stamp},5,1\n" for stamp in stamps)


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("t_s,dp_psi,mdot_kg_s,T_C", {"pressure_drop": PSI, "mass_flow": 1, "temperature": 274.15}),
        ("Time (s),DP (psid),Flow (GPM)", {"pressure_drop": PSI, "volume_flow": GPM}),
        ("t [min],ΔP [kPa],Q [m³/h]", {"time": 120, "pressure_drop": 1e3, "volume_flow": 1 / 3600}),
        ("time,dp (in. H2O),Mass Flow (lb/min)", {"pressure_drop": INCH_OF_WATER}),
        ("time_ms,dp_mmH2O,Q_m3h", {"time": 0.002, "volume_flow": 1 / 3600}),
        ("time,dp_mbar,mdot_kgh", {"pressure_drop": 100, "mass_flow": 1 / 3600}),
        ("time,dp (psi) avg,u_ms", {"pressure_drop": PSI, "velocity": 1}),
        ("time,head [cm],flow [ft/s]", {"pressure_drop": 98.0665, "velocity": 0.3048}),
        ("time,dp [Pa],flow [gallon/day]", {"volume_flow": GPM / 1440}),
        ("TIME [S],DP [KPA],FLOW [KG/S]", {"pressure_drop": 1e3, "mass_flow": 1}),
        ("Zeit,Differenzdruck,Durchfluss\ns,mbar,l/min", {"volume_flow": 1 / 60e3}),
        ("time,PT-101 [psi],FT-101 [gpm]", {"pressure_drop": PSI, "volume_flow": GPM}),
        ("seconds,psi,gpm", {"time": 2, "pressure_drop": PSI, "volume_flow": GPM}),
        ("time,inlet pressure [bar],dp [Pa],dp std [kPa],flow [kg/s]", {"pressure_drop": 1}),
        ("time,dp [V],flow [kg/s]", {"voltage": 1}),
        ("time,dp [Pa],flow [kg/s],T_in [C],T_out [C]", {"temperature": 274.15}),
    ],
)
def test_columns_are_known_by_name_and_unit(write, header, expected):
    log = read_pipe_log(write(ones(header)))
    assert {role: getattr(log, role)[-1] for role in expected} == pytest.approx(expected)


@pytest.mark.parametrize(
    ("header", "message", "columns"),
    [
        ("t,dp,flow [kg/s]", "'dp' has no unit", {"pressure_drop": "dp [psi]"}),
        ("t,dp [psi],flow", "'flow' has no unit", {"flow": "flow [kg/s]"}),
        ("t,dp1 [Pa],dp2 [psi],flow [kg/s]", "2 columns.*dp1.*dp2", {"pressure_drop": "dp2"}),
        ("t,P1 [psi],P2 [psi],flow [kg/s]", "2 columns", {"pressure": "p2"}),
        ("t,dp [Pa],dp far [psi],flow [kg/s]", "2 columns", {"pressure_drop": "3"}),
        ("t,DP [MPA],flow [kg/s]", "mPa or MPa", {"pressure_drop": "DP [psi]"}),
        ("t,x,flow [kg/s]", "no column holds the pressure", {"pressure_drop": "x [psi]"}),
    ],
)
def test_an_ambiguity_names_the_option_that_settles_it(write, header, message, columns):
    path = write(ones(header))
    with pytest.raises(DataError, match=f"{message}.*--column"):
        read_pipe_log(path)
    log = read_pipe_log(path, columns=columns)
    assert (log.pressure_drop[0], log.mass_flow[0]) == pytest.approx((PSI, 1))


def test_a_misspelt_role_gets_the_nearest(write):
    with pytest.raises(UsageError, match="did you mean pressure_drop"):
        read_pipe_log(write(stamped(0, 1)), columns={"presure_drop": "dp"})


@pytest.mark.parametrize(
    ("header", "code"),
    [
        ("t [s],pressure [psia],flow [gpm]", "pressure-absolute"),
        ("t [s],PT1 [psi],flow [gpm]", "column-guessed"),
        ("t [s],dp [psi],FT1 [gpm]", "column-assumed"),
        ("t [s],head [cm],flow [gpm]", "head-of-water"),
        ("t [s],dp [psi],flow [gpm],T1 [C],T2 [C]", "column-assumed"),
        ("t,dp [psi],flow [gpm]", "unit-assumed"),
    ],
)
def test_what_was_assumed_of_a_column_is_said(write, header, code):
    assert codes(read_pipe_log(write(ones(header)))) == [code]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("flow [kg/s],dp [Pa],temp\n1,5,21\n", []),
        ("flow [kg/s],dp [Pa],temp\n1,5,68\n", ["unit-guessed"]),
        ("Mass (kg),Time (s),dp (Pa)\n10,20,5\n12,12,9\n", []),
        ("Mass (kg),Time,dp (Pa)\n10,20,5\n12,12,9\n", ["unit-guessed"]),
    ],
)
def test_a_missing_unit_is_a_warning_only_if_it_could_change_a_number(write, text, expected):
    assert above_notes(read_pipe_log(write(text))) == expected


def test_the_difference_of_two_absolute_pressures_is_a_drop(write):
    path = write("flow [kg/s],P1 [psia],P2 [psia]\n1.5,16,15\n")
    log = read_pipe_log(path, columns={"pressure_drop": "P1 - P2"})
    assert (log.pressure_drop[0], codes(log)) == (pytest.approx(PSI), [])


def test_each_diagnostic_of_a_joined_log_names_its_own_file(write):
    pressure = write("t [s],PT1 [Pa]\n" + "".join(f"{t},1\n" for t in range(5)))
    flow = write("t [s],Q [gpm]\n" + "".join(f"{t},1\n" for t in range(5)) + "5")
    log = read_pipe_log([pressure, flow])
    sources = {found.code: found.source for found in log.diagnostics}
    assert sources == {"file-truncated": str(flow), "column-guessed": str(pressure)}
    assert values(log, "file-truncated") == {"line": 7}


def test_messages_name_options_as_the_caller_spells_them(write):
    with spelled_as({"column": "columns"}), pytest.raises(DataError) as error:
        read_pipe_log(write(ones("t,dp,flow [kg/s]")))
    assert 'columns.pressure_drop = "dp [Pa]"' in str(error.value)


@pytest.mark.parametrize(
    ("first", "second", "elapsed"),
    [
        ("23:59:59", "00:00:01", 2),
        ("11:59:59 PM", "12:00:01 AM", 2),
        ("10:00:00:100", "10:00:00:350", 0.25),
        ("9:5:9", "9:5:10", 1),
        ("59:59.5", "00:00.5", 1),
        ("2024-02-29T23:59:59.5Z", "2024-03-01T01:00:00+01:00", 0.5),
        ("01/02/2024 23:59:59", "02/02/2024 00:00:01", 2),
        ("01/02/2024 23:59:59", "01/03/2024 00:00:01", 2),
        ("31.12.23 23:59:59", "01.01.24 00:00:01", 2),
        ("01-Mar-2024 10:00:00", "03-Mar-2024 10:00:00", 172_800),
        ("Fri Mar  1 10:00:00 2024", "Fri Mar  1 10:00:01 2024", 1),
        ("2024-03-01 10:00:00 CET", "2024-03-01 10:01:00 CET", 60),
        ("2024-03-01 10.00.59", "2024-03-01 10.01.00", 1),
        ("20240301_100059", "20240301_100100", 1),
        ("10:00:00 13/03/2024", "10:00:01 13/03/2024", 1),
    ],
)
def test_clock_times_and_dates(write, first, second, elapsed):
    assert read_pipe_log(write(stamped(first, second))).time.tolist() == [0, elapsed]


@pytest.mark.parametrize(
    ("stamps", "unit", "elapsed"),
    [
        (("01/02/2024 10:00", "03/02/2024 10:00"), "dd/mm/yyyy", 172_800),
        ((45000.5, 45000.75), "days", 21_600),
        ((1_700_000_000_000, 1_700_000_000_250), "ms", 0.25),
    ],
)
def test_ambiguous_times_are_not_guessed(write, stamps, unit, elapsed):
    path = write(stamped(*stamps))
    with pytest.raises(DataError, match=rf"time=time \[{unit}\]"):
        read_pipe_log(path)
    time = read_pipe_log(path, columns={"time": f"time [{unit}]"}).time
    assert time[1] - time[0] == pytest.approx(elapsed, abs=1e-5)


def test_date_and_time_in_two_columns(write):
    text = "Date,Time,dp [Pa],Q [gpm]\n2024-03-01,10:00:00,5,1\n2024-03-02,11:00:00,5,1\n"
    assert read_pipe_log(write(text)).time.tolist() == [0, 25 * 3600]


def test_readings_that_share_a_second_are_spread_over_it(write):
    log = read_pipe_log(write(stamped("10:00:00", "10:00:00", "10:00:01", "10:00:01")))
    assert log.time.tolist() == [0, 0.5, 1, 1.5]


def test_time_that_runs_backwards_is_refused(write):
    with pytest.raises(DataError, match="line 4: the time runs backwards"):
        read_pipe_log(write(stamped(0, 1, 0, 1)))


@pytest.mark.parametrize(
    ("pressure_clock", "flow_clock"),
    [
        ("{}", "{}"),
        ("10:00:{:02}", "10:00:{:02}"),
        ("2024-03-04 10:00:{:02}", "10:00:{:02}"),
        ("2024-03-04 10:00:{:02}", "03/04/2024 10:00:{:02}"),
        ("04/03/2024 10:00:{:02}", "2024-03-04 10:00:{:02}"),
    ],
)
def test_two_files_are_joined_on_time(write, pressure_clock, flow_clock):
    pressure = "".join(f"{pressure_clock.format(t)},{100 * t}\n" for t in range(10, 20))
    flow = "".join(f"{flow_clock.format(t)},{t}\n" for t in range(5, 30, 4))
    log = read_pipe_log([write(f"time,flow [kg/s]\n{flow}"), write(f"time,dp [Pa]\n{pressure}")])
    np.testing.assert_allclose(log.mass_flow, range(10, 20))
    np.testing.assert_allclose(log.pressure_drop, 100 * log.mass_flow)


def test_no_flow_is_made_up_across_a_long_gap(write):
    pressure = "t [s],dp [Pa]\n" + "".join(f"{t},1\n" for t in range(40))
    flow = "t [s],Q [gpm]\n" + "".join(f"{t},1\n" for t in [*range(10), *range(30, 40)])
    log = read_pipe_log([write(pressure), write(flow)])
    assert not ((log.time > 10) & (log.time < 29)).any()
    assert values(log, "flow-not-logged") == {"count": 18, "total": 40, "line": 13, "share": 0.45}


def test_files_from_different_runs_are_not_joined(write):
    files = [write("t,dp [Pa]\n10:00:00,1\n10:00:01,1\n"), write("t,Q [gpm]\n11:00:00,1\n")]
    with pytest.raises(DataError, match="cannot be joined on time"):
        read_pipe_log(files)


def test_a_table_without_time_holds_steady_readings(write):
    log = read_pipe_log(write("pipe,D [mm],dp [Pa],U [m/s]\nA,10,5,1\nB,20,6,2\n"))
    assert (log.time, log.labels) == (None, {"pipe": ("A", "B")})
    assert log.diameter.tolist() == [0.01, 0.02]


def test_files_that_count_from_their_own_start_are_joined_on_their_clocks(write):
    pressure = write("Clock,Elapsed [s],dp [Pa]\n10:00:10,0,5\n10:00:11,1,5\n")
    flow = "".join(f"10:00:{t:02},{t},{t}\n" for t in range(20))
    log = read_pipe_log([pressure, write(f"Clock,Elapsed [s],flow [kg/s]\n{flow}")])
    assert log.mass_flow.tolist() == [10, 11]


def test_each_channel_may_have_a_time_column_of_its_own(write):
    rows = "".join(f"{t},5,{4 * t - 2},{4 * t - 2}\n" for t in range(4))
    log = read_pipe_log(write(f"time [s],dp [Pa],time [s],flow [kg/s]\n{rows}"))
    assert log.mass_flow.tolist() == log.time.tolist() == [0, 1, 2, 3]


def test_two_taps_are_subtracted_when_asked(write):
    path = write("flow [kg/s],P1 [kPa],P2 [kPa]\n1.5,105.5,100\n2,109,101\n")
    with pytest.raises(DataError, match='"pressure_drop=P1 - P2"'):
        read_pipe_log(path)
    log = read_pipe_log(path, columns={"pressure_drop": "P1 - P2"})
    assert log.pressure_drop == pytest.approx([5500, 8000])
    with pytest.raises(DataError, match="names no single column"):
        unlike = write("flow [kg/s],P1 [kPa],P2 [psi]\n1.5,105.5,14\n")
        read_pipe_log(unlike, columns={"pressure_drop": "P1 - P2"})


def test_a_bucket_may_be_timed_in_a_plain_time_column_but_a_filling_tank_is_not(write):
    log = read_pipe_log(write("Mass (kg),Time (s),dp (Pa)\n10,20,5\n12,12,9\n20,10,30\n"))
    assert log.time is None and log.mass_flow == pytest.approx([0.5, 1, 2])
    with pytest.raises(DataError, match="collection_time=NAME"):
        read_pipe_log(write("Mass (kg),Time (s),dp (Pa)\n10,1,5\n12,2,5\n14,3,5\n"))


@pytest.mark.parametrize("header", ["Viscosity of solution (cP)", "mu_w (cP)", "Viskosität [mPas]"])
def test_a_viscosity_is_used_under_any_name(write, header):
    log = read_pipe_log(write(f"flow [kg/s],dp [Pa],{header},solvent viscosity [cP]\n1,5,4,1\n"))
    assert log.viscosity == pytest.approx([0.004])


@pytest.mark.parametrize("header", ["nu (m2/s)", "visc (cSt)", "SG"])
def test_a_property_that_cannot_be_used_is_not_passed_over_in_silence(write, header):
    log = read_pipe_log(write(f"flow [kg/s],dp [Pa],{header}\n1,5,4\n"))
    assert log.viscosity is None and log.density is None
    assert codes(log) == ["column-unused"]


def test_a_height_of_mercury_is_told_from_a_pressure(write):
    path = write("flow [kg/s],reading (cm Hg)\n0.11,38.8\n")
    said = values(read_pipe_log(path), "mercury-height")
    assert (said["name"], said["unit"]) == ("reading", "cm")
    log = read_pipe_log(path, columns={"manometer_reading": "reading [cm]"})
    assert log.manometer_reading == pytest.approx([0.388])


def test_a_count_of_samples_is_not_the_name_of_a_fluid(write):
    rows = "".join(f"{n},1,5\n" for n in range(60))
    assert read_pipe_log(write(f"Sample,flow [kg/s],dp [Pa]\n{rows}")).labels == {}


def test_durations_in_days_overloads_and_names_in_camel_case(write):
    rows = "0 days 23:59:59,1,5,77\n1 days 00:00:00,1,9.9e37,77\n3 days 00:00:00,1,5,77\n"
    log = read_pipe_log(write(f"time,flow [kg/s],pressureDropKPa,TempF\n{rows}"))
    assert log.time == pytest.approx([0, 172_801])
    assert log.pressure_drop == pytest.approx([5000, 5000])
    assert log.temperature == pytest.approx([298.15, 298.15])
    assert values(log, "cells-skipped")["value"] == 9.9e37
