"""The loops that run over every pixel use the processor's vectors. `make test-aarch64` asks the same of a Pi's."""

import re

import numba
import pytest

from vision import comparison, hsv, jit, labelling, segmentation
from vision.overlays import crosshairs, ink
from vision.palettes import recognition

pytestmark = pytest.mark.slow

BYTES, PICTURE, FLOATS, FIELD = numba.uint8[::1], numba.uint8[:, ::1], numba.float32[::1], numba.float32[:, ::1]
# Each with an instruction of its innermost loop.
LOOPS = [
    (hsv._saturation, (BYTES,), "fdiv"),
    (hsv._mostly_pale, (PICTURE, numba.uint8), "icmp ugt"),
    (labelling._find_runs, (PICTURE,), "icmp ne"),
    (segmentation._squash, (FLOATS, numba.float64, numba.float64, FLOATS), "fdiv"),
    (comparison._among_peers, (FIELD, numba.int64[:, ::1]), "fcmp olt"),
    (ink._pale, (BYTES, BYTES), "icmp ugt"),
    (crosshairs._crosses, (PICTURE, numba.uint8), "icmp ugt"),
    (recognition._misfits, (FIELD, FIELD, numba.int64[::1]), "fmul"),
]


@pytest.mark.parametrize(("loop", "types", "instruction"), LOOPS, ids=[loop.__name__ for loop, *_ in LOOPS])
def test_it_takes_four_or_more_pixels_at_once(loop, types, instruction):
    # Compiled anew, since a kernel from the cache does not show its code.
    code = numba.njit(types, **jit._OPTIONS)(getattr(loop, "py_func", loop)).inspect_llvm(types)
    widths = re.findall(rf"{instruction} (?:[a-z]+ )*<(\d+) x (?:i8|i16|float)>", code)
    assert max(map(int, widths), default=0) >= 4
