"""A report of 5,000 findings against one of 50: its size, and the time that Chromium takes to show it."""

import tempfile
import time
from pathlib import Path

from firmware.report import write_report
from sync import Store
from tests.benchmarks.timing import report
from tests.firmware.report.plant import CONFIG, chromium, fill, hot_spot

SMALL, LARGE, ROUNDS = 50, 5000, 7
PAINTED = "new Promise(done => requestAnimationFrame(() => setTimeout(() => done(performance.now()))))"

with tempfile.TemporaryDirectory() as scratch, chromium() as browser:
    pages = {}
    for count in (SMALL, LARGE):
        with Store(Path(scratch, f"store-{count}")) as store:
            fill(store, [hot_spot(number, string=str(number)) for number in range(count)])
            start = time.process_time()
            pages[count] = write_report(store, Path(scratch, str(count)), CONFIG)
        report(f"{count} findings: CPU seconds to write", time.process_time() - start)
        report(f"{count} findings: index.html, MB", pages[count].stat().st_size / 1e6)
    best = dict.fromkeys(pages, float("inf"))
    for _ in range(ROUNDS):
        for count, path in pages.items():
            with browser.new_page(viewport={"width": 390, "height": 800}) as page:
                page.goto(path.as_uri())
                best[count] = min(best[count], page.evaluate(PAINTED))
    for count, milliseconds in best.items():
        report(f"{count} findings: loaded and painted, ms", milliseconds)
    report(f"{LARGE // SMALL} times the findings: times as long to open", best[LARGE] / best[SMALL])
