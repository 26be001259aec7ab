"""The table of names: what the words of a header mean, and which meanings together make a quantity.

Words are in lower case without accents: English, Spanish, Portuguese, German, Italian and loggers' abbreviations.
A header with a word that is not here is not read, so "reactive power" is never taken for "power".
"""

from typing import NamedTuple

_WORDS = {
    "power": "power pwr p w watt watts potencia pot potenza leistung",
    "power ac": "pac wac kwac acpower activepower wirkleistung",
    "power dc": "pdc wdc kwdc ppv dcpower pmp pmpp",
    "energy": "energy e energia energie",
    "energy total": "etotal gesamtertrag gesamtenergie zahlerstand",
    "energy ac": "eac",
    "energy daily": "eday etoday edaily tagesertrag tagesenergie",
    "produced": "produced production generated generation produccion producida generacion generada produktion "
    "erzeugung stromerzeugung erzeugt geracao produzione prodotta yield ertrag",
    "voltage": "voltage v u vol volt volts tension voltaje tensao tensione tens spannung",
    "voltage ac": "vac uac netzspannung",
    "voltage dc": "vdc udc vpv upv vmp vmpp",
    "current": "current i amp amps corriente intensidad corrente corr strom",
    "current dc": "idc ipv imp impp",
    "ac": "ac ca active activa ativa attiva output out salida",
    "grid": "grid red rede rete griglia netz",
    "dc": "dc cc input entrada fotov mppt mpp",
    "pv": "pv fv solar photovoltaic fotovoltaica array",
    "phase": "phase phs ph fase l a r an rn",
    "daily": "daily today day diaria diario hoy dia oggi tag",
    "total": "total cumulative accumulated lifetime counter acumulada acumulado gesamt",
    "sun": "irradiance irradiation irrad irr irradiancia irradiacion radiation radiacion radiacao rad sun g "
    "pyranometer piranometro pyr einstrahlung irraggiamento insolation insolacion slr srad",
    "sun tilted": "poa gti gpoa poai",
    "sun flat": "ghi",
    "tilted": "tilted inclined plane inclinada inclinado plano",
    "flat": "horizontal horiz hor",
    "global": "global",
    "reference": "ref refcell reference referencia",
    "temp": "temperature temp tmp t temperatura temperatur",
    "temp module": "tmod tmodule tcell tpv modultemperatur moduletemp",
    "temp air": "tamb tair airtemp tc umgebungstemperatur aussentemperatur lufttemperatur",
    "module": "module modules mod modulo modulos modul cell celda celula back bom",
    "panel": "panel paneles painel",
    "air": "air drybulb ambient amb ambiente aire outdoor outside exterior environment",
    "inverter": "inverter inv inversor wechselrichter internal interna heatsink cabinet",
    "rain": "rain rainfall precipitation precip lluvia precipitacion chuva regen niederschlag",
    "wind": "wind viento vento ws windspeed windgeschwindigkeit",
    "speed": "speed velocity velocidad velocidade vel spd",
    "humidity": "humidity rh humedad umidade luftfeuchte luftfeuchtigkeit",
    "soiling": "soiling suciedad ensuciamiento",
    "ratio": "ratio",
    "performance": "performance",
    "index": "index",
    "status": "status state estado stato zustand betriebszustand betriebsstatus",
    "fine_dust": "finedust",
    "coarse_dust": "coarsedust",
    "": "avg average mean media medio promedio tot value of the de del el di la en local sensor relative relativa "
    "ms met positive positiv metering measured instantaneous system site plant planta meter weather station",
}
MEANINGS = {word: frozenset(meaning.split()) for meaning, words in _WORDS.items() for word in words.split()}

# Whole headers that words do not explain, and what they say.
PHRASES = {
    "g(i)": "poa w/m2",
    "t2m": "air temp",
    "ws10m": "wind",
    "t": "",  # PVGIS
    "globinc": "poa",
    "globhor": "ghi",
    "tarray": "module temp",
    "earray": "dc power",  # PVsyst
    "eoutinv": "ac power",
    "e_grid": "grid power",
}
SETPOINTS = ("setpoint", "powerlimit", "powersetpoint", "activepowerlimit", "activepowersetpoint", "exportlimit")

# A header with one of these is about something else, even if a part of it reads like a quantity.
OTHER_MATTERS = frozenset(
    "battery bateria batterie consumption consumed consumo verbrauch load carga import imported purchased export "  # noqa: SIM905
    "exported feed limit limite setpoint expected forecast estimated predicted simulated modeled reactive reactiva "
    "apparent aparente factor max min std peak rated nominal specific normalized loss diffuse direct rear monthly "
    "annual year month self charge discharge ground insulation bus dni dhi difusa directa diffus albedo reflected "
    "uv infrared longwave downwelling upwelling net clear clearsky extraterrestrial gust direction dew wet soil water "
    "chill sky logger das transformer".split()
)
# Beside one of these, the grid's power is what is left over, and not what the plant gave.
HOUSEHOLD = r"batter|bater|akku|consum|verbrauch|\bload\b|\bcarga\b|import|bezug|purchas"
# A tag with a device's name in front is read only if it has one of these, since a dishwasher has a power too.
SOLAR_WORDS = frozenset({"pv", "solar", "inverter", "yield", "production", "ac", "dc", "irradiance"})
# The name of a device with one of these says that its bare temperature is the air's.
STATION_WORDS = frozenset({"weather", "meteo", "met", "wetterstation", "meteorologica"})

