import pytest

from rheo.campaign.wording import in_campaign_terms


@pytest.mark.parametrize(
    ("role", "said", "meant"),
    [
        ("log", 'give --column "time=t [ms]".', 'give columns.time = "t [ms]".'),
        ("log", "give --column time=none.", 'give columns.time = "none".'),
        ("log", "as windows (--window T0:T1).", "as windows ('plateaus')."),
        ("sweep", "choose with --window", "choose with 'rheometer.window'"),
        ("sweep", "--decimal , for 1.234", 'rheometer.decimal = "," for 1.234'),
        ("video", "give --pixel-size.", "give 'camera.pixel_size'."),
        ("video", "run--fps.avi is empty", "run--fps.avi is empty"),
        ("log", "as 'rheo calibrate --json' does", "as 'rheo calibrate --json' does"),
    ],
)
def test_advice_names_the_campaigns_keys(role, said, meant):
    assert in_campaign_terms(said, role) == meant
