"""`vision.hsv_hotspots` against OpenCV, on real 640×512 frames and one thread."""

from datetime import UTC

import cv2

import vision
from acquisition import ImageReader
from tests.benchmarks.opencv_hsv import PIPELINES
from tests.benchmarks.timing import cpu_milliseconds, report
from tests.support import SHARED_DATA, matching
from tests.vision.hsv_reference import reference_boxes

cv2.setNumThreads(1)
for name, pattern in {
    "cameras' iron pictures": "rendered/iron/*",
    "XT2 frames drawn in iron": "aerial/xt2-*/*",
}.items():
    frames = [vision.to_picture(ImageReader(UTC).read(path).pixels) for path in matching(SHARED_DATA, pattern)]
    assert all([spot.box for spot in vision.hsv_hotspots(frame)] == reference_boxes(frame) for frame in frames)
    print(f"{len(frames)} {name}; the boxes equal the reference's")
    times = cpu_milliseconds({"pvscout": vision.hsv_hotspots, **PIPELINES}, frames, rounds=30)
    for contender, milliseconds in times.items():
        report(f"  {contender}, ms", milliseconds)
    report("  times as fast as the faster", min(map(times.get, PIPELINES)) / times["pvscout"], at_least=4)
