import pytest

from rheo.campaign.file.keys import KEYS
from rheo.spelling import option, spelled_as


@pytest.mark.parametrize(
    ("role", "name", "value", "flag", "key"),
    [
        ("log", "column", "time=t [ms]", '--column "time=t [ms]"', 'columns.time = "t [ms]"'),
        ("log", "column", "time=none", "--column time=none", 'columns.time = "none"'),
        ("log", "window", None, "--window", "'plateaus'"),
        ("sweep", "window", None, "--window", "'rheometer.window'"),
        ("sweep", "decimal", ",", "--decimal ,", 'rheometer.decimal = ","'),
        ("video", "pixel_size", None, "--pixel-size", "'camera.pixel_size'"),
        ("log", "jobs", None, "--jobs", "--jobs"),
    ],
)
def test_a_setting_is_named_as_the_user_would_write_it(role, name, value, flag, key):
    with spelled_as(KEYS[role]):
        assert option(name, value) == key
    assert option(name, value) == flag
