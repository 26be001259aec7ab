"""A real Mosquitto broker on a loopback port, which a test can start, stop and start again."""

import os
import shutil
import socket
import subprocess
import time
from pathlib import Path

from tests.support import require

HOST = "127.0.0.1"
START_TIMEOUT = 20


def free_port():
    with socket.socket() as probe:
        probe.bind((HOST, 0))
        return probe.getsockname()[1]


class Mosquitto:
    """Down until `start()`, though its `url` is known at once. Leaving the `with` block stops it."""

    def __init__(self, directory, settings=("allow_anonymous true",)):
        # Debian installs it in /usr/sbin, which is not on an ordinary user's PATH.
        self._program = shutil.which("mosquitto", path=os.pathsep.join([*os.get_exec_path(), "/usr/sbin"]))
        require(self._program, "mosquitto is not installed")
        self.port = free_port()
        self.url = f"mqtt://{HOST}:{self.port}"
        self._process = None

        Path(directory).mkdir(parents=True, exist_ok=True)
        self._log = Path(directory, f"mosquitto-{self.port}.log")
        self._config = self._log.with_suffix(".conf")
        # Started by root it would otherwise become a user who cannot read the test's files.
        self._config.write_text("\n".join(["user root", f"listener {self.port} {HOST}", *settings, ""]))

    def start(self):
        with self._log.open("a") as log:
            self._process = subprocess.Popen([self._program, "-c", self._config], stdout=log, stderr=log)
        deadline = time.monotonic() + START_TIMEOUT
        while not self._listening():
            if self._process.poll() is not None or time.monotonic() > deadline:
                self.stop()
                raise RuntimeError(f"mosquitto did not start:\n{self._log.read_text()}")
            time.sleep(0.01)
        return self

    def stop(self):
        if self._process is not None:
            self._process.kill()
            self._process.wait()
            self._process = None

    def _listening(self):
        with socket.socket() as probe:
            return probe.connect_ex((HOST, self.port)) == 0

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()


def passwords(directory, **users):
    """The settings that admit only these users."""
    require(shutil.which("mosquitto_passwd"), "mosquitto_passwd is not installed")
    path = Path(directory, "passwords")
    path.write_text("".join(f"{user}:{password}\n" for user, password in users.items()))
    subprocess.run(["mosquitto_passwd", "-U", path], check=True, capture_output=True)
    return ["allow_anonymous false", f"password_file {path}"]


def certificate(directory, name):
    """A self-signed certificate for loopback, and its key."""
    require(shutil.which("openssl"), "openssl is not installed")
    public, key = Path(directory, f"{name}.crt"), Path(directory, f"{name}.key")
    request = f"openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN={name} -addext"
    arguments = [*request.split(), f"subjectAltName=IP:{HOST}", "-keyout", key, "-out", public]
    subprocess.run(arguments, check=True, capture_output=True)
    return public, key
