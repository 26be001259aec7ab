"""The English for what a diagnosis can find."""

from telemetry.facts import Phrasebook

_CLAUSES = {
    # Outages and gaps
    "no_power_hours": "No power for {hours:g} h",
    "no_power_days": "No power for {days:.0f} d",
    "while_others_produced": "while other units produced",
    "in_sun": "of sun at {irradiance:.0f} W/m²",
    "at_usual_hours": "at times when the plant usually produces",
    "whole_plant_down": ", and the whole plant was down",
    "may_be_snow": "; with no irradiance, snow cannot be ruled out",
    "same_times_each_day": "in all, at the same times each day: check insulation, grid and clock",
    "gap_hours": "No power was logged for {hours:.1f} h of daylight, so that time was not judged",
    "gap_days": "No power was logged for {days:.0f} d, so that time was not judged",
    "silent": "Other readings go on, so the inverter may be off",
    # Sensors and clocks
    "stuck": "{quantity} stood at {value:g} for {hours:.1f} h, and was left out",
    "frozen": "Several readings stood still together, and were left out: check the logger",
    "dc_over_ac": "DC power read {times:.0f} times the AC power, and was left out: check its scale or unit",
    "pyranometer_left_out": "The pyranometer was left out",
    "read_too_low": "for reading less than the output implies: look for dirt, snow, shade or a broken cable",
    "read_too_high": "for reading more than the sky or the output allows: check its wiring and calibration",
    "pyranometer_drift": "Output fell against irradiance, but only the pyranometer's peaks changed: check it for drift",
    "clock_behind": "The weather's clock was {minutes:.0f} minutes behind the inverter's",
    "clock_ahead": "The weather's clock was {minutes:.0f} minutes ahead of the inverter's",
    "set_clocks": ", and irradiance was moved to match: set both clocks",
    # Against the weather
    "power_low": "Power was {percent:.0f} % under what the weather should give",
    "voltage_low": "Voltage was {percent:.0f} % under what the weather should give",
    "current_low": "Current was {percent:.0f} % under what the weather should give",
    "for_good_sun": "for {hours:.1f} h of good sun",
    "chart_limit": "; the limit is {percent:.0f} %",
    "modules_shorted": ", as with {count:.0f} of {total:.0f} modules in series shorted",
    "some_modules_shorted": ", as with some modules shorted",
    "strings_open": ", as with {count:.0f} of {total:.0f} strings open",
    "some_strings_open": ", as with one or more strings open",
    "like_shade": ", as under shade",
    "voltage_raised": "with the voltage raised, as under shade or a power limit",
    "voltage_low_too": "with the voltage low too",
    "unlike_open_string": ", not as with an open string; look for dirt, snow or shade",
    "low_from_start": "; it was low from the first sample, so check the datasheet and the string sizes too",
    "low_pr_one_day": "The performance ratio was {pr:.3f} for a day",
    "low_pr_days": "The performance ratio was {pr:.3f} over {days:.0f} days",
    "pr_limit": ", under the limit of {limit:g}",
    "gave_share": "It gave {ratio:.2f} of what was expected",
    "under_own_level": "It gave {ratio:.2f} of what it gave in the same weather before",
    "under_own_past": "It gave {ratio:.2f} of what its own earlier best days imply for the season",
    "under_baseline": "Output was {percent:.0f} % under this unit's own baseline for {hours:.0f} hours",
    "may_precede_failure": ", which can come before a failure",
    # Against other units
    "behind_peers": "It gave {ratio:.2f} of what its peers imply",
    "if_same_size": ", if it is their size",
    "check_fuses": ": check fuses and connectors",
    "low_each_day": "Output is {percent:.0f} % low day after day",
    "first_hours": ", from {start} to {end}",
    "more_hours": "and from {start} to {end}",
    "look_for_shade": ": look for shade, unless the array faces another way",
    "hours_left_out": "These hours are left out of PR and ratio",
    # Where to look, for each cause
    "cause_array": "The loss is steady: look at the modules, their dirt and the inverter's settings",
    "cause_shade": "The loss keeps to a time of day: look for shade",
    "cause_snow": "It was freezing: look for snow or ice",
    "cause_tracker": "Output is right for only a part of each day: look for a tracker that has stopped",
    "cause_overheating": "The loss comes only above 30 °C: look at the inverter's fans and filters",
    "cause_power_limit": "Power stayed flat while the light changed: look for curtailment or a limit in the settings",
}

ENGLISH = Phrasebook(_CLAUSES)
fact = ENGLISH.fact
