"""`pvscout init`."""

from pathlib import Path
from typing import Annotated

import typer

from firmware.cli.output import say

_PACKAGE = Path(__file__).resolve().parents[1]


def init(
    path: Annotated[Path, typer.Argument(metavar="[FILE]", help="By default, pvscout.toml.")] = Path("pvscout.toml"),
) -> None:
    """Write a commented config to start from.

    Example: pvscout init plant.toml
    """
    from firmware.config import ConfigError

    # A wheel has the folder inside the package, and a checkout beside it.
    example = next(file for home in (_PACKAGE, _PACKAGE.parent) if (file := home / "systemd/pvscout.toml").is_file())
    target = path / example.name if path.is_dir() else path
    try:
        with target.open("xb") as copy:
            copy.write(example.read_bytes())
    except FileExistsError:
        raise ConfigError(f"{target}: exists already, and was left as it is") from None
    say(f"Wrote {target}. Uncomment what you have, then give it to any command with --config.")
