from pathlib import Path

import pytest

from firmware.config import Config, ConfigError, load_config

FULL = """
[site]
name = "señora"
latitude = -3.50
longitude = -73.04
timezone = "America/Lima"
[array]
tilt = 15
azimuth = 0
[gate]
min_irradiance = 400
min_view_angle = 60
[module]
v_mp = 30.30
i_mp = 8.22
v_oc = 37.40
i_sc = 8.72
cells = 60
temp_coeff_isc = 0.05
temp_coeff_voc = -0.33
[[unit]]
id = "inv1"
modules_in_series = 10
strings = 2
[baseline]
start = 2026-06-01
end = 2026-06-30
[camera]
source = "flight/"
[irradiance]
log = "sun.csv"
[[inverter]]
id = "inv1"
address = "tcp://127.0.0.1:1502"
device_id = 126
[store]
path = "data/"
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_full_config_as_editors_save_it(tmp_path, encoding):
    (tmp_path / "a.toml").write_text(FULL, encoding=encoding, newline="\r\n")
    config = load_config(tmp_path / "a.toml")
    assert (config.site.name, str(config.site.zone), config.unit[0].strings) == ("señora", "America/Lima", 2)
    assert config.store.path == tmp_path / "data"


def test_flags_win_and_their_paths_are_not_the_configs(tmp_path):
    (tmp_path / "a.toml").write_text(FULL, encoding="utf-8")
    config = load_config(tmp_path / "a.toml", store={"path": Path("here")}, irradiance={"fixed": 500, "log": None})
    assert (config.store.path, config.irradiance.fixed, config.irradiance.log) == (Path("here"), 500, None)
    assert config.gate.min_irradiance == 400


def test_an_empty_config_is_the_defaults(tmp_path):
    (tmp_path / "a.toml").touch()
    assert load_config(tmp_path / "a.toml") == load_config(None)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[gate]\nmin_iradiance = 1", "unknown key gate.min_iradiance; did you mean gate.min_irradiance?"),
        ("[sight]", "unknown key sight; did you mean site?"),
        ("[site]\ntilt = 3", "did you mean array.tilt?"),
        ("[[unit]]\nid = 'a'\npeak_kwp = 3", "did you mean unit.peak_kw?"),
        ("[unit]\nid = 'a'", "write [[unit]] with double brackets"),
        ("[[unit]]\nid = 'a'\n[[unit]]\nid = 'a'", "'a' is given twice"),
        ("[array]\ntilt = 120", "array.tilt: should be less than or equal to 90, not 120"),
        ("[array]\ntilt = nan", "array.tilt"),
        ("[site]\ntimezone = 'Lima'", "'Lima' is not a time zone"),
        ("[mqtt]\nbroker = 'http://localhost'", "mqtt.broker"),
        ("[baseline]\nstart = 2026-06-01", "baseline.end is missing"),
        ("[array]\ntilt = 1,5", "not valid TOML"),
    ],
)
def test_a_wrong_config_gets_one_line_that_names_the_file_and_the_cause(tmp_path, text, message):
    (tmp_path / "plant.toml").write_text(text)
    with pytest.raises(ConfigError) as raised:
        load_config(tmp_path / "plant.toml")
    assert str(raised.value).startswith(f"{tmp_path / 'plant.toml'}: ")
    assert message in str(raised.value)
    assert "\n" not in str(raised.value)


@pytest.mark.parametrize(("encoding", "warned"), [("utf-8-sig", False), ("utf-16", False), ("cp1251", True)])
def test_a_guessed_code_page_is_warned_of(tmp_path, caplog, encoding, warned):
    (tmp_path / "a.toml").write_text('[site]\nname = "Юг"\n', encoding=encoding)
    assert (load_config(tmp_path / "a.toml").site.name != "Юг") == warned == ("line 2" in caplog.text)


def test_no_break_spaces_are_spaces_outside_values(tmp_path):
    (tmp_path / "a.toml").write_text('[site]\nname\xa0=\xa0"a\xa0b"\n', encoding="utf-8")
    assert load_config(tmp_path / "a.toml").site.name == "a\xa0b"


def test_an_id_is_the_same_however_its_accent_was_saved(tmp_path):
    (tmp_path / "a.toml").write_text('[[unit]]\nid = "Jose\u0301"', encoding="utf-8")
    assert load_config(tmp_path / "a.toml").unit[0].id == "Jos\u00e9"


def test_a_preset_may_be_written_as_its_maker_writes_it():
    config = Config(inverter=[{"id": "a", "address": "tcp://127.0.0.1", "preset": "GoodWe"}])
    assert config.inverter[0].preset == "goodwe"
