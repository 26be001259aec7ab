"""The baselines on a real plant, and the failure models on simulated histories."""

from dataclasses import replace

import numpy as np
from scipy import stats

from firmware.config import load_config
from firmware.electrical import read_plant
from firmware.electrical.warning import forecast_logs
from telemetry.forecast import Model, fit_survival, fit_wear, look_out, train
from tests.benchmarks.timing import cpu_milliseconds, report
from tests.support import SHARED_DATA
from tests.telemetry.forecast_data import DAY, HOUR, damp_failures


def baselines():
    config = load_config(None)
    outlooks, _ = forecast_logs(read_plant([SHARED_DATA / "logs/india-plant-1"], config)[0], config)
    report("inverters with a baseline, of 22", len(outlooks))
    report("warnings", sum(len(each.warnings) for each in outlooks), at_most=0)
    for model in Model:
        scores = [each.baselines.scores[model] for each in outlooks]
        least = min(score.r_squared for score in scores)
        report(f"{model}: least R²", least, at_least=0.89 if model is Model.NEURAL else None)
        report(f"{model}: median R²", np.median([score.r_squared for score in scores]))
        report(f"{model}: median error, %", 100 * np.median([score.error for score in scores]))
        report(f"{model}: inverters that use it", sum(model in each.baselines.used for each in outlooks))
    caught = []
    for each in outlooks:
        hours = each.hours
        for start in hours.time[(hours.of_day == 10) & (hours.time >= each.baselines.tested_from)]:
            cut = np.where((hours.time >= start) & (hours.time < start + 4 * HOUR), 0.55, 1)
            plant = {each.unit: (each.baselines, replace(hours, power=hours.power * cut))}
            caught.append(bool(look_out(plant, config.site.zone)[0].warnings))
    report(f"share warned of, of {len(caught)} four-hour cuts of 45 %", np.mean(caught))
    report("training, ms an inverter", cpu_milliseconds({"": train}, [each.hours for each in outlooks], 2)[""])


def failures():
    for effect, name in ((1.0, "damp shortens life"), (0.0, "weather does nothing")):
        models = []
        for seed in range(10):
            lives, weather = damp_failures(seed, effect=effect)
            times = np.array([end - start for _, start, end in lives]) / DAY
            shape = fit_survival(times, np.ones(times.size, bool)).shape
            models.append(fit_wear([life[1:] for life in lives], weather, shape))
        report(f"{name}: median R² with weather", np.median([each.r_squared for each in models]))
        report(f"{name}: median R² by age alone", np.median([each.age_only_r_squared for each in models]))
        report(f"{name}: weather used, of 10", sum(each.is_useful for each in models))
    fits = {
        "own": lambda times: fit_survival(times, np.ones(times.size, bool)),
        "scipy": lambda times: stats.weibull_min.fit(times, floc=0),
    }
    spent = cpu_milliseconds(fits, [times])
    report("Weibull fit, times as fast as SciPy's", spent["scipy"] / spent["own"])


if __name__ == "__main__":
    baselines()
    failures()
