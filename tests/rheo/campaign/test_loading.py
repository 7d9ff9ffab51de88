import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rheo.campaign.file.loading import load_campaign
from rheo.errors import DataError

PIPE = '[pipes.small]\ndiameter = "26.7 +/- 0.1 mm"\nlength = "1.75 m"\n'
TEST = '[[tests]]\nname = "30 s at 20 °C"\npipe = "small"\n'
LOG = 'log = "logs/new.csv"\n'
GOOD = f"format = 1\n{PIPE}{TEST}{LOG}"


@pytest.fixture
def load(tmp_path):
    (tmp_path / "logs").mkdir()
    (tmp_path / "logs/new.csv").touch()

    def write_and_load(content):
        path = tmp_path / "campaign.toml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_campaign(path).campaign

    return write_and_load


def mistakes(load, text):
    with pytest.raises(DataError) as caught:
        load(text)
    return str(caught.value)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_notepad_changes_nothing(load, encoding):
    saved = GOOD.replace("logs/", "logs\\").replace("\n", "\r\n").encode(encoding)
    assert load(saved) == load(GOOD)


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        (r'"logs\new.csv"', "logs/new.csv"),
        (r'"videos\test\run.csv"  # a "comment\n"', "videos/test/run.csv"),
        (r'"logs\\new.csv"', "logs/new.csv"),
        (r"'logs\new.csv'", "logs/new.csv"),
        (r'"C:\Users\uma\30s.csv"', "C:/Users/uma/30s.csv"),
        (r'"\\server\share\a.csv"', "//server/share/a.csv"),
        (r'"\\\\server\\share\\a.csv"', "//server/share/a.csv"),
        (json.dumps("logs\\聚合物 #1.csv"), "logs/聚合物 #1.csv"),
    ],
)
def test_a_backslash_in_a_path_is_a_separator(load, written, meant):
    assert load(f"{PIPE}{TEST}log = {written}\n").tests[0].log == [meant]


def test_no_break_spaces_between_values_are_spaces(load):
    assert load(GOOD.replace(" = ", "\u00a0=\u00a0")) == load(GOOD)


def test_a_folder_may_end_in_a_backslash(load):
    entries = load(GOOD + r'videos = ["videos\a\", "videos\b\"]').tests[0].videos.entries
    assert [entry.file for entry in entries] == [["videos/a/"], ["videos/b/"]]


def test_escaped_quotes_stay_quotes(load):
    assert load(GOOD + r'polymer = "the \"old\" batch"').tests[0].polymer == 'the "old" batch'


def test_all_mistakes_are_listed_at_once(load):
    message = mistakes(
        load,
        """
        [camera]
        fsp = 4000
        nozzle = 1.27
        [pipes.small]
        diamter = "26.7 mm"
        length = "1.75 kg"
        [[tests]]
        name = "a"
        pipe = "smal"
        log = "logs/gone.csv"
        baseline = "yes"
        sweeps = ["logs/new.csv", {file = "logs/new.csv", modle = "cross"}]
        viscosity = "1 mPa*s"
        diameter = "3 mm"
        """,
    )
    for expected in (
        "10 mistakes",
        "camera.fsp: unknown key. Did you mean 'fps'?",
        "camera.nozzle: is not believable at 1.27 m",
        "pipes.small.diamter: unknown key. Did you mean 'diameter'?",
        "pipes.small.length: 'kg' is not a unit of length",
        "test 1 ('a'), pipe: there is no pipe 'smal'. Did you mean 'small'?",
        "test 1 ('a'), baseline: must be true or false",
        "test 1 ('a'), sweeps, entry 2, modle: unknown key. Did you mean 'model'?",
        "give 'sweeps' or 'viscosity', not both",
        "there is no file logs/gone.csv",
        "belongs under [pipes]",
    ):
        assert expected in message


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (GOOD.replace("26.7 +/-", "-26.7 +/-"), "diameter: must be above zero"),
        (GOOD.replace('"26.7 +/- 0.1 mm"', "26.7"), "'26.7 mm'"),
        (GOOD.replace("1.75 m", "1.75 mm"), "length between the taps"),
        (GOOD.replace('"1.75 m"', "1.75 m"), "go in quotes"),
        (GOOD.replace('"1.75 m"', "“1.75 m”"), "straight quotes"),
        (GOOD.replace("[[tests]]", "[tests]"), "double brackets"),
        (GOOD.replace("format = 1", "format = 2\nnovelty = 1"), "newer than this rheomap"),
        (GOOD + "temperature = 20", "20 degC"),
        (GOOD + "concentration = 50", "50 ppm"),
        (GOOD + 'flows = ["1 psi"]', "not a flow"),
        (GOOD + 'rheometer.window = "200:4"', "put the lower first"),
        (GOOD + 'model = "cross"', "Did you mean 'rheometer.model'?"),
        (GOOD + "format = 1", "at the top of the file"),
        (GOOD + "viscosity = {consistency = 1}", "needs a 'model'"),
        (GOOD + "relaxation_time = 2000", "as in '2 ms'"),
        (GOOD.replace(LOG, 'log = ["a", "b", "c"]'), "too many"),
        (GOOD + "camera.roi = [1, 2, 3]", "X,Y,W,H"),
        (GOOD + 'uncertainty.presure = "1 Pa"', "no instrument 'presure'"),
        (GOOD + TEST + LOG, "same name"),
        (GOOD + '[fluid]\nsolvent = "diesel"', "density and viscosity of 'diesel'"),
        (GOOD + '[fluid]\ndensity = "843 kg/m^3"', "viscosity too"),
        (PIPE, "tests: is missing"),
        ("a = " + "[" * 5000, "nests over"),
        ("a." * 5000 + "a = 1", "nest over"),
        ("", "empty"),
        (bytes(range(256)), "not a text file"),
    ],
    ids=lambda value: repr(value[-30:]),
)
def test_a_mistake_says_what_to_do(load, text, expected):
    assert expected in mistakes(load, text)


@pytest.mark.parametrize("text", ["50 ppm", "50 wppm", "0.005 wt%", "50 mg/L", "0.05 g/L", "5e-5"])
def test_concentration_is_a_mass_fraction(load, text):
    found = load(f'{GOOD}concentration = "{text}"').tests[0].concentration
    assert found == pytest.approx(50e-6, rel=1e-4)


KEYS = "name pipe log sweeps videos viscosity relaxation_time flows camera camera.roi columns fps"
VALUES = "1|-1|nan|true|''|'*'|[]|[[]]|[{}]|{}|{file = 1}|[1, 'a']|[inf, 1, 1, 1]|1979-05-27|'a:b'"


@given(
    st.dictionaries(st.sampled_from(KEYS.split()), st.sampled_from(VALUES.split("|")), min_size=1)
)
def test_any_value_under_any_key_gives_a_message(load, entries):
    lines = "".join(f"{key} = {value}\n" for key, value in entries.items())
    assert "campaign.toml" in mistakes(load, f"{PIPE}[[tests]]\n{lines}")


@given(st.text("\\\"'[]{}#=.,\n a1u", max_size=40))
def test_any_text_gives_a_message(load, text):
    assert "campaign.toml" in mistakes(load, text)
