"""TIFFs as converters and mosaic tools write them."""

import tracemalloc
from datetime import UTC

import numpy as np
import pytest
from pyproj import Geod, Transformer

from acquisition import ImageReader, InputError, Scale, TemperatureUnit
from firmware.thermal.map.projection import project
from tests.acquisition.synthetic import tiff
from tests.cli import pvscout
from tests.vision.drawn import ground, table

WARM = np.random.default_rng(0).uniform(20, 50, (40, 56)).astype(np.float32)
GREY = {"photometric": "minisblack"}


@pytest.fixture
def frames(tmp_path):
    def frames(data, name="a.tif", start=0, **settings):
        (tmp_path / name).write_bytes(data)
        captures = ImageReader(UTC, **settings).captures(tmp_path / name, start)
        return [each if isinstance(each, InputError) else each.read() for each in captures]

    return frames


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("kind", [np.float32, np.float64])
@pytest.mark.parametrize(
    "how",
    [
        {},
        {"compression": "zlib", "rowsperstrip": 7},
        {"compression": "lzw", "predictor": True},
        {"compression": "zstd", "tile": (16, 32), "bigtiff": True},
    ],
    ids=str,
)
def test_every_way_of_saving_floats_gives_the_same_frame(frames, order, kind, how):
    (frame,) = frames(tiff(WARM.astype(kind), byteorder=order, **how))
    assert (frame.pixels.tolist(), frame.warnings, frame.index) == (WARM.tolist(), (), None)


@pytest.mark.parametrize("code", range(1, 9))
def test_a_tiff_is_turned_as_its_tag_says(frames, code):
    as_picture = frames(tiff(WARM.astype(np.uint8), extratags=[(274, "H", 1, code)]))[0].pixels
    assert frames(tiff(np.floor(WARM), extratags=[(274, "H", 1, code)]))[0].pixels.tolist() == as_picture.tolist()


def test_bytes_that_are_no_scene_are_refused(frames):
    with pytest.raises(InputError, match="no scene"):
        frames(tiff(WARM.byteswap()))


def test_fahrenheit_needs_its_setting_or_gets_a_warning(frames):
    data = tiff(WARM * 1.8 + 32)
    assert "not likely °C" in frames(data)[0].warnings[0]
    (frame,) = frames(data, temperature_unit=TemperatureUnit.FAHRENHEIT)
    assert (frame.pixels, frame.warnings) == (pytest.approx(WARM, abs=1e-3), ())


def test_a_picture_scaled_from_0_to_1_has_no_temperatures(frames):
    assert frames(tiff((WARM - 20) / 30))[0].scale is Scale.RELATIVE


@pytest.mark.parametrize(
    ("name", "make", "scale"),
    [("a.tif", "Autel Robotics", "celsius"), ("IRX_0001.TIFF", "", "celsius"), ("a.tif", "", "relative")],
)
def test_autels_counts_are_tenths_of_a_kelvin(frames, name, make, scale):
    (frame,) = frames(tiff((10 * WARM + 2731.5).round().astype(np.uint16), extratags=[(271, "s", 0, make)]), name)
    assert frame.scale == scale
    assert scale == "relative" or frame.pixels == pytest.approx(WARM, abs=0.06)


@pytest.mark.parametrize(
    "saved",
    [
        lambda known: tiff(np.where(known, WARM, -32.5), 0.02, no_data="-32.5"),
        lambda known: tiff(np.dstack([WARM * known, np.float32(255) * known]), 0.02, extrasamples=[2], **GREY),
        lambda known: tiff(np.stack([WARM * known, known]), 0.02, planarconfig="separate", **GREY),
    ],
    ids=["no data", "alpha", "unmarked alpha in a plane of its own"],
)
def test_what_a_mosaic_marks_as_empty_is_missing(frames, saved):
    known = np.indices(WARM.shape)[1] > 9
    assert np.isfinite(frames(saved(known))[0].pixels).tolist() == known.tolist()


