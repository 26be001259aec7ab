from datetime import UTC

import pytest

import vision
from acquisition import ImageReader
from tests.kernel_list import in_new_process, loaded_kernels
from tests.support import matching
from vision import Pattern, classifier, warmup


def needed_after_warming(paths, pictures):
    vision.warm_up(pictures=pictures)
    warm = set(loaded_kernels())
    assert classifier._net.cache_info().currsize == 1
    frames = [ImageReader(UTC).read(path).pixels for path in paths]
    chosen = [frame for frame in frames if pictures or frame.dtype != "uint8"]
    assert len(chosen) > 10
    for frame in chosen:
        vision.blur_width(frame)
        vision.inspect(frame)
        vision.inspect(frame, grid=(2, 3))
        if frame.ndim == 3:
            vision.hsv_hotspots(frame)
    return set(loaded_kernels()) - warm


@pytest.mark.parametrize("pictures", [False, True])
def test_real_frames_need_no_further_kernel(data, pictures):
    steps = {"aerial": 1, "rendered": 1, "rig": 20, "flight": 20, "hotspots": 30}
    paths = [path for folder, step in steps.items() for path in matching(data / folder, "**/*.[jJ][pP][gG]")[::step]]
    # In a new process, since other tests have loaded kernels into this one.
    assert in_new_process(needed_after_warming, paths, pictures) == set()


def test_the_scene_shows_its_faults():
    found = vision.inspect(warmup._scene())
    assert len(found.modules) == 44
    assert [spot.pattern for spot in found.hotspots] == [Pattern.CELL, Pattern.MODULE]
