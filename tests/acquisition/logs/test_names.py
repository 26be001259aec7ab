import pytest

from acquisition.logs.names import understand


@pytest.mark.parametrize(
    ("header", "meaning"),
    [
        ("Potencia activa (kW)", ("ac_power", "kW", "", "")),
        ("Potencia CC [W]", ("dc_power", "W", "", "")),
        ("Leistung in kW", ("ac_power", "kW", "", "")),
        ("Pac(W)", ("ac_power", "W", "", "")),
        ("Total Active Power(kW)", ("ac_power", "kW", "", "")),
        ("AC Output Total Power (Active)(W)", ("ac_power", "W", "", "")),
        ("Inversor 3 - Potencia (kW)", ("ac_power", "kW", "Inversor 3", "")),
        ("INV-B (kW)", ("ac_power", "kW", "INV-B", "")),
        ("Inverter1(1-1)/Total Active Power(kW)", ("ac_power", "kW", "Inverter1", "")),
        ("P_AC [W] WR 01", ("ac_power", "W", "WR 01", "")),
        ("Energy | Symo 10.0-3-M (1)", ("energy", None, "Symo 10.0-3-M (1)", "")),
        ("Voltage DC MPP2 | Symo (1)", ("dc_voltage", None, "Symo (1)", "2")),
        ("Energy Produced (Wh)", ("energy", "Wh", "", "")),
        ("Producción diaria (kWh)", ("energy", "kWh", "", "")),
        ("E-Total(kWh)", ("energy", "kWh", "", "")),
        ("EacToday(kWh)", ("energy", "kWh", "", "")),
        ("Total Generation(kWh)", ("energy", "kWh", "", "")),
        ("Vpv2(V)", ("dc_voltage", "V", "", "2")),
        ("V MPPT 1(V)", ("dc_voltage", "V", "", "1")),
        ("DC Current PV3(A)", ("dc_current", "A", "", "3")),
        ("String 12 current(A)", ("dc_current", "A", "", "12")),
        ("U_DC1 [V]", ("dc_voltage", "V", "", "1")),
        ("Temperatura del módulo (ºC)", ("module_temp", "°C", "", "")),
        ("Temp. (PV module)(℃)", ("module_temp", "°C", "", "")),
        ("Irradiancia en el plano (W/m2)", ("irradiance", "W/m²", "", "")),
        ("Radiación global horizontal", ("horizontal_irradiance", None, "", "")),
        ("AirTC_Avg", ("air_temp", None, "", "")),
        ("Velocidad del viento (km/h)", ("wind_speed", "km/h", "", "")),
        ("Humedad relativa (%)", ("humidity", "%", "", "")),
    ],
)
def test_vendors_headers(header, meaning):
    found = understand(header)
    assert (found.quantity, found.measured_in, found.unit, found.input) == meaning


@pytest.mark.parametrize(
    "header",
    [
        "Reactive power (kvar)",
        "Power factor",
        "Power (kVA)",
        "Potencia máxima (kW)",
        "Battery | Power (W)",
        "Energy from grid (Wh)",
        "Energy Consumed (Wh)",
        "Metering.TotWhIn",
        "Specific yield (kWh/kWp)",
        "Wind direction",
        "DNI (W/m2)",
        "Inverter 1 - Alarm status",
        "expected_kW",
    ],
)
def test_lookalikes_are_not_read(header):
    assert understand(header) is None
