"""From a fresh system to a finding in the office, with a USB camera and an RS-485 adapter that misbehave."""

import json
import subprocess

import numpy as np
import pytest

from firmware.demo.simulator import Plant, Shot, ThermalFault, render
from firmware.records import FINDINGS, TASKS
from tests.system.machine import BROKER_PORT, wait_for
from tests.system.manual import follow, install_commands, readme_commands
from tests.system.usb.adapter import IRRADIANCE
from tests.system.usb.camera import HEIGHT, WIDTH
from vision import Pattern

CONFIG = f"""
camera.source = "/dev/pvscout-thermal"
irradiance = {{ address = "rtu:///dev/ttyUSB0", preset = "imt" }}
mqtt.broker = "mqtt://127.0.0.1:{BROKER_PORT}"
"""
DEVICES = {"camera": "camera /srv/scenes/healthy", "irradiance": "adapter"}


@pytest.fixture(scope="module")
def plugged(machine, tmp_path_factory):
    folder = tmp_path_factory.mktemp("scenes")
    for name, faults in {"healthy": (), "hot": (ThermalFault(Pattern.CELL, 0, 1, 5, 25),)}.items():
        plant, shot = Plant(columns=12, rows=2, faults=faults), Shot(6, 3, height=6, size=(WIDTH, HEIGHT))
        celsius = np.array([render(plant, shot, seed) for seed in range(11)])
        np.rint(100 * (celsius + 273.15)).astype("<u2").tofile(folder / name)
    machine.unpack(folder, "/srv/scenes")
    return {name: machine.plug_in(device, stdout=subprocess.PIPE) for name, device in DEVICES.items()}


def doctor(machine):
    return {
        line["device"]: line for line in map(json.loads, machine.attempt("pvscout doctor --json").stdout.splitlines())
    }


def wait_until_ok(machine, device, ok=True):
    wait_for(lambda: doctor(machine)[device]["ok"] is ok, f"{device} to be {'ok' if ok else 'at fault'}")


def holders_of_the_adapter(machine):
    return machine.run(
        "sudo find /proc/[0-9]*/fd -lname /dev/ttyUSB0 2>/dev/null | cut -d/ -f3 | xargs -r ps -o comm= -p"
    )


def test_the_readme_installs_while_gpsd_holds_the_adapter(machine, plugged):
    # gpsd opens a port only while a client listens, as pvscout does on a cart.
    machine.start("""exec 3<>/dev/tcp/127.0.0.1/2947 && echo '?WATCH={"enable":true};' >&3 && cat <&3 >/dev/null""")
    wait_for(lambda: "gpsd" in holders_of_the_adapter(machine), "gpsd to take the adapter, as Debian has it do")
    result = follow(machine, readme_commands(), "")
    assert (result.returncode, "Traceback" in result.stdout) == (0, False), result.stdout
    assert "width 160" in result.stdout
    assert "gpsd" not in holders_of_the_adapter(machine)


def test_the_manual_sets_the_device_up(machine, plugged):
    result = follow(machine, install_commands("Install"), CONFIG)
    assert (result.returncode, "Traceback" in result.stdout) == (0, False), result.stdout
    assert doctor(machine)["irradiance"]["reading"] == {"irradiance": IRRADIANCE, "module_temp": 45}


@pytest.mark.parametrize(("device", "mode"), [("camera", "stall"), ("camera", "cut"), ("irradiance", "stall")])
def test_a_device_that_misbehaves_is_reported_and_taken_up_again(machine, plugged, device, mode):
    plugged[device].set(mode)
    wait_until_ok(machine, device, False)
    assert f"{device}:" in machine.run("systemctl show pvscout --property=StatusText")
    plugged[device].set("normal")
    wait_until_ok(machine, device)


@pytest.mark.parametrize("device", DEVICES)
def test_a_device_can_be_unplugged_and_plugged_in_again(machine, plugged, device):
    plugged[device].unplug()
    wait_until_ok(machine, device, False)
    plugged[device] = machine.plug_in(DEVICES[device], stdout=subprocess.PIPE)
    wait_until_ok(machine, device)
    assert machine.run("pvscout findings --json") == ""


def test_a_hot_cell_reaches_the_office_and_the_crew_closes_its_task(machine, plugged, office):
    broker, store = office
    plugged["camera"].unplug()
    plugged["camera"] = machine.plug_in("camera /srv/scenes/hot")
    wait_for(lambda: machine.run("sudo ls /var/lib/pvscout/evidence || true"), "a finding's picture, with no link")
    machine.link_to(broker)
    [finding] = [each.record for each in wait_for(lambda: list(store.records(FINDINGS)), "the finding in the office")]
    assert (finding.kind, finding.irradiance) == ("cell", IRRADIANCE)
    assert finding.delta_t == pytest.approx(25, abs=5)

    plugged["camera"].unplug()
    [task] = map(json.loads, machine.run("pvscout tasks --json").splitlines())
    commands = [line.replace(" ID ", f" {task['id']} ") for line in install_commands("Use it")]
    result = follow(machine, commands, "")
    assert (result.returncode, "Traceback" in result.stdout) == (0, False), result.stdout
    assert machine.run("ls report/*.html")
    wait_for(lambda: [each.record.status for each in store.records(TASKS)] == ["done"], "the closed task in the office")


def test_the_service_never_failed_and_only_modbus_went_on_the_line(machine, plugged):
    assert plugged["irradiance"].unplug() == ""
    assert machine.run("systemctl show pvscout --property=NRestarts --value").strip() == "0"
    journal = machine.run("sudo journalctl -u pvscout -o cat")
    assert [word for word in ("Traceback", "Compiling") if word in journal] == [], journal


def test_with_the_service_stopped_doctor_opens_the_devices_itself(machine, plugged):
    machine.run("sudo systemctl stop pvscout")
    for name, device in DEVICES.items():
        machine.plug_in(device)
        wait_until_ok(machine, name)
