"""The English for the facts of every finding. The report has the other languages."""

from collections.abc import Iterable

from telemetry import english
from telemetry.facts import Fact, Phrasebook

_SIDES = ("west", "east", "south", "north", "left", "right", "bottom", "top")

_CLAUSES = {
    # Hot spots
    "cell": "Cell",
    "multi_cell": "Multi cell",
    "point": "Point",
    "substring": "Substring",
    "patchwork": "Patchwork",
    "module": "Module",
    "string": "String",
    "junction_box": "Junction box",
    "warm": ", {delta_t:.1f} K warm",
    "warm_in_full_sun": "({delta_t:.1f} K at 1000 W/m²)",
    "warm_unmeasured": ", warmer than its surroundings; the frame has no temperatures",
    "one_view": "Only one frame showed this place, so it may be a reflection",
    "modules_in_a_run": "It covers {count:.0f} modules",
    # Places on the map
    "row_number": "row {number:.0f}",
    "table_number": "table {number:.0f}",
    "table_in_row": ", table {number:.0f}",
    "named_table": "{name}",
    "module_number": ", {count:.0f}{ending}",
    "to_module": "to {count:.0f}{ending}",
    "or_further": "or further",
    "tier_number": ", tier {count:.0f}",
    "to_tier": "to {count:.0f}",
    "all_tiers": ", all tiers",
    **{f"{side}_table": f", {side} table" for side in (*_SIDES[:4], "middle")},
    **{f"{side}_tier": f", {side} tier" for side in (*_SIDES, "middle")},
    **{f"from_{side}_end": f"from the {side} end" for side in _SIDES},
    **{f"from_{side}_edge": f"from the {side} edge" for side in _SIDES},
    # A device's own alarms, and I-V curves
    "alarm_arc": "The device reports: arc",
    "alarm_ground_fault": "The device reports: ground fault",
    "alarm_blown_fuse": "The device reports: blown fuse",
    "alarm_reversed_polarity": "The device reports: reversed polarity",
    "alarm_over_temperature": "The device reports: over-temperature",
    "alarm_self_test_failed": "The device reports: self-test failed",
    "distorted_curve": "The I-V curve is distorted: {watts:.0f} W at a fill factor of {fill_factor:.2f}",
    # Soiling
    "too_little_data": "Not enough data",
    "no_soiling": "No build-up of dirt shows, so there is no washing to advise",
    "soiling_rate": "Dirt takes {percent:.3f}% more of the output each dry day",
    "soiling_now": ", and took {percent:.1f}% on the last day",
    "wash_on": "Wash on {day} unless it rains first",
    "do_not_wash": "Do not clean: it costs more than it wins",
    # What a yearly loss rests on
    "loss_counted_once": "The loss in the log, counted once",
    "loss_kept_up": "The log's loss a day, over {days:.0f} d, kept up for a year",
    "share_of_string": "{percent:g} % of a string",
    "share_of_module": "{percent:g} % of a module",
    "share_of_modules": "{percent:g} % of {count:.0f} modules",
    "whole_strings": "{count:.0f} × a string",
    "whole_modules": "{count:.0f} × a module",
    "unit_power": "The unit's {kilowatts:g} kW",
    "unit_modules": "The unit's {count:.0f} modules",
    "if_it_stays_off": ", if it stays off",
    "string_length": "of {value:.0f} modules",
    "module_watts": "of {value:.0f} W",
    "specific_yield": "; {value:.0f} kWh/kW a year",
    "default": "(default)",
    "price": "; {price:.4g} {currency} a kWh",
}

ENGLISH = Phrasebook({**english.ENGLISH.clauses, **_CLAUSES})
fact = ENGLISH.fact


def place_name(facts: Iterable[Fact], book: Phrasebook = ENGLISH) -> str:
    return book.say(facts).removesuffix(".")
