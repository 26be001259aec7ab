"""`vision.inspect` on other plants and on none, with default settings; and how steady its reports are."""

import numpy as np

from tests.benchmarks.timing import report
from tests.support import SHARED_DATA, matching
from tests.vision import real_sets
from tests.vision.real_sets import inspect_folder, parts

for title, found in parts("trackers/frames", inspect_folder(SHARED_DATA, "trackers/frames")).items():
    print(f"{len(found)} frames of trackers, {title}")
    for name, value in real_sets.score_trackers(SHARED_DATA, found).items():
        report(f"  {name}", value, at_least={"recall": 0.65, "precision": 0.55}.get(name))

hard = inspect_folder(SHARED_DATA, "hard", "*.[jt][pi]*")
for title, found in parts("no-pv/substation", inspect_folder(SHARED_DATA, "no-pv/substation")).items():
    report(f"spots in {len(found)} frames of a substation, {title}", sum(len(each.hotspots) for each in found.values()))
report("spots in the car park", len(hard["car-park.jpg"].hotspots))

mistakes = real_sets.hard_mistakes(SHARED_DATA, hard)
report(f"hard frames that are right, of {len(mistakes)}", sum(not each for each in mistakes.values()), at_least=9)
for name, wrong in mistakes.items():
    if wrong:
        print(f"  {name}: {'; '.join(wrong)}")

frames = {
    folder: [real_sets.pixels(path) for path in matching(SHARED_DATA / folder, "**/*.[jJ][pP][gG]")]
    for folder in ("aerial", "flight", "rendered")
}
for title, views in {"mirrorings": real_sets.mirrored_views, "shifts": real_sets.shifted_views}.items():
    for folder, each in frames.items():
        counts = np.concatenate([real_sets.views_of_places(views(frame)) for frame in each])
        name = f"share of {len(counts)} places in {folder} that survive four {title}"
        report(name, np.mean(counts == 4), at_least=0.75 if title == "mirrorings" else None)
