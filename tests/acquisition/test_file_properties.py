"""What is written is read back, and what is damaged is read or refused: nothing else is ever raised."""

import io
import json
import math
from contextlib import suppress
from datetime import UTC, datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from acquisition import Frame, ImageReader, InputError, read_curves, read_failures, read_layout, read_logs
from acquisition.images import dji, flir, jpeg, sequence
from acquisition.images.subtitles import Subtitles
from acquisition.logs.names import understand
from acquisition.logs.numbers import AmbiguousNumberError, parse_numbers
from acquisition.logs.quantities import QUANTITIES
from acquisition.logs.stamps import Stamps
from telemetry import judge_curve
from tests.acquisition.synthetic import damaged, dji_jpeg, flir_container, jpeg_with, seeded, tiff

NOW = datetime(2026, 6, 21, tzinfo=UTC)
COUNTS = arrays(np.uint16, array_shapes(min_dims=2, max_dims=2))
SCRAPS = st.text("az09 ()[]/%_²°ßЮ\0", max_size=3)
PIECES = (b",", b";", b'"', b"\n", b"1e999", b"-", b"9999", b"(UTC+99)", "²".encode())
WARM = np.linspace(20, 40, 32 * 48, dtype=np.float32).reshape(32, 48)
TIFFS = [
    tiff(WARM, byteorder=">", compression="zlib", predictor=True),
    tiff(np.stack([WARM] * 3).astype(np.uint16), photometric="minisblack", compression="lzw"),
    tiff(np.dstack([WARM, WARM > 25]), 0.03, tile=(16, 16), extrasamples=[2], photometric="minisblack", no_data="-1"),
]
LOGS = [
    b"time,unit,ac_power (kW),irradiance\n2026-06-21 12:00,a,4.1,900\n2026-06-21 12:05,a,4.2,910\n",
    b"time,tag,value,unit\n2026-06-21 12:00,AC power,4.1,kW\n2026-06-21 12:05,POA,900,W/m2\n",
    b"entity_id,state,last_changed\nsensor.pv_power,5,2026-06-21T12:00:00Z\nsensor.pv_power,9,2026-06-21T12:31:07Z\n",
    b"Hour,2026-06-21 (kWh),2026-06-22 (kWh)\n11,1,2\n12,3,4\n13,5,6\n",
    b"Report of 21 June 2026\nTime,Total yield (kWh)\n11:00-12:00,9001\n12:00-13:00,9002\n13:00-14:00,9004\n",
    b'Time,Energy (Wh)\n"Sunday, 7/02/2023 - 11:00am - 12:00pm",1\n"Sunday, 7/02/2023 - 12:00pm - 1:00pm",2\n',
]
VOLTS, AMPS = b"0,5,10,15,20,25,30,33,35", b"8.1,8.1,8.1,8,8,7.5,5.5,2,0"
CURVES = [
    b"Irradiance,850\nV,I\n" + b"".join(b"%b,%b\n" % p for p in zip(VOLTS.split(b","), AMPS.split(b","), strict=True)),
    b'id,V,I\na,"[%b]","[%b]"\n' % (VOLTS, AMPS),
    b"POA,pairs,I,V\n850,9,%b,%b\n" % (AMPS, VOLTS),
]
SUBTITLES = [
    b"1\n00:00:00,000 --> 00:00:00,033\n2026-06-21 12:00:00.123\n[latitude: 38.2] [longitude: -3.7] [rel_alt: 25.0] "
    b"[gb_yaw: 10.0 gb_pitch: -80.0 gb_roll: 0.0]\n",
    b"1\n00:00:00,000 --> 00:00:01,000\nHOME(-3.7,38.2) 2026.06.21 12:00:00\nGPS(-3.7,38.2,17) BAROMETER:25.0\n",
]


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    return tmp_path_factory.mktemp("properties") / "file"


def unix_time(cell, order="dmy"):
    return Stamps.parse([cell]).unix_times(UTC, order, np.zeros(1, np.int32))[0]


@seeded
@given(st.lists(COUNTS, min_size=1, max_size=3), st.integers(0, 40))
def test_a_recording_gives_back_its_counts(frames, padding):
    recording = io.BytesIO(b"".join(flir_container(counts) + bytes(padding) for counts in frames))
    read = [flir.read_container(data).counts for _, data in sequence.read_containers(recording, lambda _: True)]
    assert [counts.tolist() for counts in read] == [counts.tolist() for counts in frames]


@seeded
@given(st.integers(20_000, 65_533))
def test_dji_counts_do_not_depend_on_how_they_are_split(size):
    raw = np.arange(512 * 640).astype("<u2").tobytes()
    data = jpeg_with(jpeg.APP3, (raw[start : start + size] for start in range(0, len(raw), size)))
    assert dji.raw_counts(jpeg.read_segments(data)).tobytes() == raw


@seeded
@given(
    damaged(flir_container() * 2, reach=340)
    | damaged(jpeg_with(jpeg.APP1, [b"FLIR\0\1\0\0" + flir_container()]), reach=340)
    | damaged(jpeg_with(jpeg.APP3, [bytes(2**15)] * 20), reach=40)
    | damaged(dji_jpeg(), reach=80)
    | st.sampled_from(TIFFS).flatmap(lambda whole: damaged(whole, reach=400))
)
def test_a_damaged_image_is_a_frame_or_a_refusal(file, data):
    file.write_bytes(data)
    for capture in ImageReader(UTC).captures(file):
        with suppress(InputError):
            assert isinstance(capture, InputError) or np.isfinite(capture.read().pixels).any()


