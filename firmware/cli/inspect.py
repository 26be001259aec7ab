"""`pvscout inspect`."""

from __future__ import annotations

import gc
import os
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from firmware.cli.options import (
    AsJson,
    ConfigFile,
    Distance,
    Emissivity,
    FrameStep,
    ReflectedTemp,
    SiteName,
    StoreFolder,
    open_store,
)
from firmware.cli.output import INCOMPLETE, print_file_table, print_json, say, suggest_next, warn, with_progress

if TYPE_CHECKING:
    from acquisition import InputError
    from firmware.config import Config
    from firmware.thermal import FrameResult

_ROWS_A_TABLE = 1000  # So that a long video neither fills the memory nor keeps the user waiting.
_REMEDIES = {"irradiance": "--irradiance or --irradiance-log", "view_angle": "--view-angle, or [array] in a config"}


def inspect(
    paths: Annotated[list[Path], typer.Argument(metavar="PATH...", help="Images, recordings, or folders of them.")],
    irradiance: Annotated[float | None, typer.Option(metavar="W", help="W/m² in the module plane.")] = None,
    irradiance_log: Annotated[Path | None, typer.Option(metavar="FILE", help="A log of time and irradiance.")] = None,
    view_angle: Annotated[float | None, typer.Option(metavar="DEG", help="To the modules; 90 is face on.")] = None,
    method: Annotated[str | None, typer.Option(metavar="auto|hsv", help="hsv suits only cropped frames.")] = None,
    grid: Annotated[str | None, typer.Option(metavar="RxC", help="Frames are cropped to R by C modules.")] = None,
    palette: Annotated[
        str | None, typer.Option(metavar="NAME", help="For black_hot, or if the wrong one is recognised.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", file_okay=False, help="Write annotated pictures here.")
    ] = None,
    emissivity: Emissivity = None,
    reflected_temp: ReflectedTemp = None,
    distance: Distance = None,
    frame_step: FrameStep = None,
    site: SiteName = None,
    config: ConfigFile = None,
    store: StoreFolder = None,
    as_json: AsJson = False,
) -> None:
    """Find hot spots in recorded thermal frames.

    Example: pvscout inspect flight/ --irradiance 750 --out pictures/
    """
    from firmware.cli.frames import HEADINGS, frame_line, frame_row, print_problems
    from firmware.config import load_config

    settings = load_config(
        config,
        irradiance={"fixed": irradiance, "log": irradiance_log},
        camera={
            "view_angle": view_angle,
            "emissivity": emissivity,
            "reflected_temp": reflected_temp,
            "distance": distance,
            "frame_step": frame_step,
        },
        detection={"method": method, "grid": grid, "palette": palette},
        site={"name": site},
        store={"path": store},
    )
    rows: list[tuple[str, ...]] = []
    settings_used: set[tuple[float, ...]] = set()
    statuses, warned, unverified, with_spots = Counter[str](), set[str](), Counter[str](), 0
    for result in _inspect_and_store(paths, settings, out):
        line = frame_line(result)
        statuses[line["status"]] += 1
        if line["status"] == "inspected":
            unverified.update(line["unverified"])
            with_spots += bool(line["hotspots"])
        print_problems(result, warned)
        if line["emissivity"] is not None:
            settings_used.add((line["emissivity"], line["reflected_temp"], line["distance"]))
        if len(rows) == _ROWS_A_TABLE:
            print_file_table("Frames", HEADINGS, rows)
            rows.clear()
        if as_json:
            print_json(line)
        else:
            rows.append(frame_row(result))
    if not as_json:
        print_file_table("Frames", HEADINGS, rows)
        _print_summary(statuses, with_spots, unverified)
        if settings_used:
            emissivities, temperatures, distances = map(_range, zip(*settings_used, strict=True))
            say(f"Temperatures are for an emissivity of {emissivities}, {temperatures} °C reflected and {distances} m")
        if statuses["inspected"]:
            suggest_next(settings.store.path)
    raise typer.Exit(INCOMPLETE if statuses["unreadable"] else 0)


def _range(values: Sequence[float]) -> str:
    return " to ".join(dict.fromkeys(f"{end(values):g}" for end in (min, max)))


def _print_summary(statuses: Counter[str], with_spots: int, unverified: Counter[str]) -> None:
    parts = (
        f"{count} {status}" + f" ({with_spots} with hot spots)" * (status == "inspected")
        for status, count in sorted(statuses.items())
    )
    say(", ".join(parts))
    for check, remedy in _REMEDIES.items():
        if unverified[check]:
            say(f"{unverified[check]} with {check.replace('_', ' ')} unverified: give {remedy}")


def _inspect_and_store(paths: Sequence[Path], config: Config, out: Path | None) -> Iterator[FrameResult | InputError]:
    from acquisition import ANNOTATED_SUFFIX, Capture, InputError, find_images, passed_over
    from firmware.records import Clock
    from firmware.thermal import FrameResult, Inspector, Recorder, annotate, map_in_order, save_picture

    inspector, files = Inspector(config), find_images(paths)
    for note in (*inspector.notes, *passed_over(paths)):
        warn(note)
    yield from (InputError(path, "the folder holds no images") for path in paths if not find_images([path]))
    root = os.path.commonpath([file.parent.resolve() for file in files]) if out and files else ""

    def work(capture: Capture | InputError) -> FrameResult | InputError:
        result = inspector.inspect_capture(capture)
        if out and isinstance(result, FrameResult):
            # Cameras reuse names, so the pictures keep the frames' folders.
            name = (capture.path.parent.resolve() / capture.path.name).relative_to(root)
            number = "" if result.frame.index is None else f".{result.frame.index:06}"
            save_picture(annotate(result), out / f"{name}{number}{ANNOTATED_SUFFIX}")
        return result

    captures = (item for file in with_progress(files, len(files), "Inspecting") for item in inspector.captures(file))
    with open_store(config) if config.store.path else nullcontext() as store:
        recorder = store and Recorder(store, config, Clock(config.site.zone))
        for number, result in enumerate(map_in_order(work, captures)):
            if not number:
                gc.freeze()  # What is loaded by now stays, so the collector need never walk it.
            if recorder and isinstance(result, FrameResult):
                recorder.record(result)
            yield result
        if recorder:
            recorder.finish()
