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

from acquisition import ImageReader, InputError, read_curve, read_failures, read_layout, read_logs
from acquisition.images import dji, flir, jpeg, sequence
from acquisition.logs.names import understand
from acquisition.logs.numbers import AmbiguousNumberError, parse_numbers
from acquisition.logs.quantities import QUANTITIES
from acquisition.logs.stamps import Stamps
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
@given(damaged(b"time,unit,ac_power (kW),irradiance\n2026-06-21 12:00,a,4.1,900\n2026-06-21 12:05,a,4.2,910\n", PIECES))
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
@given(damaged(b"V,I\n0,8.1\n20,8.0\n30,5.5\n35,0\n", PIECES))
def test_a_damaged_curve_keeps_its_pairs(file, data):
    file.write_bytes(data)
    with suppress(InputError):
        voltage, current = read_curve(file)
        assert voltage.shape == current.shape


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