# The columns of a table with a row for each tag.
TAG_NAMES = (
    "entityid tag tagname signal variable parameter parametro metric channel kanal point pointname measurement field "
    "sensor name"
)
VALUE_NAMES = "value state valor valore wert reading val"
MEASURE_NAMES = "unitofmeasurement uom units unit unidad einheit"

TIME_NAMES = (
    "time timestamp datetime dateandtime hour hora fechahora fechayhora datahora horaminuto zeit uhrzeit zeitstempel "
    "datumunduhrzeit datumzeit starttime updatetime updatedtime statisticalperiod measuredon orario ora "
    "orariodirilevazione tiempo marcadetiempo localtime lastchanged timeperiod interval"
)
DATE_NAMES = "date day fecha dia data datum diamesano month mes period periodo"
# The best kind of id first.
ID_NAMES = (
    "unit unitid inverter inverterid inverterno invertername inversor wechselrichter devicename device deviceid "
    "dispositivo manageobject sourcekey numerodispositivo invertersn devicesn serialnumber serial sn numerodeserie "
    "numerodiserie seriennummer equipo inv systemid siteid plantid randid site plant planta location station id"
)
OWNER_WORDS = "inverter|inversor|wechselrichter|inv|wr|system|sys"
INPUT_WORDS = "mppt|mpp|pv|fotov|string|str|cadena|input|entrada|cb"


class Rule(NamedTuple):
    quantity: str
    needs: str
    allows: str = ""


# The first rule that fits decides. Of two columns for one quantity, the one with the earlier rule is preferred.
RULES = (
    Rule("ac_power", "power ac", "produced total inverter pv"),
    Rule("dc_power", "power dc", "produced total inverter pv"),
    Rule("ac_power", "power", "produced total inverter pv"),
    Rule("ac_power", "power grid", "ac total inverter"),  # last, since beside a load it is what is left over
    Rule("energy", "energy", "ac produced inverter pv"),
    Rule("energy", "energy daily", "ac produced inverter pv"),
    Rule("energy", "energy total", "ac produced inverter pv daily"),
    Rule("dc_voltage", "voltage dc", "pv inverter"),
    Rule("dc_voltage", "voltage pv"),
    Rule("dc_current", "current dc", "pv inverter total"),
    Rule("dc_current", "current pv"),
    Rule("ac_voltage", "voltage phase", "ac grid inverter"),
    Rule("ac_voltage", "voltage ac", "grid inverter"),
    Rule("ac_voltage", "voltage grid", "inverter"),
    Rule("irradiance", "sun tilted", "global pv total"),
    Rule("irradiance", "sun reference", "tilted module"),
    Rule("irradiance", "sun module", "tilted"),
    Rule("irradiance", "sun", "pv total"),
    Rule("horizontal_irradiance", "sun flat", "global pv total"),
    Rule("horizontal_irradiance", "sun global", "pv"),
    Rule("insolation", "sun energy", "tilted pv daily total"),
    Rule("insolation", "sun energy tilted global", "pv daily total"),
    Rule("horizontal_insolation", "sun energy", "flat global pv daily total"),
    Rule("module_temp", "temp module", "pv"),
    Rule("module_temp", "temp pv", "panel"),
    Rule("module_temp", "temp panel"),
    Rule("air_temp", "temp air"),
    Rule("inverter_temp", "temp inverter", "air"),
    Rule("air_temp", "temp"),
    Rule("rain", "rain"),
    Rule("rain_counter", "rain", "daily total"),
    Rule("wind_speed", "wind", "speed"),
    Rule("humidity", "humidity", "air"),
    Rule("soiling_ratio", "soiling ratio"),
    Rule("performance_index", "performance index", "daily"),
    Rule("pm2_5", "fine_dust"),
    Rule("pm10", "coarse_dust"),
    Rule("status", "status", "inverter"),
)
LOGGER_OR_MODULE = RULES.index(Rule("module_temp", "temp panel"))
GRID_POWER = RULES.index(Rule("ac_power", "power grid", "ac total inverter"))
BARE_TEMPERATURE = RULES.index(Rule("air_temp", "temp"))

# What a unit of measure adds to a header's words.
IMPLIED = {
    **dict.fromkeys(("W", "kW", "MW"), "power"),
    **dict.fromkeys(("Wh", "kWh", "MWh", "Ws"), "energy"),
    **dict.fromkeys(("W/m²", "kW/m²"), "sun"),
    **dict.fromkeys(("Wh/m²", "kWh/m²"), "sun energy"),
    **dict.fromkeys(("°C", "°F"), "temp"),
    **dict.fromkeys(("m/s", "km/h", "mph"), "speed"),
    "V": "voltage",
    "A": "current",
}
