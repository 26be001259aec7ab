"""From a frame to stored findings, in CPU time on one thread against one bare OpenCV HSV pass."""

import gc
import tempfile
from functools import partial
from pathlib import Path

import cv2

import vision
from acquisition import find_images
from firmware.config import Config
from firmware.demo.speed import Pass, store_frames
from firmware.records import FINDINGS, Clock
from firmware.thermal import Inspector, Recorder
from sync import Store
from tests.benchmarks.opencv_hsv import by_contours
from tests.benchmarks.timing import cpu_milliseconds, report
from tests.flights import standing
from tests.support import SHARED_DATA

CONFIG = Config()


def measure(name, work, count, pictures, at_most=None):
    found = []

    def stored(_):
        with tempfile.TemporaryDirectory() as folder, Store(Path(folder)) as store:
            work(store)
            found[:] = standing(each.record for each in store.records(FINDINGS))

    times = cpu_milliseconds({"all": stored, "hsv": lambda _: [by_contours(each) for each in pictures]}, [0], rounds=3)
    frame, peer = times["all"] / count, times["hsv"] / len(pictures)
    print(f"{name}: {count} frames at {frame:.1f} ms against {peer:.2f} ms, and {len(found)} findings")
    report("  in HSV passes", frame / peer, at_most=at_most)


def live(rate, store):
    store_frames(flown.frames(rate), store, CONFIG)


def from_files(store):
    inspector, recorder = Inspector(CONFIG), Recorder(store, CONFIG, Clock(CONFIG.site.zone))
    for capture in (capture for file in files for capture in inspector.captures(file)):
        recorder.record(inspector.inspect_capture(capture))
    recorder.finish()


cv2.setNumThreads(1)
vision.warm_up()
gc.freeze()  # As the service and `inspect` do.
flown = Pass()
irons = 5 * [vision.to_picture(frame.pixels) for _, frame in flown.frames(1)]
for rate, limit in ((30, 5), (9, 5), (1, None)):
    measure(f"Live, {rate} a second", partial(live, rate), sum(1 for _ in flown.frames(rate)), irons, limit)

files = find_images([SHARED_DATA / "flight"])
irons = [vision.to_picture(cv2.imread(file, cv2.IMREAD_GRAYSCALE)) for file in files[::2]]
measure("The real flight, from its files", from_files, len(files), irons, 15)
