"""`pvscout speed`."""

import re
from pathlib import Path
from typing import Annotated

import typer

from firmware.cli.options import AsJson
from firmware.cli.output import print_json, print_table, say

_RATES = (1, 9, 30)  # Frames a second: the default trigger, and the two rates at which cameras are sold.
_SIDES = range(80, 2049)


def speed(
    size: Annotated[str, typer.Option(metavar="WxH", help="The camera's pixels.")] = "640x512",
    folder: Annotated[
        Path | None,
        typer.Option(metavar="DIR", exists=True, file_okay=False, help="A folder on the store's disk, to write there."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Measure how many frames a second this device can take.

    Example: pvscout speed --size 160x120
    """
    sides = re.fullmatch(r"(\d{1,4})[xX×](\d{1,4})", size)
    if not sides or any(int(side) not in _SIDES for side in sides.groups()):
        raise typer.BadParameter(f"give a size such as 640x512, with sides of {_SIDES[0]} to {_SIDES[-1]}")

    from firmware.demo.speed import SPEED, Pass, frames_a_second

    flown = Pass((int(sides[1]), int(sides[2])))
    taken = {rate: round(frames_a_second(flown, rate, folder), 1) for rate in _RATES}
    if as_json:
        for rate, most in taken.items():
            print_json({"camera_rate": rate, "frames_a_second": most, "keeps_up": most >= rate})
        return
    rows = ((rate, most, "yes" if most >= rate else "no") for rate, most in taken.items())
    print_table("Frames a second", ("The camera gives", "This device can take", "Keeps up"), rows)
    say(f"From simulated frames to stored findings, at {SPEED:g} m/s. Frames that are close together cost less each.")
