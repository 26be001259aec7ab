"""The power goes while the service stores findings and sends them."""

import json
import os
import random
import re
import subprocess
import time
from bisect import bisect
from itertools import pairwise
from pathlib import Path

import tifffile

from firmware.demo.simulator import Plant, Shot, ThermalFault, render
from firmware.records import FINDINGS
from tests.system.machine import BROKER_PORT, wait_for
from tests.system.waiting_service import PIPE
from vision import Pattern

# A whole boot takes two minutes under emulation, so most runs start from the memory of a booted machine.
CUTS, WHOLE_BOOTS = int(os.environ.get("CUTS", "50")), int(os.environ.get("WHOLE_BOOTS", "3"))
CONFIG = f"""
camera.source = "/srv/flight"
mqtt.broker = "mqtt://127.0.0.1:{BROKER_PORT}"
"""
FRAMES_A_CUT = 12  # More than a run gets through.
STORE = "/var/lib/pvscout"


def write_flight(folder):
    """Each frame shows one hot cell, so it adds one sighting. The frames of one run become one finding."""
    plant = Plant(columns=12, rows=2, faults=(ThermalFault(Pattern.CELL, 0, 1, 5, 25),))
    shot = Shot(6, 3, height=6, size=(160, 120))
    folder.mkdir()
    for number in range(FRAMES_A_CUT * (CUTS + WHOLE_BOOTS + 2)):
        tifffile.imwrite(folder / f"{number:05}.tiff", render(plant, shot, number))


def frames_in(text):
    return [int(number) for number in re.findall(r"(\d+)\.tiff: inspected", text)]


def sightings_by_run(findings, runs):
    """A finding goes with the run that took its best frame. A run can store a last frame that it does not report."""
    firsts, counts = [frames[0] for frames in runs], [0] * len(runs)
    for finding in findings:
        counts[bisect(firsts, int(Path(finding["file"]).stem)) - 1] += finding["sightings"]
    return counts


def prepare(machine, folder):
    """Leaves the machine off, with a service in its memory that waits to open a store on the card."""
    write_flight(folder)
    machine.run("sudo systemctl stop pvscout && sudo rm -rf /srv/flight")
    machine.unpack(folder, "/srv/flight")
    machine.run("sudo tee /etc/pvscout/pvscout.toml", CONFIG)
    machine.run(f"sudo mount /dev/vdb {STORE} && sudo chown pvscout: {STORE} && sudo chmod 2770 {STORE}")
    machine.run(f"sudo umount {STORE} && sudo install tests/system/waiting_service.py /srv")
    settings = "--uid=pvscout --property=UMask=0007 --setenv=NUMBA_CACHE_DIR=/var/cache/pvscout/numba"
    command = f"/srv/waiting_service.py run --config /etc/pvscout/pvscout.toml --store {STORE}"
    machine.run(f"sudo systemd-run {settings} /opt/pvscout/bin/python {command}")
    wait_for(lambda: machine.attempt(f"test -e {PIPE}").returncode == 0, "the service to load")
    machine.run("sudo tee /etc/fstab", f"/dev/vdb {STORE} ext4 defaults 0 2\n")
    machine.keep_memory()


def test_nothing_that_was_reported_is_lost(machine, office, tmp_path):
    (broker, store), chance, runs, cuts_while_sending = office, random.Random(0), [], 0
    prepare(machine, tmp_path / "flight")

    def received():
        return [each.record.model_dump() for each in store.records(FINDINGS)]

    for cut in range(CUTS + WHOLE_BOOTS):
        before, log = received(), tmp_path / f"run-{cut}.log"
        machine.boot(from_memory=cut < CUTS)
        journal = "sudo journalctl --boot --follow --lines=all --unit=pvscout --output=cat"
        with log.open("w") as output:
            command = f"sudo mount {STORE} && sudo -u pvscout cat {PIPE}" if cut < CUTS else journal
            machine.link_to(broker, command, stdout=output, stderr=subprocess.STDOUT)
        wait_for(lambda log=log: frames_in(log.read_text()), f"the store to open and take a frame; see {log}")
        if cut % 2:  # Its task, pictures and map are then on their way.
            wait_for(lambda before=before: received() != before, "a finding to reach the office")
        time.sleep(chance.uniform(0, 1 if cut % 2 else 4))
        machine.cut_power()
        assert "Traceback" not in log.read_text()
        runs.append(frames_in(log.read_text()))
        cuts_while_sending += received() != before

    # A frame whose sighting was lost would be taken again, since the two are stored together.
    reported = [frame for frames in runs for frame in frames]
    assert reported == sorted(set(reported))
    taken = [later[0] - frames[0] for frames, later in pairwise(runs)]
    machine.boot()
    machine.link_to(broker)
    machine.run("sudo find /srv/flight -type f -delete")

    def are_whole(findings):
        *earlier, last = sightings_by_run(findings, runs)
        return earlier == taken and last >= len(runs[-1])

    wait_for(lambda: are_whole(received()), "every frame's sighting in the office, once")
    assert machine.run(f"sudo find {STORE} -name '*damaged*'") == ""
    assert are_whole(map(json.loads, machine.run("pvscout findings --json").splitlines()))
    assert cuts_while_sending >= CUTS / 2
    print(f"{cuts_while_sending} of the runs were sending; {len(reported)} frames were reported, and all kept")
