"""The CPU time of `vision.inspect` against one bare OpenCV HSV pass over the same frames, on one thread."""

from datetime import UTC

import cv2
import numpy as np

import vision
from acquisition import ImageReader
from tests.benchmarks.opencv_hsv import by_contours
from tests.benchmarks.timing import cpu_milliseconds, report
from tests.support import SHARED_DATA, matching

cv2.setNumThreads(1)
SETS = {"radiometric XT2": "aerial/xt2-*/*", "iron pictures": "rendered/iron/*", "grey pictures": "flight/*10_T.JPG"}
SMALL_MODULES = {"pictures of trackers": "trackers/frames/*"}
for name, pattern in (SETS | SMALL_MODULES).items():
    frames = [ImageReader(UTC).read(path).pixels for path in matching(SHARED_DATA, pattern)]
    greys = [f[..., 0] if f.ndim == 3 and np.ptp(f, axis=2).max() < 8 else f for f in frames]
    pairs = list(zip(frames, map(vision.to_picture, greys), strict=True))  # The HSV method needs iron.
    contenders = {"inspect": lambda pair: vision.inspect(pair[0]), "hsv": lambda pair: by_contours(pair[1])}
    times = cpu_milliseconds(contenders, pairs, rounds=15)
    print(f"{len(frames)} {name}, 640×512: {times['inspect']:.1f} ms against {times['hsv']:.2f} ms")
    report("  in HSV passes", times["inspect"] / times["hsv"], at_most=30 if name in SMALL_MODULES else 10)

aerial = ImageReader(UTC).read(SHARED_DATA / "aerial/xt2-india/DJI_0002_R.JPG").pixels
noise = np.random.default_rng(0).normal(40, 5, aerial.shape).astype(np.float32)
for name, frame in {"an aerial frame": aerial, "noise": noise, "8-bit noise": (noise * 3).astype(np.uint8)}.items():
    large = np.tile(frame, (2, 2))
    times = cpu_milliseconds(
        {"small": lambda _, f=frame: vision.inspect(f), "large": lambda _, f=large: vision.inspect(f)}, [0]
    )
    report(f"time for four times the pixels, {name}", times["large"] / times["small"], at_most=4)
