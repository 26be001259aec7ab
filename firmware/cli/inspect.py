"""`pvscout inspect`."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from firmware.cli.options import AsJson, ConfigFile, StoreFolder, open_store
from firmware.cli.output import INCOMPLETE, print_json, print_table, say, warn, with_progress

if TYPE_CHECKING:
    from acquisition import InputError
    from firmware.config import Config
    from firmware.thermal import FrameResult


def inspect(
    paths: Annotated[list[Path], typer.Argument(metavar="PATH...", help="Image files, or folders at any depth.")],
    irradiance: Annotated[float | None, typer.Option(metavar="W", help="W/m² in the module plane.")] = None,
    irradiance_log: Annotated[Path | None, typer.Option(metavar="FILE", help="A log of time and irradiance.")] = None,
    view_angle: Annotated[float | None, typer.Option(metavar="DEG", help="To the modules; 90 is face on.")] = None,
    method: Annotated[str | None, typer.Option(metavar="auto|hsv", help="hsv suits only cropped frames.")] = None,
    grid: Annotated[str | None, typer.Option(metavar="RxC", help="Frames are cropped to R by C modules.")] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write annotated pictures here.")] = None,
    config: ConfigFile = None,
    store: StoreFolder = None,
    as_json: AsJson = False,
) -> None:
    """Find hot spots in recorded thermal frames.

    Example: pvscout inspect flight/ --irradiance 750 --out pictures/
    """
    from acquisition import InputError
    from firmware.cli.frames import HEADINGS, frame_line, frame_row
    from firmware.config import load_config

    settings = load_config(
        config,
        irradiance={"fixed": irradiance, "log": irradiance_log},
        camera={"view_angle": view_angle},
        detection={"method": method, "grid": grid},
        store={"path": store},
    )
    rows, statuses, warned = [], Counter[str](), set[str]()
    for result in _inspect_and_store(paths, settings, out):
        line = frame_line(result)
        statuses[line["status"]] += 1
        if isinstance(result, InputError):
            warn(str(result))
        for warning in set(line["warnings"]) - warned:
            warned.add(warning)
            warn(f"{line['file']}: {warning}")
        if as_json:
            print_json(line)
        else:
            rows.append(frame_row(result))
    if not as_json:
        print_table("Frames", HEADINGS, rows)
        say(", ".join(f"{count} {status}" for status, count in sorted(statuses.items())))
    raise typer.Exit(INCOMPLETE if statuses["unreadable"] else 0)


def _inspect_and_store(paths: Sequence[Path], config: Config, out: Path | None) -> Iterator[FrameResult | InputError]:
    from acquisition import ANNOTATED_SUFFIX, InputError, find_images
    from firmware.maintenance import record_findings, thermal_findings
    from firmware.parallel import map_in_order
    from firmware.report import annotate, save_picture
    from firmware.thermal import FrameResult, Inspector

    inspector, files = Inspector(config), find_images(paths)
    yield from (InputError(path, "the folder holds no images") for path in paths if not find_images([path]))
    root = os.path.commonpath([file.resolve().parent for file in files]) if out and files else ""

    def work(file: Path) -> FrameResult | InputError:
        result = inspector.inspect_file(file)
        if out and isinstance(result, FrameResult):
            # Cameras reuse names, so the pictures keep the frames' folders.
            save_picture(annotate(result), out / f"{file.resolve().relative_to(root)}{ANNOTATED_SUFFIX}")
        return result

    with open_store(config) if config.store.path else nullcontext() as store:
        for result in with_progress(map_in_order(work, files), len(files), "Inspecting"):
            if store and isinstance(result, FrameResult) and (found := thermal_findings(result, config.site.name)):
                with store.transaction() as transaction:
                    record_findings(transaction, found, datetime.now(config.site.zone).date())
            yield result
