"""One header's text to its meaning: the quantity, its unit of measure, and whose it is."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, replace

from acquisition.logs import vocabulary
from acquisition.logs.quantities import DC_QUANTITIES, MEASURES_BY_SPELLING, QUANTITIES

_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_CHANNEL_NUMBER = re.compile(r"__\d+$|_\d{4,}$")
_OWNER = re.compile(
    rf"(?<![a-z])(?:{vocabulary.OWNER_WORDS})(?:[ _#-]*\d+(?:[.-]\d+)*|(?-i:[ _-][A-Z]\d*)(?![a-z]))", re.IGNORECASE
)
_INPUT = re.compile(rf"\b(?:{vocabulary.INPUT_WORDS}) (\d+)\b")
_PARTS = re.compile(r"\s*\|\s*|, |: | - |/(?=[A-Za-z]{3}|[AD]C\b|[UIP](?:[ad]c)?\b)")
_WORD_STARTS = re.compile(r"(?<=[a-z])(?<!^[km])(?<![^A-Za-z][km])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")
_DUST = re.compile(r"^pm[ _]?(?:(2[._,]?5)|10)(?!\d)", re.IGNORECASE)  # here a number is part of the name
MAPPED = -2  # the rank of a column that the user explained
_STATISTICS = {"avg", "mean", "tot"}


@dataclass(frozen=True)
class Meaning:
    quantity: str
    measured_in: str | None = None
    unit: str = ""  # the id of an inverter, if the header gives one
    input: str = ""  # the number of a DC input
    rank: int = -1  # the lower, the better this column is for its quantity
    index: str = ""  # a number whose sense the other columns must tell

    @property
    def is_weather(self) -> bool:
        return QUANTITIES[self.quantity].is_weather


def understand(header: str, below: str = "") -> Meaning | None:
    """`below` is the header's cell in a row of units, if there is one."""
    own_name, measures = _BRACKETS.sub("", header).strip(), [*_BRACKETS.findall(header), below]
    if own_name in QUANTITIES and (not measures[0] or unit_of_measure(measures[0]) in QUANTITIES[own_name].scales):
        return Meaning(own_name, unit_of_measure(measures[0]))
    if squeezed(own_name) in vocabulary.SETPOINTS:
        stated = next(filter(None, map(unit_of_measure, measures)), None)
        quantity = "power_limit_share" if stated == "%" else "power_limit"
        return Meaning(quantity, stated) if stated in (None, *QUANTITIES[quantity].scales) else None
    text = vocabulary.PHRASES.get(header.casefold(), _CHANNEL_NUMBER.sub("", header))
    text = _DUST.sub(lambda found: "finedust " if found[1] else "coarsedust ", text)
    if not text or vocabulary.OTHER_MATTERS.intersection(words(text)):
        return None
    if meaning := _understand(text, below):
        return meaning
    return _with_a_device(text, below) or _weather_with_a_model(text, below)


def _with_a_device(text: str, below: str) -> Meaning | None:
    """As in "Energy | Symo 10.0-3-M (1)": the last parts or the first name the quantity, and the rest a device."""
    parts = _PARTS.split(text)
    splits = [(parts[place:], parts[:place]) for place in range(max(1, len(parts) - 3), len(parts))]
    for named, rest in (*splits, (parts[:1], parts[1:])) if len(parts) > 1 else ():
        name, device = " ".join(named), " ".join(rest)
        if measure := next((found for found in _BRACKETS.finditer(device) if unit_of_measure(found[1])), None):
            name, device = f"{name} {measure[0]}", device.replace(measure[0], "").strip()
        if _OWNER.fullmatch(name) or not (meaning := _understand(name, below)):
            continue
        if hint := _kind_of_sensor(device, meaning):
            meaning = _understand(f"{hint} {name}", below) or meaning
        return replace(meaning, unit=meaning.unit or device)
    return None


def _kind_of_sensor(device: str, meaning: Meaning) -> str | None:
    """What a device's name adds to a bare quantity, as in "Weather Station 2 (Kipp GHI), Sun"."""
    if meaning.quantity == "irradiance":
        senses = {sense for word in words(device) for sense in vocabulary.MEANINGS.get(word, ())}
        return "horizontal" if "flat" in senses else "tilted" if "tilted" in senses else None
    is_station = not vocabulary.STATION_WORDS.isdisjoint(words(device))
    return "air" if is_station and meaning.rank == vocabulary.BARE_TEMPERATURE else None