@seeded
@given(
    st.datetimes(datetime.fromisoformat("1971-01-01"), datetime.fromisoformat("2069-01-01")),
    st.sampled_from(["%Y-%m-%dT%H:%M:%SZ", "%d.%m.%y %H:%M:%S", "%m/%d/%Y %I:%M:%S %p", "%d %b %Y %H:%M:%S"]),
)
def test_a_time_is_read_back(moment, spelling):
    expected = moment.replace(microsecond=0, tzinfo=UTC).timestamp()
    assert unix_time(moment.strftime(spelling), "mdy" if spelling.startswith("%m") else "dmy") == expected


@seeded
@given(st.text("0123456789-/.:+ TZapm٣²", max_size=24))
def test_any_cell_is_a_plausible_time_or_none(cell):
    time = unix_time(cell)
    assert math.isnan(time) or 0 < time < 7.3e9


@seeded
@given(st.integers(-(10**12), 10**12), st.sampled_from([(".", ""), (".", ","), (",", "."), (",", " "), (".", "'")]))
def test_a_number_is_read_back(hundredths, marks):
    cell = f"{hundredths / 100:,.2f}".translate(str.maketrans(dict(zip(".,", marks, strict=True))))
    assert parse_numbers([cell], marks[0])[0].tolist() == [hundredths / 100]


@seeded
@given(st.lists(st.text("0123456789.,-+e() _", max_size=8), max_size=3), st.sampled_from([".", ",", None]))
def test_no_cell_is_lost_without_being_listed(cells, mark):
    with suppress(AmbiguousNumberError):
        values, unreadable = parse_numbers(cells, mark)
        assert unreadable == [c for c, value in zip(cells, values, strict=True) if np.isnan(value) and c not in "---"]


@seeded
@given(st.lists(st.sampled_from(["AC", "PV2", "power", "temp", "(kW)", "[°F]", "inv", "3"]) | SCRAPS))
def test_a_header_means_nothing_or_a_quantity_in_one_of_its_units(parts):
    meaning = understand(" ".join(parts))
    assert meaning is None or meaning.measured_in in (None, *QUANTITIES[meaning.quantity].scales)


@seeded
@given(st.sampled_from(LOGS).flatmap(lambda whole: damaged(whole, PIECES)))
def test_a_damaged_log_gives_ordered_finite_series(file, data):
    file.write_bytes(data)
    for series in read_logs([file], UTC).units.values():
        assert (np.diff(series.time) > 0).all()
        assert not any(np.isinf(values).any() for values in series.columns.values())


@seeded
@given(
    damaged(b"asset,installed,failure date\na,2020-01-13,2023-02-14\nb,2020-01-13,\n", PIECES)
    | damaged(b"asset,hours,failed\na,900.5,1\nb,1200,0\n", PIECES)
)
def test_a_damaged_failure_list_gives_possible_lives(file, data):
    file.write_bytes(data)
    with suppress(InputError):
        assert all(0 <= life.length < math.inf for life in read_failures(file, NOW).lives)


@seeded
@given(st.sampled_from(CURVES).flatmap(lambda whole: damaged(whole, PIECES)))
def test_a_damaged_curve_keeps_its_pairs_and_is_judged_or_refused(file, data):
    file.write_bytes(data)
    with suppress(InputError):
        for sweep in read_curves(file):
            assert sweep.voltage.shape == sweep.current.shape
            try:
                curve = judge_curve(sweep.voltage, sweep.current, sweep.irradiance)
            except ValueError as error:
                assert "curve" in str(error)  # noqa: PT017
            else:
                assert np.isfinite([curve.isc, curve.voc, curve.pmp, curve.fill_factor, curve.dent]).all()


@seeded
@given(st.sampled_from(SUBTITLES).flatmap(lambda whole: damaged(whole, PIECES)))
def test_damaged_subtitles_give_a_place_on_earth_or_none(file, data):
    file.write_bytes(data)
    position = Subtitles(file, UTC).describe(Frame("video", WARM, elapsed=0.0)).position
    assert position is None or (abs(position.latitude) <= 90 and abs(position.longitude) <= 180)


ANY_JSON = st.recursive(st.none() | st.floats() | st.integers() | SCRAPS, st.lists, max_leaves=5)
RINGS = st.lists(st.lists(st.floats(-200, 200), min_size=2, max_size=3), min_size=3, max_size=4)


@seeded
@given(st.sampled_from(["Polygon", "MultiPolygon"]), RINGS | ANY_JSON, ANY_JSON)
def test_any_feature_is_a_named_polygon_on_earth_or_a_refusal(file, kind, ring, name):
    feature = {"geometry": {"type": kind, "coordinates": [ring]}, "properties": {"name": name}}
    file.write_text(json.dumps({"features": [feature]}))
    with suppress(InputError):
        for part in read_layout(file):
            assert part.name.encode()
            assert len(part.ring) >= 3
            assert (np.abs(part.ring) <= (180, 90)).all()
