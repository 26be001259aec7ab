import sys
from types import SimpleNamespace

import pytest
from gpiozero import LED, BadPinFactory, Device
from gpiozero.pins.mock import MockFactory

from acquisition import DeviceError
from acquisition.panel import Panel


@pytest.fixture
def pins(monkeypatch):
    with MockFactory() as factory:
        monkeypatch.setattr(Device, "pin_factory", factory)
        yield factory
        factory.reset()


def test_the_button_and_the_lights(pins):
    presses, panel = [], Panel(button=17, ready=22, gate_closed=23, waiting=25)
    panel.open(lambda: presses.append(True))
    pins.pin(17).drive_low()
    panel.show(ready=True, gate_closed=False, waiting=True)
    panel.signal_fault(safety=True)  # Nothing is wired for it.
    assert presses == [True]
    assert [pins.pin(number).state for number in (22, 23, 25)] == [True, False, True]
    panel.close()
    panel.close()
    panel.show(ready=True, gate_closed=True, waiting=True)
    assert not any(pins.pin(number).state for number in (22, 23, 25))


@pytest.mark.parametrize("safety", [False, True])
def test_a_fault_lights_and_beeps(pins, safety):
    panel = Panel(fault=24, buzzer=27)
    panel.open(print)
    panel.signal_fault(safety)
    panel.close()
    for number in (24, 27):
        assert any(change.state for change in pins.pin(number).states)
        assert not pins.pin(number).state


def test_an_ordinary_fault_leaves_a_safety_alarm_playing(pins, monkeypatch):
    patterns, panel = [], Panel(buzzer=27)
    monkeypatch.setattr("gpiozero.DigitalOutputDevice.blink", lambda _, *pattern: patterns.append(pattern))
    panel.open(print)
    for safety in (False, True, False):
        panel.signal_fault(safety)
    panel.close()
    assert [beeps for _, _, beeps in patterns] == [1, 3]


def test_a_taken_pin_is_named_and_the_others_are_freed(pins):
    panel = Panel(ready=22, fault=24)
    with LED(24), pytest.raises(DeviceError, match=r"GPIO 24 \(fault\).*in use"):
        panel.open(print)
    LED(22).close()
    panel.open(print)
    panel.close()


def test_a_computer_without_gpio(monkeypatch):
    def no_factory():
        raise BadPinFactory("Unable to load any default pin factory!")

    monkeypatch.setattr(Device, "pin_factory", None)
    monkeypatch.setattr(Device, "_default_pin_factory", staticmethod(no_factory))
    with pytest.raises(DeviceError, match="GPIO is not available"):
        Panel(ready=22).open(print)


@pytest.fixture
def board(monkeypatch, tmp_path):
    """Labels by chip number, and the pins that were opened on each chip."""
    board = SimpleNamespace(labels={}, opened={})

    def open_chip(number):
        if number not in board.labels:
            raise LookupError("can not open gpiochip")
        return number

    lgpio = SimpleNamespace(error=LookupError, gpiochip_open=open_chip, gpiochip_close=int)
    lgpio.gpio_get_chip_info = lambda number: [0, 54, f"gpiochip{number}", board.labels[number]]
    factories = SimpleNamespace(LGPIOFactory=lambda chip: board.opened.setdefault(chip, MockFactory()))
    monkeypatch.setitem(sys.modules, "lgpio", lgpio)
    monkeypatch.setitem(sys.modules, "gpiozero.pins.lgpio", factories)
    monkeypatch.setattr(Device, "pin_factory", None)
    monkeypatch.setattr("acquisition.gpio._DEVICES", tmp_path)
    return board


@pytest.mark.parametrize(
    ("labels", "chip"),
    [({0: "pinctrl-bcm2711", 1: "raspberrypi-exp-gpio"}, 0), ({0: "gpio-brcmstb@107d508500", 15: "pinctrl-rp1"}, 15)],
)
def test_the_headers_chip_is_found_by_its_label(board, labels, chip):
    board.labels, panel = labels, Panel(ready=22, fault=24)
    panel.open(print)
    panel.show(ready=True, gate_closed=False, waiting=False)
    assert (list(board.opened), board.opened[chip].pin(22).state) == ([chip], True)
    panel.close()


def test_another_boards_chip_is_left_alone(board):
    board.labels = {0: "INT34BB:00"}
    with pytest.raises(DeviceError, match=r"found: INT34BB:00"):
        Panel(ready=22).open(print)


def test_a_chip_that_may_not_be_opened_is_named(board, tmp_path):
    (tmp_path / "gpiochip0").symlink_to("closed even to root")
    with pytest.raises(DeviceError, match="gpiochip0; add the user to the gpio group"):
        Panel(ready=22).open(print)


def test_a_folder_in_which_lgpio_cannot_start_is_named(board, monkeypatch, tmp_path):
    (tmp_path / "lgpio.py").write_text("open('.lgd-nfy-3', 'rb')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "lgpio")
    with pytest.raises(DeviceError, match="a folder that this user may write in"):
        Panel(ready=22).open(print)
