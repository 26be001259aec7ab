"""DJI's own conversion to °C, by the program `dji_irp` of its Thermal SDK, which the user installs."""

import os
import shutil
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from numpy.typing import NDArray

from acquisition.frame import Radiometry
from acquisition.images.dji import FURTHEST, SENSORS
from acquisition.root_error import PvscoutError

TIME_LIMIT = 20.0  # Seconds; a frame takes well under one.
_SHAPES = {4 * rows * columns: (rows, columns) for rows, columns in SENSORS}


class SdkError(PvscoutError):
    """`dji_irp` gave no temperatures."""


def find_program(named: Path | None) -> Path | None:
    found = named or shutil.which("dji_irp")
    return Path(found).resolve() if found else None


def measure(program: Path, jpeg: bytes, wanted: Radiometry) -> NDArray[np.float32]:
    """It gets a copy under a fixed name, so that no file's name can pass for an option."""
    libraries = os.pathsep.join(filter(None, (str(program.parent), os.environ.get("LD_LIBRARY_PATH"))))
    with TemporaryDirectory(prefix="pvscout-") as folder:
        source, result = Path(folder, "in.jpg"), Path(folder, "out.raw")
        source.write_bytes(jpeg)
        command = [str(program), "-s", str(source), "-a", "measure", "--measurefmt", "float32", "-o", str(result)]
        command += ["--distance", f"{np.clip(wanted.distance, 1, FURTHEST):g}"]
        command += ["--emissivity", f"{wanted.emissivity:g}", "--reflection", f"{wanted.reflected_temp:g}"]
        silent = subprocess.DEVNULL
        try:
            subprocess.run(
                command,
                stdin=silent,
                stdout=silent,
                stderr=silent,
                env=os.environ | {"LD_LIBRARY_PATH": libraries},
                timeout=TIME_LIMIT,
                check=True,
            )
        except subprocess.TimeoutExpired:
            raise SdkError(f"it took over {TIME_LIMIT:g} s") from None
        except subprocess.CalledProcessError as error:
            raise SdkError(f"it ended with code {error.returncode}") from None
        except OSError as error:
            raise SdkError(f"it cannot be run: {error.strerror}") from None
        if not (shape := _SHAPES.get(result.stat().st_size if result.is_file() else 0)):
            raise SdkError("it wrote no frame")
        return np.fromfile(result, "<f4").reshape(shape).astype(np.float32)