def _weather_with_a_model(text: str, below: str) -> Meaning | None:
    """As in "POA 40-South CMP11 [W/m^2]". The weather's units of measure say much, so other words may be unknown."""
    for name, measure in _readings(re.sub("(?i)dry.bulb", "drybulb", text), below):
        known = [word for word in name if len(word) > 2 and vocabulary.MEANINGS.get(word)]
        if measure and known and (meaning := _understand(f"{' '.join(known)} ({measure})", "")):
            return meaning if meaning.is_weather and meaning.rank != vocabulary.BARE_TEMPERATURE else None
    return None


def unit_of_measure(text: str) -> str | None:
    return MEASURES_BY_SPELLING.get(squeezed(text))


def words(text: str) -> list[str]:
    """Lower-case words and numbers without accents or signs: "Sys1ModTemp" is sys, 1, mod, temp."""
    decomposed = unicodedata.normalize("NFKD", text.replace("º", "°"))
    bare = "".join(char for char in decomposed if not unicodedata.combining(char))
    return re.findall(r"[^\W\d_]+|\d+|%", _WORD_STARTS.sub(" ", bare).casefold())


def squeezed(text: str) -> str:
    """The words joined up, so that "W/m²", "w_m2" and "W/m^2" are alike."""
    return "".join(words(text))


def _understand(text: str, below: str) -> Meaning | None:
    owner = _OWNER.search(text)
    if owner:
        text = text.replace(owner[0], " ", 1)
    for name, measured_in in _readings(text, below):
        spaced = " ".join(name)
        inputs = _INPUT.findall(spaced)
        name = _INPUT.sub("dc", spaced).split()
        numbers = [word for word in name if word.isdecimal()]
        name = [part for word in name for part in _split_compound(word)]
        if any(word not in vocabulary.MEANINGS for word in name if word not in numbers):
            continue
        meanings = set(vocabulary.IMPLIED.get(measured_in or "", "").split())
        meanings.update(*(vocabulary.MEANINGS.get(word, ()) for word in name))
        if meanings - {"pv", "total", "daily", "ac", "inverter"} == {"produced"}:
            meanings.add("energy")
        elif owner and meanings in (set(), {"temp"}):
            meanings.add("inverter" if meanings else "power")
        for rank, rule in enumerate(vocabulary.RULES):
            needs = set(rule.needs.split())
            fits = measured_in is None or measured_in in QUANTITIES[rule.quantity].scales
            if fits and needs <= meanings <= needs.union(rule.allows.split()):
                is_dc = rule.quantity in DC_QUANTITIES
                input_number = ".".join(str(int(number)) for number in inputs + numbers) if is_dc else ""
                index = "" if is_dc else ".".join(numbers)
                return Meaning(rule.quantity, measured_in, owner[0] if owner else "", input_number, rank, index)
    return None


def _split_compound(word: str) -> list[str]:
    """As German writes Solarertrag. Each part is a known word of four letters or more, or PV, AC or DC."""
    for place in range(2, len(word) - 3) if word not in vocabulary.MEANINGS and len(word) < 40 else ():
        first, second = word[:place], word[place:]
        if (
            (place > 3 or first in ("pv", "ac", "dc"))
            and first in vocabulary.MEANINGS
            and second in vocabulary.MEANINGS
        ):
            return [first, second]
    return [word]


def _readings(text: str, below: str) -> Iterator[tuple[list[str], str | None]]:
    """The ways to part a header into the words of a name and a unit of measure, the likeliest first."""
    stated = unit_of_measure(below)
    for found in _BRACKETS.finditer(text):
        if measure := unit_of_measure(found[1]):
            yield words(text.replace(found[0], " ")), measure
            return
    name = [word for word in words(text) if word not in _STATISTICS]
    if below and not stated:
        return  # a unit that is not known here
    if stated:
        yield name, stated
    for length in (4, 3, 2, 1):
        for start in range(len(name) - length, -1, -1):
            spelling = "".join(name[start : start + length])
            measure = MEASURES_BY_SPELLING.get(spelling) if spelling != "ws" else None  # bare, it is the wind's speed
            # A lone letter is a unit only at the end: the V of "V_AC" is a name.
            if measure and stated in (None, measure) and (len(spelling) > 1 or start == len(name) - 1):
                yield [word for word in name[:start] if word != "in"] + name[start + length :], measure
    if not stated:
        yield name, "kW" if {"kwac", "kwdc"} & set(name) else "W" if {"wac", "wdc"} & set(name) else None
