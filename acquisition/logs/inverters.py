"""Gathers each inverter's electrical values, and makes a unit of each of its DC inputs."""

from collections import defaultdict

import numpy as np

from acquisition.logs.series import Array, Series, merge

_UNUSED = 0.05  # of the best input's peak
_DAY_HOURS, _DARK_HOURS = 7, 3  # of the 24
_DISAGREEING, _LEAST_READINGS = 0.15, 12
_NOISE = 0.1  # A or W
_WHOLE_INVERTER = 0.7  # DC that is less of the AC than this is only a part of what feeds the inverter


def gather(parts: list[tuple[str, str, Series]], notes: list[str]) -> dict[str, Series]:
    """Units by id, from (unit, DC input, values). An input's id is its inverter's and its own, as in "inv1/dc2"."""
    grouped: dict[str, dict[str, list[Series]]] = defaultdict(lambda: defaultdict(list))
    for unit, dc_input, series in parts:
        grouped[unit][dc_input].append(series)
    parts.clear()

    units = {}
    unused, disagreeing = defaultdict(list), defaultdict(list)
    for unit in sorted(grouped):
        inputs = _on_common_times(unit, grouped.pop(unit), notes)
        time = next(iter(inputs.values())).time
        own = inputs.pop("").columns if "" in inputs else {}
        if (mean_power := own.pop("mean_power", None)) is not None:
            if np.isnan(own.get("ac_power", np.nan)).all():
                own["ac_power"] = mean_power
            elif share := _disagreement(time, own["ac_power"], mean_power):
                disagreeing[f"{share:.2g}"].append(unit or "the plant")
        if batteries := _batteries(time, inputs):
            notes.append(
                f"DC inputs {', '.join(batteries)} of {unit or 'the plant'} run in the dark: taken as a battery"
            )
            inputs = {name: series for name, series in inputs.items() if name not in batteries}
        live = _live({name: series.columns for name, series in inputs.items()})
        if live and len(live) < len(inputs):
            unused[", ".join(name for name in inputs if name not in live)].append(unit or "the plant")
        for name, columns in _share_out(own, live).items():
            rows = np.any([~np.isnan(values) for values in columns.values()], axis=0) if columns else np.zeros(0, bool)
            if rows.any():
                # Blank rows at the end show that the logger went on while this inverter said nothing.
                rows[np.flatnonzero(rows)[-1] + 1 :] = not name
                kept = (
                    Series(time, columns)
                    if rows.all()
                    else Series(time[rows], {q: v[rows] for q, v in columns.items()})
                )
                units["/".join(filter(None, (unit, name and f"dc{name}")))] = kept
    notes += (
        f"DC inputs {names} of {', '.join(owners)} never carry current: taken as unused"
        for names, owners in unused.items()
    )
    notes += (
        f"the power of {', '.join(owners)} adds up to {share} times its energy column; the power is used, so check both"
        for share, owners in disagreeing.items()
    )
    return units


def _disagreement(time: Array, power: Array, metered: Array) -> float | None:
    """The power's sum over the meter's, if that is far from 1. Over less than a day, they may rightly differ."""
    both = np.isfinite(power + metered)
    if both.sum() < _LEAST_READINGS or np.ptp(time[both]) < 6 * 3600 or not (total := metered[both].sum()) > 0:
        return None
    share = float(power[both].clip(0).sum() / total)
    return share if abs(share - 1) > _DISAGREEING else None


def _on_common_times(unit: str, inputs: dict[str, list[Series]], notes: list[str]) -> dict[str, Series]:
    merged, contradictions = merge(
        [
            (series.time, {f"{dc_input} {name}": values for name, values in series.columns.items()})
            for dc_input, parts in inputs.items()
            for series in parts
        ]
    )
    if contradictions:
        notes.append(f"times left out because the files of {unit or 'no named unit'} disagree: {contradictions}")
    result = {dc_input: Series(merged.time, {}) for dc_input in inputs}
    for key, values in merged.columns.items():
        dc_input, name = key.split(" ")
        result[dc_input].columns[name] = values
    return result


def _batteries(time: Array, inputs: dict[str, Series]) -> list[str]:
    """Modules take no power in, and give none while those beside them are dark."""
    powers = {name: power for name, each in inputs.items() if (power := _dc_power(each.columns)) is not None}
    peaks = {name: _peak(np.abs(power)) for name, power in powers.items()}
    least = _UNUSED * max(peaks.values(), default=0)
    hour = (time % 86_400 // 3600).astype(int)
    busy = {
        name: np.bincount(hour, power > 2 * least, 24) > 0.2 * np.bincount(hour, minlength=24)
        for name, power in powers.items()
    }
    awake = {name: np.bincount(hour, np.abs(power) > least / 20, 24) > 0 for name, power in powers.items()}
    batteries = []
    for name, power in powers.items():
        others = [awake[other] for other in powers if other != name and peaks[other] > least]
        in_the_dark = max(((busy[name] & ~other).sum() for other in others if other.sum() >= _DAY_HOURS), default=0)
        if in_the_dark >= _DARK_HOURS or np.mean(power < -2 * least) > 0.02:
            batteries.append(name)
    return batteries


def _live(inputs: dict[str, dict[str, Array]]) -> dict[str, dict[str, Array]]:
    """The inputs with something plugged in. One that logs only its voltage cannot be told, and is left out."""
    measure = "dc_current" if any("dc_current" in columns for columns in inputs.values()) else "dc_power"
    peaks = {name: _peak(columns[measure]) for name, columns in inputs.items() if measure in columns}
    if len(inputs) == 1:
        return inputs
    return {name: inputs[name] for name, peak in peaks.items() if peak > max(_NOISE, _UNUSED * max(peaks.values()))}


def _peak(values: Array) -> float:
    known = values[~np.isnan(values)]
    return float(np.quantile(known, 0.995)) if known.size else 0


def _share_out(own: dict[str, Array], inputs: dict[str, dict[str, Array]]) -> dict[str, dict[str, Array]]:
    """The columns of the inverter, under "", and of its inputs. A sole input is the inverter's own DC side."""
    shared_voltage = "dc_voltage" in own and not any("dc_voltage" in columns for columns in inputs.values())
    for columns in inputs.values():
        if shared_voltage:
            columns["dc_voltage"] = own["dc_voltage"]
    powers = [_dc_power(columns) for columns in inputs.values()]
    total = (
        np.sum([p for p in powers if p is not None], axis=0) if inputs and all(p is not None for p in powers) else None
    )
    if total is not None and "ac_power" in own and _peak(total) < _WHOLE_INVERTER * _peak(own["ac_power"]):
        total = None
    elif len(inputs) == 1:
        return {"": next(iter(inputs.values())) | own}
    if total is not None:
        own.setdefault("dc_power", total)
        if shared_voltage and all("dc_current" in columns for columns in inputs.values()):
            own.setdefault("dc_current", np.sum([columns["dc_current"] for columns in inputs.values()], axis=0))
    for columns, power in zip(inputs.values(), powers, strict=True):
        if power is not None:
            columns["dc_power"] = power
    return {"": own} | inputs


def _dc_power(columns: dict[str, Array]) -> Array | None:
    if "dc_power" not in columns and {"dc_voltage", "dc_current"} <= columns.keys():
        return columns["dc_voltage"] * columns["dc_current"]
    return columns.get("dc_power")