@pytest.mark.parametrize("how", [{}, {"rowsperstrip": 50, "compression": "zlib"}, {"tile": (256, 256)}], ids=str)
def test_the_pieces_of_an_orthophoto_cover_it_and_overlap_by_a_module(frames, how):
    whole = np.random.default_rng(0).uniform(20, 50, (1100, 1500)).astype(np.float32)
    pieces, seen = frames(tiff(whole, 0.02, **how), frame_step=2), np.zeros(whole.shape, bool)
    for piece in pieces:
        place = np.s_[piece.origin[1] : piece.origin[1] + 512, piece.origin[0] : piece.origin[0] + 640]
        assert np.array_equal(piece.pixels, whole[place])
        seen[place][: 512 - 125, : 640 - 125] = True
    assert seen[:-125, :-125].all()
    assert [piece.index for piece in frames(tiff(whole, 0.02, **how), start=7)] == [7, 8]


@pytest.mark.parametrize(
    ("epsg", "corner", "step"),
    [(32630, (700_000, 4_500_000), 0.03), (27700, (400_000, 300_000), 0.03), (4326, (-3, 50), 3e-7)],
)
def test_a_pixel_of_an_orthophoto_is_placed_on_the_earth(frames, epsg, corner, step):
    whole = np.full((900, 900), 30, np.float32)
    whole[800:803, 850:853] = 60
    piece = frames(tiff(whole, step, epsg, corner))[-1]
    place = project(piece)
    ours = place.ground.to_degrees(place.to_plane(np.argwhere(piece.pixels == 60).mean(axis=0)[::-1] + 0.5))
    right = Transformer.from_crs(epsg, 4326, always_xy=True).transform(
        corner[0] + 851.5 * step, corner[1] - 801.5 * step
    )
    assert Geod(ellps="WGS84").inv(*ours, *right)[2] < 0.1


@pytest.mark.parametrize(("metres", "epsg"), [(0.02, 32767), (1e308, 32630), ((0.03, 1e-9), 32630)])
def test_an_orthophoto_in_an_unknown_grid_is_inspected_with_no_positions(frames, metres, epsg):
    (frame,) = frames(tiff(WARM, metres, epsg))
    assert (frame.position, "no positions" in frame.warnings[0]) == (None, True)


def test_a_large_orthophoto_is_never_held_whole_and_its_empty_pieces_are_left_out(tmp_path):
    tiles = (np.full((512, 512), 30, np.float32) if number == 0 else None for number in range(24 * 24))
    (tmp_path / "a.tif").write_bytes(
        tiff(tiles, 0.03, shape=(12288, 12288), dtype="f4", tile=(512, 512), compression="zlib")
    )
    tracemalloc.start()
    count = sum(1 for _ in ImageReader(UTC).captures(tmp_path / "a.tif"))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (count, peak < 12288**2) == (2, True)


def test_a_cut_orthophoto_gives_its_whole_pieces_and_then_an_error(frames):
    data = tiff(np.random.default_rng(0).uniform(20, 50, (1500, 600)).astype(np.float32), 0.02, tile=(256, 256))
    *pieces, error = frames(data[: len(data) * 3 // 4])
    assert (len(pieces), "cut off" in error.cause) == (2, True)


@pytest.mark.slow
def test_a_hot_cell_in_the_overlap_of_two_pieces_is_one_finding(tmp_path):
    scene = np.tile(np.float32(ground()), (3, 5))[:512, :1100]
    table(scene, (60, 180), (20, 2), (48, 80))
    scene[210:218, 560:568] += 25
    (tmp_path / "a.tif").write_bytes(tiff(scene, 0.021))
    lines = pvscout("inspect", tmp_path / "a.tif", "--irradiance", "900", "--store", tmp_path / "store", "--json").lines
    assert sum(len(line["hotspots"]) for line in lines) >= 2
    (finding,) = pvscout("findings", "--store", tmp_path / "store", "--json").lines
    right = Transformer.from_crs(32630, 4326, always_xy=True).transform(500_000 + 564 * 0.021, 4_500_000 - 214 * 0.021)
    assert Geod(ellps="WGS84").inv(finding["longitude"], finding["latitude"], *right)[2] < 1


def test_counts_of_any_width_are_cut_to_16_bits(frames):
    (frame,) = frames(tiff(np.array([[1, 2**64 - 1]], np.uint64)))
    assert frame.pixels.tolist() == [[1, 0xFFFF]]
