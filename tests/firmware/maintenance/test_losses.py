import pytest

from firmware.config import Config
from tests.firmware.maintenance.crew import fault, findings, record, spot

PLANT = Config(
    module={"v_mp": 30, "i_mp": 10},
    unit=[{"id": "inv1", "modules_in_series": 10, "strings": 2}],
    tariff={"price": 0.1, "currency": "EUR"},
    maintenance={"specific_yield": 2000},
)


@pytest.mark.parametrize(
    ("finding", "expected"),
    [
        (spot(kind="substring"), (99, 198_000, 19.8)),
        (spot(kind="string"), (3000, 6_000_000, 600)),
        (fault(kind="shorted_modules", count=2), (600, 1_200_000, 120)),
        (fault(kind="outage"), (6000, 12_000_000, 1200)),
        (fault(kind="shading", start=-10, energy_lost=20_000), (365, 730_000, 73)),
        (fault(kind="outage", start=-99, end=-98, energy_lost=30_000), (None, 30_000, 3)),
        (fault(kind="sensor_fault"), (None, None, None)),
    ],
)
def test_losses_from_the_plants_own_figures(store, finding, expected):
    record(store, finding, config=PLANT)
    [stored] = findings(store).values()
    assert (stored.power_lost, stored.yearly_energy_lost, stored.yearly_money_lost) == expected
    assert "default" not in (stored.loss_assumptions or "")


def test_defaults_are_stated_and_money_needs_a_tariff(store):
    record(store, spot(kind="module"))
    stored = findings(store)["a"]
    assert (stored.power_lost, stored.yearly_energy_lost, stored.yearly_money_lost) == (400, 600_000, None)
    assert stored.loss_assumptions == "100 % of a module of 400 W (default); 1500 kWh/kW a year (default)."


def test_a_loss_that_is_seen_twice_counts_once(store):
    [task] = record(store, spot(kind="string", unit="inv1"), fault(kind="open_string", count=1), config=PLANT)
    assert task.yearly_money_lost == 600


def test_the_greater_loss_comes_first_but_never_before_safety(store):
    cell, diode, string, burning = record(
        store, spot("a"), spot("b", "patchwork"), spot("c", "string"), spot("d", "point", iec_class=3)
    )
    assert cell.priority < diode.priority < string.priority < burning.priority
