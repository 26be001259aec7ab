import os
import subprocess
from contextlib import closing

import pytest

from acquisition import DeviceError, Orientation
from acquisition.modbus import Buses
from acquisition.pose import MavlinkPose


@pytest.fixture
def port():
    master, slave = os.openpty()
    path = os.ttyname(slave)
    os.close(slave)
    yield path
    os.close(master)


@pytest.mark.parametrize("protocol", ["modbus", "mavlink"])
@pytest.mark.parametrize(
    ("name", "advice"),
    [("logger", r"holds the port: .*logger \(process {}\).*; stop it"), ("gpsd", "gpsd holds.*USBAUTO")],
)
def test_the_program_that_holds_a_port_is_named(port, tmp_path, protocol, name, advice):
    (tmp_path / name).symlink_to("/bin/cat")
    command = ["flock", "--no-fork", port, tmp_path / name]
    with (
        subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) as holder,
        closing(Buses()) as buses,
    ):
        holder.stdin.write(b"?")
        holder.stdout.read(1)
        read = {
            "modbus": lambda: buses.get(f"rtu://{port}").read(1, 0, 1),
            "mavlink": MavlinkPose(f"serial://{port}", Orientation(-90)).read,
        }
        with pytest.raises(DeviceError, match=advice.format(holder.pid)):
            read[protocol]()
