"""The datasheet fit on the CEC table, and the maximum-power point against pvlib on a million samples."""

import numpy as np
from pvlib import pvsystem

from telemetry import Datasheet
from telemetry.diode import fit_datasheet
from tests.benchmarks.timing import cpu_milliseconds, report
from tests.telemetry.diode.cec import crystalline_datasheets, fits_physically, pvlib_parameters

sheets = crystalline_datasheets()
fitted = 100 * np.mean([fits_physically(sheet) for sheet in sheets])
report(f"{len(sheets)} crystalline modules: physical, Pmp to 0.5 %, %", fitted, at_least=99)

diode = fit_datasheet(Datasheet(31.0, 8.71, 38.3, 9.43, 60, 0.06, -0.36))
random = np.random.default_rng(0)
weather = random.uniform(20, 1200, 1_000_000), random.uniform(-10, 75, 1_000_000)


def by_pvlib(method):
    return lambda weather: pvsystem.max_power_point(*pvlib_parameters(diode, *weather), method=method)


# Brent's method is left out: pvlib runs it one sample at a time.
peers = {f"pvlib, {method}": by_pvlib(method) for method in ("newton", "chandrupatla")}
peers["pvlib, lambertw"] = lambda weather: pvsystem.singlediode(*pvlib_parameters(diode, *weather))
times = cpu_milliseconds({"pvscout": lambda weather: diode.max_power_point(*weather), **peers}, [weather], rounds=2)
for contender, milliseconds in times.items():
    report(f"  {contender}, ms", milliseconds)
report("  times as fast as the fastest", min(map(times.get, peers)) / times["pvscout"], at_least=10)
error = np.prod(diode.max_power_point(*weather), axis=0) / by_pvlib("newton")(weather)["p_mp"] - 1
report("  largest relative difference in power", np.abs(error).max())
