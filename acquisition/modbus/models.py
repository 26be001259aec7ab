"""Where the SunSpec models keep what pvscout uses. Offsets count from a model's ID register, or a block's start."""

from dataclasses import dataclass, field, replace

from acquisition.modbus.registers import Type

STATES = ("off", "sleeping", "starting", "running", "throttled", "shutting down", "fault", "standby")

_SHARED_EVENTS = {
    0: "ground fault",
    1: "DC overvoltage",
    3: "DC disconnected",
    5: "cabinet open",
    6: "manual shutdown",
    7: "over-temperature",
    12: "blown fuse",
    13: "under-temperature",
    14: "memory loss",
}
_INVERTER_EVENTS = _SHARED_EVENTS | {
    2: "AC disconnected",
    4: "grid disconnected",
    8: "over-frequency",
    9: "under-frequency",
    10: "AC overvoltage",
    11: "AC undervoltage",
    15: "self-test failed",
}
_TRACKER_EVENTS = _SHARED_EVENTS | {15: "arc", 20: "self-test failed", 21: "DC undervoltage", 22: "DC overcurrent"}
_COMBINER_EVENTS = {
    0: "DC undervoltage",
    1: "low power",
    2: "low efficiency",
    3: "current alarm",
    4: "voltage alarm",
    5: "power alarm",
    6: "performance alarm",
    7: "DC disconnected",
    8: "blown fuse",
    9: "blown fuse",
    10: "cabinet open",
    11: "temperature alarm",
    12: "ground fault",
    13: "reversed polarity",
    14: "incompatible",
    15: "communication error",
    16: "internal error",
    17: "theft",
    18: "arc",
}
EVENTS = tuple(sorted({*_INVERTER_EVENTS.values(), *_TRACKER_EVENTS.values(), *_COMBINER_EVENTS.values()}))


@dataclass(frozen=True)
class Point:
    name: str  # several points may share one, such as a voltage for each phase
    offset: int
    type: Type
    factor_at: int | None = None  # the scale factor's offset in the model, for a block's point too
    exponent: int = 0  # where there is no scale factor


@dataclass(frozen=True)
class ModelPoints:
    points: tuple[Point, ...] = ()
    block_points: tuple[Point, ...] = ()
    block_start: int = 2
    block_size: int = 1
    blocks_are_inputs: bool = True
    events: dict[int, str] = field(default_factory=dict)
    first_state: int = 1  # the number of "off"


def _each(name: str, offsets: tuple[int, ...], kind: Type, factor_at: int | None = None) -> tuple[Point, ...]:
    return tuple(Point(name, offset, kind, factor_at) for offset in offsets)


# Temperatures go from the heat sink, which derating follows, to the cabinet and the rest.
_INTEGER_INVERTER = ModelPoints(
    (
        *_each("line_voltage", (7, 8, 9), "uint16", 13),
        *_each("ac_voltage", (10, 11, 12), "uint16", 13),
        Point("ac_power", 14, "int16", 15),
        Point("dc_current", 27, "uint16", 28),
        Point("dc_voltage", 29, "uint16", 30),
        Point("dc_power", 31, "int16", 32),
        *_each("inverter_temp", (34, 33, 35, 36), "int16", 37),
        Point("state", 38, "uint16"),
        Point("events", 40, "uint32"),
    ),
    events=_INVERTER_EVENTS,
)
_FLOAT_INVERTER = ModelPoints(
    (
        *_each("line_voltage", (10, 12, 14), "float32"),
        *_each("ac_voltage", (16, 18, 20), "float32"),
        Point("ac_power", 22, "float32"),
        Point("dc_current", 34, "float32"),
        Point("dc_voltage", 36, "float32"),
        Point("dc_power", 38, "float32"),
        *_each("inverter_temp", (42, 40, 44, 46), "float32"),
        Point("state", 48, "uint16"),
        Point("events", 50, "uint32"),
    ),
    events=_INVERTER_EVENTS,
)
_DER = ModelPoints(
    (
        Point("switched_on", 3, "uint16"),
        Point("state", 4, "uint16"),
        Point("events", 6, "uint32"),
        Point("ac_power", 10, "int16", 116),
        Point("line_voltage", 15, "uint16", 114),
        *_each("ac_voltage", (16, 47, 70, 93), "uint16", 114),
        *_each("inverter_temp", (37, 36, 38, 39, 40), "int16", 122),
    ),
    events=_INVERTER_EVENTS | {16: "maker's alarm"},
    first_state=0,
)
_TRACKERS = ModelPoints(
    (Point("events", 6, "uint32"),),
    (
        *_each("label", (1, 2), "uint16"),
        Point("dc_current", 9, "uint16", 2),
        Point("dc_voltage", 10, "uint16", 3),
        Point("dc_power", 11, "uint16", 4),
        Point("events", 18, "uint32"),
    ),
    block_start=10,
    block_size=20,
    events=_TRACKER_EVENTS,
)


def _combiner(block_start: int, block_size: int, points: tuple[Point, ...], *block_points: Point) -> ModelPoints:
    block_points += (Point("events", 1, "uint32"),)
    return ModelPoints(points, block_points, block_start, block_size, events=_COMBINER_EVENTS)


_BASIC = (Point("events", 7, "uint32"), Point("dc_current", 11, "int16", 2))
_ADVANCED = (Point("events", 9, "uint32"), Point("dc_current", 13, "int16", 2), Point("dc_power", 18, "int16", 5))
_PROBES = ModelPoints(blocks_are_inputs=False)

LAYOUTS = {
    **dict.fromkeys((101, 102, 103), _INTEGER_INVERTER),
    **dict.fromkeys((111, 112, 113), _FLOAT_INVERTER),
    160: _TRACKERS,
    302: replace(_PROBES, block_points=(Point("irradiance", 1, "uint16"),), block_size=5),
    303: replace(_PROBES, block_points=(Point("module_temp", 0, "int16", exponent=-1),)),
    307: ModelPoints(
        (Point("air_temp", 2, "int16", exponent=-1), Point("humidity", 3, "int16"), Point("wind_speed", 5, "int16"))
    ),
    401: _combiner(16, 8, (*_BASIC, Point("dc_voltage", 14, "uint16", 4)), Point("dc_current", 5, "int16", 2)),
    # The standard scales this model's input power by the energy's factor, so volts times amps is the safer figure.
    402: _combiner(
        22,
        14,
        (*_ADVANCED, Point("dc_voltage", 16, "uint16", 4)),
        Point("dc_current", 5, "int16", 2),
        Point("dc_voltage", 8, "uint16", 4),
    ),
    403: _combiner(18, 8, (*_BASIC, Point("dc_voltage", 14, "int16", 4)), Point("dc_current", 5, "int16", 16)),
    404: _combiner(
        27,
        14,
        (*_ADVANCED, Point("dc_voltage", 16, "int16", 4)),
        Point("dc_current", 5, "int16", 22),
        Point("dc_voltage", 8, "int16", 24),
        Point("dc_power", 9, "int16", 25),
    ),
    701: _DER,
}
