"""The kernels that Python calls, with their types. `python -m tests.kernel_list` writes them to vision/kernels.txt."""

import multiprocessing
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from numba.extending import is_jitted

import vision
from vision import compiling, jit, warmup
from vision.compiling import Use

FILE = Path(vision.__file__).with_name("kernels.txt")


def loaded_kernels():
    """Each with the length of its code."""
    modules = [module for name, module in sys.modules.items() if name.startswith("vision.")]
    kernels = [value for module in modules for value in vars(module).values() if is_jitted(value)]
    return {
        f"{kernel.__module__} {kernel.__name__} {types!r}": len(repr(list(jit._ingredients(kernel.py_func, set()))))
        for kernel in kernels
        for types in kernel.signatures
    }


def _by_first_use():
    compiling._loaded.update(Use)
    scene, uses = warmup._scene(), {}
    grey, iron, _ = warmup._pictures_of(scene)
    steps = {
        Use.FRAMES: lambda: vision.inspect(scene),
        Use.BLUR: lambda: vision.warm_up(pictures=False),
        Use.PICTURES: lambda: (vision.inspect(grey), vision.inspect(iron)),
        Use.RARE: vision.warm_up,
    }
    for use, step in steps.items():
        step()
        uses = dict.fromkeys(loaded_kernels(), use) | uses
    sizes = loaded_kernels()
    return [f"{uses[entry]} {entry}" for entry in sorted(uses, key=lambda entry: (-sizes[entry], entry))]


def in_new_process(function, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def current():
    """From a full cache, since compiling a kernel also loads those that it calls."""
    in_new_process(vision.warm_up)
    return in_new_process(_by_first_use)


if __name__ == "__main__":
    FILE.write_text("\n".join([FILE.read_text().splitlines()[0], *current(), ""]))
