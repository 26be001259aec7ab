"""`pvscout`, with its libraries and kernels loaded, which starts when its output is read from a pipe.

It has opened no store until then. Loading takes most of a minute under emulation, and this way it is done once.
"""

import os
import sys
from importlib import import_module

import vision
from firmware.cli import main

PIPE = "/tmp/service-output"

if __name__ == "__main__":
    for name in ("firmware.service", "firmware.cli.frames", "tifffile"):
        import_module(name)
    vision.warm_up()
    import_module("firmware.service.loop").warm_up = lambda **_: None  # A second one would cost seconds of each run.
    os.mkfifo(PIPE)
    pipe = os.open(PIPE, os.O_WRONLY)
    for stream in (sys.stdout, sys.stderr):
        os.dup2(pipe, stream.fileno())
    main()
