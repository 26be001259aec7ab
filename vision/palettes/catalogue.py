"""The known palettes, each as 256 BGR colours from cold to hot."""

from enum import StrEnum
from functools import cache

import cv2
import numpy as np
from numpy.typing import NDArray


class Palette(StrEnum):
    """The sets of colours in which cameras draw heat."""

    IRON = "iron"
    RAINBOW = "rainbow"
    RAINBOW_HC = "rainbow_hc"
    LAVA = "lava"
    ARCTIC = "arctic"
    GREY = "grey"
    BLACK_HOT = "black_hot"
    JET = "jet"
    TURBO = "turbo"
    INFERNO = "inferno"
    MAGMA = "magma"
    PLASMA = "plasma"
    VIRIDIS = "viridis"
    CIVIDIS = "cividis"
    PARULA = "parula"
    HOT = "hot"
    BONE = "bone"
    OCEAN = "ocean"


# Stops, as level:RRGGBB. FLIR defines its palettes in video range, where black is 16 and white 235.
_VIDEO_RANGE_STOPS = {
    Palette.IRON: "0:101010 7:100f44 12:111457 27:3b0d83 38:560b95 56:7e0da1 87:b3258c 132:e25d3f 162:f08a14 "
    "192:f3b60e 208:f1ca25 223:eeda4c 238:e8e68a 246:e4ebb6 255:ebebeb",
    Palette.RAINBOW: "0:11134f 12:10165c 24:113a82 49:105cbd 65:1171d0 74:137fc6 87:1b8e8f 96:49a244 118:a2c012 "
    "129:c6c912 143:dac416 158:e7b01d 175:ed842a 192:e82d43 207:e52553 221:e8606d 239:eda091 255:f0d6c0",
    Palette.RAINBOW_HC: "0:101010 31:d90ed8 62:0f0f95 93:0cd6d6 124:0f540f 157:d5d706 190:790f0f 222:cb3737 255:e8e4e4",
    Palette.LAVA: "0:101010 21:2c4a9c 44:0d699e 84:0e8983 106:783a79 147:c22230 169:ee3f2c 188:ed5e0c 213:ec9e0c "
    "234:ebca0c 255:ebebeb",
    Palette.ARCTIC: "0:0f1092 26:1012ef 39:0e4aee 73:36e3e8 84:42dcdc 101:57afaf 129:666666 184:ed650d 222:ebca0c "
    "255:ebe6c2",
}
# Other makers' irons run through the same hues on slightly different paths.
_OTHER_IRON_STOPS = (
    # FLIR's Tau cores: Zenmuse XT and XT2, Vue.
    "0:101010 17:220e6f 34:460f89 50:720e92 66:a10e92 83:bc1c82 99:ca3360 115:d7511e 148:e37d0f 180:e9ab0c "
    "213:e9d236 229:e9dd77 255:efecd0",
    # DJI's IronRed.
    "0:000014 17:18024a 45:5d0676 73:a80e8e 87:bf1d6e 101:d73339 115:e94910 157:f38f06 199:fbd309 227:fffb1d "
    "241:ffff83 255:ffffff",
    # The ironbow of the Lepton's programs.
    "0:000000 32:1f0076 64:6f0187 96:ba078d 128:df373b 160:ee6d0c 192:f7ab0d 224:ffe01e 255:fffdeb",
)


def colours(palette: Palette) -> NDArray[np.uint8]:
    """A read-only table of 256 BGR colours, from cold to hot."""
    return renderings(palette)[0]


@cache
def renderings(palette: Palette) -> tuple[NDArray[np.uint8], ...]:
    """The tables by which cameras draw a palette, the usual one first."""
    if palette in _VIDEO_RANGE_STOPS:
        stops = [_VIDEO_RANGE_STOPS[palette], *(_OTHER_IRON_STOPS if palette == Palette.IRON else ())]
        drawn = [_between_stops(each) for each in stops]
        tables = [full_range(drawn[0]), *drawn]
    elif palette in (Palette.GREY, Palette.BLACK_HOT):
        tables = [_between_stops("0:000000 255:ffffff" if palette == Palette.GREY else "0:ffffff 255:000000")]
    else:
        ramp = np.arange(256, dtype=np.uint8)
        tables = [
            np.asarray(cv2.applyColorMap(ramp, getattr(cv2, f"COLORMAP_{palette.upper()}")), np.uint8).reshape(256, 3)
        ]
    for table in tables:
        table.flags.writeable = False
    return tuple(tables)


def full_range(table: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """A table in video range, stretched to 0 to 255. Some cameras do this before they save a picture and some don't."""
    return np.asarray(((table - 16.0) * (255 / 219)).round().clip(0, 255), np.uint8)


def resample(table: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """A table of any length, as 256 colours."""
    return _interpolate(np.linspace(0, 255, len(table)), table)


def _between_stops(stops: str) -> NDArray[np.uint8]:
    levels, rgb = zip(*(stop.split(":") for stop in stops.split()), strict=True)
    bgr = np.frombuffer(bytes.fromhex("".join(rgb)), np.uint8).reshape(-1, 3)[:, ::-1]
    return _interpolate(np.array(levels, np.float64), bgr)


def _interpolate(levels: NDArray[np.float64], bgr: NDArray[np.uint8]) -> NDArray[np.uint8]:
    channels = [np.interp(np.arange(256), levels, channel) for channel in bgr.T]
    return np.asarray(np.stack(channels, axis=1).round(), np.uint8)
