"""The page over 250,000 modules and 10,000 findings: how quick it is, and what it costs the service. Linux only."""

import ctypes
import multiprocessing
import tempfile
import time
from pathlib import Path

from firmware.config import Config
from firmware.demo.simulator import Plant, Shot, render
from firmware.maintenance import record_findings
from firmware.records import TABLES, MappedTable
from sync import Store
from tests.benchmarks.timing import report
from tests.firmware.report.plant import NOW, chromium, hot_spot, on_ground
from tests.firmware.service.rig import Rig
from tests.firmware.web.phone import PHONE, fetch
from tests.mosquitto import free_port

ROWS, TABLES_A_ROW, COLUMNS, TIERS, FINDING_COUNT = 200, 25, 25, 2, 10_000
PATHS = ["", "live", "map", "map.json", "findings", "finding?device=drone&id=f-7", "tasks"]


def prepare(folder):
    shape = {"columns": COLUMNS, "tiers": TIERS, "complete": True, "sides": ("west", "east", "south", "north")}
    shape |= {"site": "La Solana", "survey": "2026-06-01", "marks": ["#" * COLUMNS] * TIERS}
    with Store(folder, device_id="drone") as store, store.transaction() as transaction:
        for number in range(ROWS * TABLES_A_ROW):
            east, north = number % TABLES_A_ROW * (COLUMNS + 2), number // TABLES_A_ROW * 7
            corners = [on_ground(east + x * COLUMNS, north + y * 4) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))]
            transaction.put(TABLES, MappedTable(id=f"m-{number}", number=number, outline=corners, **shape))
        for number in range(FINDING_COUNT):
            row, column = number % ROWS, number * 7919 % 661
            place = dict(zip(("longitude", "latitude"), on_ground(column, row * 7 + 1), strict=True))
            spot = hot_spot(number, row=str(row), module=f"R{row}-C{column}", **place)
            record_findings(transaction, [spot], NOW, Config())


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def resident():
    return int(Path("/proc/self/statm").read_text().split()[1]) / 256


def browse(url, stop):
    """Without a pause, which is far more than a crew does."""
    while not stop.is_set():
        for path in (*PATHS, "frame.jpg"):
            fetch(url + path)


def as_the_service(folder):
    ctypes.CDLL(None).mallopt(-8, 2)  # MALLOC_ARENA_MAX, as in the unit.
    url, frame = f"http://127.0.0.1:{(port := free_port())}/", render(Plant(), Shot(20, 7))
    with Store(folder) as store:
        rig = Rig(store, camera={"source": "/dev/video-absent"}, web={"listen": f"127.0.0.1:{port}"})

        def a_frame():
            return sorted(seconds(lambda: rig.see(frame)) for _ in range(21))[10]

        alone, before = a_frame(), resident()
        rig.service.background.start()
        time.sleep(5)
        report("the first page after a start, s", seconds(lambda: fetch(url)))
        for path in PATHS:
            report(f"/{path}, ms", 1000 * min(seconds(lambda path=path: fetch(url + path)) for _ in range(5)))
        report("a verdict, ms", 1000 * seconds(lambda: fetch(url + PATHS[5], {"verdict": "dismissed"})))
        report("every task as KML, s", seconds(lambda: fetch(url + "tasks.kml")))
        processes = multiprocessing.get_context("spawn")
        visitor = processes.Process(target=browse, args=(url, stop := processes.Event()))
        visitor.start()
        time.sleep(5)
        report("a frame's time under endless browsing, against none", a_frame() / alone)
        stop.set()
        visitor.join()
        report("resident MB that the page adds", resident() - before, at_most=30)
        with chromium() as browser:
            page = browser.new_context(**PHONE).new_page()
            shown = seconds(lambda: (page.goto(url + "map"), page.wait_for_selector("canvas[data-scale]")))
            report("the map in Chromium, s", shown)
            redraw = "(start => (draw(), pen.getImageData(0, 0, 1, 1), performance.now() - start))(performance.now())"
            report("drawing all of it again, ms", min(page.evaluate(redraw) for _ in range(5)))
        rig.service.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for step in (prepare, as_the_service):
            process = multiprocessing.get_context("spawn").Process(target=step, args=(Path(scratch),))
            process.start()
            process.join()
            assert process.exitcode == 0
