"""The power goes while the service stores findings and sends them."""

import json
import os
import random
import re
import subprocess
import time
from collections import Counter

import tifffile

from firmware.demo.simulator import Plant, Shot, ThermalFault, render
from firmware.records import FINDINGS
from tests.system.machine import BROKER_PORT, wait_for
from tests.system.manual import follow, install_commands
from vision import Pattern

CUTS = int(os.environ.get("CUTS", "50"))
CONFIG = f"""
camera.source = "/srv/flight"
mqtt.broker = "mqtt://127.0.0.1:{BROKER_PORT}"
"""
FRAMES_A_CUT = 30  # More than a boot gets through.


def write_flight(folder):
    """Each frame has a hot cell and no place, so it is a finding of its own."""
    plant = Plant(columns=12, rows=2, faults=(ThermalFault(Pattern.CELL, 0, 1, 5, 25),))
    shot = Shot(6, 3, height=6, size=(160, 120))
    folder.mkdir()
    for number in range(FRAMES_A_CUT * (CUTS + 2)):
        tifffile.imwrite(folder / f"{number:05}.tiff", render(plant, shot, number))


def frames_in(text):
    return re.findall(r"(\d+\.tiff): inspected", text)


def files_of(findings):
    return Counter(file.rpartition("/")[2] for file in findings if file.endswith(".tiff"))


def test_nothing_that_was_reported_is_lost(machine, office, tmp_path):
    (broker, store), chance, reported, cuts_while_sending = office, random.Random(0), [], 0
    write_flight(tmp_path / "flight")
    machine.unpack(tmp_path / "flight", "/srv/flight")
    assert follow(machine, [*install_commands("Install")[1:3], "sync"], CONFIG).returncode == 0

    def received():
        return files_of(each.record.file for each in store.records(FINDINGS))

    for cut in range(CUTS):
        before, log = received(), tmp_path / f"boot-{cut}.log"
        machine.link_to(broker)
        with log.open("w") as output:
            follower = "sudo journalctl --boot --follow --lines=all --unit=pvscout --output=cat"
            machine.start(follower, stdout=output, stderr=subprocess.STDOUT)
        wait_for(lambda log=log: frames_in(log.read_text()), f"the store to open and take a frame; see {log}")
        time.sleep(chance.uniform(0, 4))
        machine.cut_power()
        assert "Traceback" not in log.read_text()
        reported += frames_in(log.read_text())
        cuts_while_sending += received() != before
        machine.boot()

    # A frame whose finding was lost would be taken again, since the two are stored together.
    machine.link_to(broker)
    machine.run("sudo find /srv/flight -type f -delete")
    assert len(reported) == len(set(reported)) >= CUTS
    assert machine.run("find /var/lib/pvscout -name '*damaged*'") == ""
    wait_for(lambda: received().keys() >= set(reported), "every reported finding in the office", 900)
    stored = files_of(json.loads(line)["file"] for line in machine.run("pvscout findings --json").splitlines())
    assert stored.keys() >= set(reported)
    assert set(stored.values()) == set(received().values()) == {1}
    assert cuts_while_sending >= CUTS / 2
    print(f"{CUTS} cuts, {cuts_while_sending} of them while sending; {len(reported)} findings reported, and all kept")
