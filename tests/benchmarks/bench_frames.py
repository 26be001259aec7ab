"""From a frame to stored findings, in CPU time on one thread against one bare OpenCV HSV pass."""

import gc
import tempfile
import time
from functools import partial
from itertools import cycle
from pathlib import Path
from statistics import fmean, median

import cv2

import vision
from acquisition import find_images
from firmware.config import Config
from firmware.demo.speed import Pass, store_frames
from firmware.records import FINDINGS, Clock
from firmware.thermal import Inspector, Recorder
from sync import Store
from tests.benchmarks.opencv_hsv import by_contours
from tests.benchmarks.timing import report
from tests.flights import standing
from tests.support import SHARED_DATA

CONFIG = Config()


class Peer:
    """It is timed between the frames, since a shared machine's speed changes within seconds."""

    def __init__(self, pictures):
        self._pictures, self.times, self.spent = cycle(pictures), [], 0.0

    def between(self, items):
        for item in items:
            yield item
            picture, start = next(self._pictures), time.thread_time()
            by_contours(picture)  # This brings it into the cache, so that the peer is at its best.
            warm = time.thread_time()
            by_contours(picture)
            self.times.append(time.thread_time() - warm)
            self.spent += time.thread_time() - start


def measure(name, work, pictures, at_most=None):
    """The median of five rounds."""
    rounds = []
    for _ in range(5):
        with tempfile.TemporaryDirectory() as folder, Store(Path(folder)) as store:
            peer, start = Peer(pictures), time.process_time()
            work(store, peer)
            rounds.append((time.process_time() - start - peer.spent) / sum(peer.times))
            found = standing(each.record for each in store.records(FINDINGS))
    print(f"{name}: {len(peer.times)} frames and {len(found)} findings; a pass took {1000 * fmean(peer.times):.2f} ms")
    report("  in HSV passes", median(rounds), at_most=at_most)


def live(rate, store, peer):
    store_frames(peer.between(flown.frames(rate)), store, CONFIG)


def from_files(store, peer):
    inspector, recorder = Inspector(CONFIG), Recorder(store, CONFIG, Clock(CONFIG.site.zone))
    for capture in (capture for file in peer.between(files) for capture in inspector.captures(file)):
        recorder.record(inspector.inspect_capture(capture))
    recorder.finish()


cv2.setNumThreads(1)
vision.warm_up()
gc.freeze()  # As the service and `inspect` do.
flown = Pass()
irons = [vision.to_picture(frame.pixels) for _, frame in flown.frames(1)]
for rate, limit in ((30, 5), (9, 5), (1, None)):
    measure(f"Live, {rate} a second", partial(live, rate), irons, limit)

files = find_images([SHARED_DATA / "flight"])
irons = [vision.to_picture(cv2.imread(file, cv2.IMREAD_GRAYSCALE)) for file in files[::2]]
measure("The real flight, from its files", from_files, irons, 15)
